"""Driving times: a given matrix, an estimate from coordinates, or OSRM."""

from freesheet.travel.errors import TravelError
from freesheet.travel.sources import morning_of, with_paths

__all__ = ["TravelError", "morning_of", "with_paths"]
