"""Tells from the stations' coordinates when a matrix table cannot be in the unit that it was read in."""

import numpy as np
from numpy.typing import NDArray

from freesheet.model.matrix import NO_ROAD, Matrix

_KM_PER_DEGREE = 111.2
_SAMPLE = 100  # places
_CLOSE_KM = 0.3  # between nearer places, the time says more about parking than about speed
# As the crow flies. Minutes read as seconds come to about 1,400 km/h, and metres to less than 3.6.
_SLOWEST_KMH, _FASTEST_KMH = 3.6, 200


def impossible_speed(matrix: Matrix, points: NDArray[np.float64], unit: str | None) -> str | None:
    """The fault, if vans would usually drive at a speed that none can.

    `points` has each place's latitude and longitude, or NaN. Whoever states the unit `seconds` is believed.
    """
    step = len(points) // _SAMPLE + 1
    seconds, (lat, lon) = matrix.seconds[::step, ::step], points[::step].T
    east = ((lon[:, None] - lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    km = np.hypot(lat[:, None] - lat, east) * _KM_PER_DEGREE
    measured = (km > _CLOSE_KM) & (seconds > 0) & (seconds < NO_ROAD)
    if unit == "seconds" or not measured.any():
        return None
    speed = float(np.median(km[measured] / seconds[measured])) * 3600
    if _SLOWEST_KMH <= speed <= _FASTEST_KMH:
        return None
    cause = f"read as {unit or 'seconds'}, it has vans drive at {speed:,.{1 if speed < 10 else 0}f} km/h"
    if unit:
        return f"{cause}; check travel.unit and the coordinates"
    if speed > _FASTEST_KMH:
        return f"{cause}; if it holds minutes or hours, say so in the settings, as in travel.unit: minutes"
    return f"{cause}, so it may hold metres; give driving times, or set travel.unit to seconds if they are"
