"""When copies can leave the depot."""

from typing import NamedTuple

from freesheet.check.cache import per_morning
from freesheet.model.morning import Morning


class Supply(NamedTuple):
    """One or more releases, from the first moment at which a van can leave with them."""

    leaves: int
    earlier: int  # the copies that could leave before
    total: int


@per_morning
def supplies_of(morning: Morning) -> list[Supply]:
    """In order of time, and in whole units: a batch that is half printed stays at the depot."""
    totals: dict[int, int] = {}
    printed = 0
    for at, copies in morning.releases:
        printed += copies
        totals[max(at + morning.loading, morning.depot_opens)] = printed - printed % morning.unit
    supplies, earlier = [], 0
    for leaves, total in totals.items():
        if total > earlier:
            supplies.append(Supply(leaves, earlier, total))
            earlier = total
    return supplies


def first_departure(morning: Morning) -> int:
    supplies = supplies_of(morning)
    return supplies[0].leaves if supplies else morning.depot_opens
