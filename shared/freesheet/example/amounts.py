"""Demand and boxes that come to given totals."""

from random import Random
from statistics import NormalDist

import numpy as np

STEP = 50  # copies; publishers estimate demand in round numbers
BOXES = (200, 400, 700, 800, 1400)

_SPREAD = 1.25  # of the demand's logarithm
_BUSIEST = 20  # times the median station
_MOST_FILLINGS = 4  # so a box always outlasts the busiest period, which takes a fifth of the demand
_DROP_POINTS = 0.1


def demands(stations: int, total: int) -> list[int]:
    """Log-normal, the busiest first: a few hubs and many small stations."""
    ranks = [NormalDist().inv_cdf(1 - (rank + 0.5) / stations) for rank in range(stations)]
    weights = np.minimum(np.exp(_SPREAD * np.array(ranks)), _BUSIEST).cumsum()
    steps_through = np.rint(weights / weights[-1] * (total // STEP - stations)).astype(int)
    return sorted(((1 + np.diff(steps_through, prepend=0)) * STEP).tolist(), reverse=True)


def equip(demand: list[int], one_filling: int, random: Random) -> list[int | None]:
    """Each station's room, or None at a drop point, such that filling every box once takes `one_filling`.

    The last few copies are matched by moving demand between stations, so `demand` may change a little.
    """
    usual = sum(demand) / len(demand)
    room = [None if d < usual and random.random() < _DROP_POINTS else _fewest_boxes(d) for d in demand]
    missing = one_filling - sum(min(d, r or d) for d, r in zip(demand, room, strict=True))
    stations = list(range(len(demand)))
    grown = True
    while grown:
        grown = False
        random.shuffle(stations)
        for station in stations:
            wanted, holds = demand[station], room[station]
            if holds is not None and holds < wanted:
                box = random.choice([box for box in BOXES if box <= holds])
                if (gain := min(box, wanted - holds)) <= missing:
                    room[station], missing, grown = holds + box, missing - gain, True
    _shift_demand(demand, room, missing // STEP)
    return room


def _fewest_boxes(demand: int) -> int:
    large, rest = divmod(-(-demand // _MOST_FILLINGS), BOXES[-1])
    return large * BOXES[-1] + next(box for box in (0, *BOXES) if box >= rest)


def _shift_demand(demand: list[int], room: list[int | None], steps: int) -> None:
    """A step moved from an overrun box to one with room to spare adds to one filling, not to the total."""
    spare = [None if holds is None else holds - wanted for wanted, holds in zip(demand, room, strict=True)]
    overrun = [station for station, left in enumerate(spare) if left is not None and left < 0]
    roomy = [station for station, left in enumerate(spare) if left is None or left > 0]
    for _, giver, taker in zip(range(steps), overrun, roomy, strict=False):
        demand[giver] -= STEP
        demand[taker] += STEP
