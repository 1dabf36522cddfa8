"""What is lost because copies are printed too late, whichever stations get the early ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from freesheet.check.bounds.lost_demand import losses_of
from freesheet.check.bounds.reach import reach_of
from freesheet.check.cache import per_morning
from freesheet.check.rules.demand import wanted_before, whole_units
from freesheet.check.rules.supply import Supply, supplies_of
from freesheet.model.morning import Morning

_MOST_SUPPLIES = 500  # each supply gives a valid bound alone, so checking only a sample stays correct


class PressLoss(NamedTuple):
    """Copies lost beyond the stations' own losses, and the supply whose lateness proves it."""

    copies: int
    supply: Supply


@per_morning
def missed_for_press(morning: Morning) -> PressLoss | None:
    """Readers who come before a supply can reach them must all be served from the earlier ones."""
    lost, out = losses_of(morning).missed, reach_of(morning).out

    def missed(supply: Supply) -> int:
        sooner = -(-wanted_before(morning, supply.leaves + out - morning.grace) // morning.period)
        return int(np.maximum(np.minimum(sooner, morning.promised) - lost, 0).sum()) - supply.earlier

    return _worst(morning, missed)


@per_morning
def undistributed_for_press(morning: Morning) -> PressLoss | None:
    """A supply, and those after it, can go only to the readers who are still to come."""
    deliverable, reach = losses_of(morning).deliverable, reach_of(morning)
    otherwise = min(morning.target, int(deliverable.sum()))

    def undistributed(supply: Supply) -> int:
        arrives = supply.leaves + reach.out
        to_come = morning.demand - wanted_before(morning, arrives - morning.grace) // morning.period
        taken = np.minimum(whole_units(morning, to_come), deliverable)[arrives <= reach.latest]
        return otherwise - supply.earlier - int(taken.sum())

    return _worst(morning, undistributed)


def _worst(morning: Morning, copies_lost: Callable[[Supply], int]) -> PressLoss | None:
    supplies = supplies_of(morning)
    losses = (PressLoss(copies_lost(each), each) for each in supplies[:: len(supplies) // _MOST_SUPPLIES + 1])
    return max((loss for loss in losses if loss.copies > 0), key=lambda loss: loss.copies, default=None)
