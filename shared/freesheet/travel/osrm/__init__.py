"""Road times from the table service of the operator's OSRM server."""

from freesheet.travel.osrm.survey import road_morning

__all__ = ["road_morning"]
