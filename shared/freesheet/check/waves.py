"""The fewest vans that can call at every station before its readers come.

Both arguments look at the stations that need a first stop by some deadline: a *wave*. They hold for a plan
with a shortfall too, which may leave out as many stations as its missed copies pay for.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from freesheet.check.cache import per_morning
from freesheet.check.forest import Forest, forest_of
from freesheet.check.losses import losses_of
from freesheet.check.reach import reach_of
from freesheet.check.readers import Integers, wanted_before
from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import Morning

_DEADLINES = 3
_NEAREST_LEFT_OUT = (0, 0.03, 0.08, 0.15, 0.3, 0.5)
_MOST_FOR_ALL_PAIRS = 300  # stations; the shortest ways between all pairs take cubic time


@dataclass(frozen=True)
class Ring:
    """The stations of a wave beyond some distance. Vans have only `seconds` each to work through them."""

    forest: Forest
    service: Integers  # [n]: the least service at n of the stations
    seconds: int

    def fewest_vans(self, skipped: int) -> int:
        def suffice(vans: int) -> bool:
            # A van's last unloading need only start in time, and the way to its first is not counted.
            legs = max(0, stations - skipped - vans)
            return bool(self.forest[legs] + self.service[legs] <= vans * self.seconds)

        stations = len(self.forest)
        return bisect_left(range(stations), True, lo=1, key=suffice) if skipped < stations else 0


@dataclass(frozen=True)
class Wave:
    deadline: int
    prices: Integers  # [n - 1]: the least that is missed, beyond the unavoidable, if n stations are skipped
    rings: list[Ring]
    loners: int  # stations of which no two can share a van

    def fewest_vans(self, spare_misses: int) -> int:
        skipped = int(np.searchsorted(self.prices, spare_misses, side="right"))
        return max(self.loners - skipped, *(ring.fewest_vans(skipped) for ring in self.rings))


@per_morning
def waves_of(morning: Morning) -> list[Wave]:
    forests: dict[bytes, Forest] = {}  # later waves mostly hold the same stations
    waves: list[Wave] = []
    for deadline in _deadlines(morning):
        price = due_by(morning, deadline)
        if len(stations := np.flatnonzero(price)):
            rings = list(_rings(morning, stations, deadline, forests))
            loners = 0 if waves else _loners(morning, stations, deadline)
            waves.append(Wave(deadline, np.sort(price[stations]).cumsum(), rings, loners))
    return waves


def due_by(morning: Morning, deadline: int) -> Integers:
    """The copies that each station misses, beyond the unavoidable, if it gets none by the deadline."""
    wanted = -(-wanted_before(morning, deadline + 1 - morning.grace) // morning.period)
    wanted[reach_of(morning).latest <= deadline] = morning.promised.max()
    return np.maximum(np.minimum(wanted, morning.promised) - losses_of(morning).missed, 0)


def period_deadlines(morning: Morning) -> range:
    first = morning.starts + morning.grace
    return range(first, first + morning.guaranteed * morning.period, morning.period)


def _deadlines(morning: Morning) -> list[int]:
    """Of the first periods in which anything is due; later waves have too much time to bind."""
    due = (deadline for deadline in period_deadlines(morning) if due_by(morning, deadline).any())
    return [deadline for deadline, _ in zip(due, range(_DEADLINES), strict=False)]


def _rings(
    morning: Morning, stations: Integers, deadline: int, forests: dict[bytes, Forest]
) -> Iterator[Ring]:
    reach = reach_of(morning)
    earliest = reach.earliest[stations]
    for begins in np.unique(np.quantile(earliest, _NEAREST_LEFT_OUT, method="lower")).tolist():
        ring = stations[earliest >= begins]
        if (key := ring.tobytes()) not in forests:
            forests[key] = forest_of(morning, ring)
        ends = min(deadline, int(reach.latest[ring].max()))
        yield Ring(forests[key], np.append(0, np.sort(morning.service[ring]).cumsum()), ends - begins)


def _loners(morning: Morning, stations: Integers, deadline: int) -> int:
    if len(morning.demand) > _MOST_FOR_ALL_PAIRS:
        return 0
    reach = reach_of(morning)
    ways = morning.driving + np.append(0, morning.service)[:, None]
    for via in range(len(ways)):
        np.minimum(ways, np.minimum(ways[:, via, None] + ways[via], NO_ROAD), out=ways)
    arrives = reach.earliest[stations, None] + ways[np.ix_(stations + 1, stations + 1)]
    too_late = arrives > np.minimum(reach.latest[stations], deadline)
    apart = too_late & too_late.T
    np.fill_diagonal(apart, False)
    loners = 0
    while len(apart):  # a greedy clique
        rest = apart[apart.sum(axis=1).argmax()]
        apart, loners = apart[np.ix_(rest, rest)], loners + 1
    return loners
