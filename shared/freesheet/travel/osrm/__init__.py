"""Road times and paths from the operator's OSRM server."""

from freesheet.travel.osrm.paths import leg_paths
from freesheet.travel.osrm.table import road_morning

__all__ = ["leg_paths", "road_morning"]
