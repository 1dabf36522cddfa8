"""Work that takes long runs in helper processes: in a thread, one long C call would still stall the loop."""

import asyncio
import os
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, Literal, TypeVar, get_args

from anyio import CapacityLimiter, to_process

from freesheet.model.errors import InputError
from freesheet_api.problems import ProblemError

Result = TypeVar("Result")

# Each kind has places of its own, so that checks which wait for OSRM cannot hold up a night's submission.
Kind = Literal["orders", "files", "checks"]
_PLACES = 2
_NICENESS = 3


class Helpers:
    def __init__(self) -> None:
        self._limiters = {kind: CapacityLimiter(_PLACES) for kind in get_args(Kind)}

    async def run(self, kind: Kind, work: Callable[..., Result], *args: Any) -> Result:
        return await to_process.run_sync(_do, work, *args, cancellable=True, limiter=self._limiters[kind])

    async def warm_up(self) -> None:
        """A helper takes a second to start; a submission should not have to wait for that."""
        await asyncio.gather(*(self.run("orders", _get_ready) for _ in range(_PLACES)))


def _do(work: Callable[..., Result], *args: Any) -> Result:
    _make_way_for_the_loop()
    try:
        return work(*args)
    except InputError as error:  # cut short here: a flood of faults would be slow to hand back
        raise ProblemError.of_faults(error.faults) from None


@cache
def _make_way_for_the_loop() -> None:
    os.nice(_NICENESS)


def _get_ready() -> None:
    import_module("freesheet_api.intake.orders")
