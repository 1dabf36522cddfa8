"""Road times from the table service of the operator's OSRM server."""

from freesheet.travel.osrm.table import road_morning

__all__ = ["road_morning"]
