"""A morning as the arrays that kernels read. Stations are nodes 1 to n; the depot is node 0."""

from typing import NamedTuple

import numpy as np

from freesheet.check.cache import per_morning
from freesheet.model.morning import Morning
from freesheet.solver.compile.jit import Array, record
from freesheet.solver.core.fleet import costs_of, van_types_of
from freesheet.solver.core.travel import traffic_of

DEPOT = 0

_NEIGHBOURS = 64
_MOST_RELEASES = 48  # the search pays for each one in every iteration

STATION = record(
    capacity=np.int64,
    opens=np.int64,
    closes=np.int64,
    service=np.int64,
    promised=np.int64,  # the demand of the guaranteed periods
    max_level=np.int64,  # the highest level (see `inventory`) that leaves no copies in the box at the end
)
RELEASE = record(
    loads=np.int64,  # when loading may start
    through=np.int64,  # copies released up to and including this one
)
RULES = record(
    starts=np.int64,
    period=np.int64,
    periods=np.int64,
    steady=np.bool_,
    grace=np.int64,
    unit=np.int64,
    loading=np.int64,
    target=np.int64,
)


class Problem(NamedTuple):
    driving: Array  # [origin, destination]
    driving_to: Array  # [destination, origin]: a scan for one station then reads two rows, not a column
    traffic: Array
    van_types: Array
    costs: Array  # [van type]: the user's own
    stations: Array
    wanted: Array  # [node, p]: the demand through the first p periods
    releases: Array
    neighbours: Array  # [node]: itself, then the nearest stations
    rules: Array  # one record


@per_morning
def problem_of(morning: Morning) -> Problem:
    driving = np.require(morning.driving, np.int32, ["C", "W"])
    return Problem(
        driving=driving,
        driving_to=driving.T.copy(),
        traffic=traffic_of(morning),
        van_types=van_types_of(morning),
        costs=costs_of(morning),
        stations=_stations(morning),
        wanted=np.vstack([np.zeros_like(morning.wanted[:1]), morning.wanted]),
        releases=_releases(morning),
        neighbours=nearest(driving),
        rules=_rules(morning),
    )


def nearest(driving: Array) -> Array:
    count = min(_NEIGHBOURS, len(driving) - 1)
    neighbours = np.zeros((len(driving), count), np.int32)
    for node in range(1, len(driving)):
        apart = np.minimum(driving[node, 1:], driving[1:, node])
        apart[node - 1] = -1
        neighbours[node] = np.argsort(apart, kind="stable")[:count] + 1
    return neighbours


def _stations(morning: Morning) -> Array:
    nodes = np.zeros(len(morning.demand) + 1, STATION)
    stations = nodes[1:]
    stations["capacity"] = morning.capacity
    stations["opens"] = morning.opens
    stations["closes"] = np.minimum(morning.closes, morning.last_moment)
    stations["service"] = morning.service
    stations["promised"] = morning.promised
    stations["max_level"] = morning.demand + morning.unit - 1
    return nodes


def _releases(morning: Morning) -> Array:
    """Releases before the depot opens count as one."""
    first_loading = morning.depot_opens - morning.loading
    through: dict[int, int] = {}
    printed = 0
    for at, copies in morning.releases:
        printed += copies
        if copies:
            through[max(at, first_loading)] = min(printed // morning.unit * morning.unit, morning.target)
    releases = np.array(list(through.items()) or [(first_loading, 0)], RELEASE)
    releases = releases[: np.argmax(releases["through"]) + 1]  # nobody needs the copies after these
    if len(releases) > _MOST_RELEASES:  # the copies of one that is passed over wait for the next
        releases = releases[np.linspace(0, len(releases) - 1, _MOST_RELEASES).round().astype(int)]
    return releases


def _rules(morning: Morning) -> Array:
    rules = np.zeros(1, RULES)
    for name in RULES.names or ():
        rules[name] = getattr(morning, name)
    return rules
