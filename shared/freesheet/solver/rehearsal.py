"""A tiny morning that takes each kernel through its paces, so that all compiling is done before a search."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba.core import event

from freesheet.model.instance import Instance
from freesheet.model.morning import Morning
from freesheet.model.options import Options
from freesheet.solver.chance import seeded
from freesheet.solver.integrated.annealer import Annealer
from freesheet.solver.integrated.course import construct
from freesheet.solver.integrated.layout import sketch_of
from freesheet.solver.integrated.run import Run
from freesheet.solver.method import Ledger
from freesheet.solver.two_phase.method import TwoPhase

_INSTANCE = {
    "depot": {"opens": "04:00"},
    "production": [{"at": "04:00", "copies": 300}],
    "consumption": {"starts": "05:00", "period_minutes": 30, "shares": [1]},
    "fleet": {"capacity": 200},
    "stations": [{"id": name, "demand": 100} for name in "ABC"],
    "travel": {"seconds": [[900] * 4] * 4},
}


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, on_compile: Callable[[], None] | None) -> None:
        self._on_compile = on_compile

    def on_start(self, _: object) -> None:
        on_compile, self._on_compile = self._on_compile, None
        if on_compile:
            on_compile()

    def on_end(self, _: object) -> None:
        """numba asks for both."""


def compile_kernels(on_compile: Callable[[], None] | None = None) -> None:
    """Load the kernels. If they must be compiled first, `on_compile` hears of it as that begins."""
    with event.install_listener("numba:compile", _Announcer(on_compile)):
        _rehearse()


@cache
def _rehearse() -> None:
    morning = Morning(Instance.model_validate(_INSTANCE), np.full((4, 4), 900, np.int32))
    two_phase = TwoPhase(morning, Options(method="two-phase"), Ledger())
    two_phase.construct()
    two_phase.run_round(1)
    annealer = Annealer(morning, seeded(0))
    run = Run(annealer, 0)
    construct(run, sketch_of(morning, two_phase.best(), annealer.fleet))
    annealer.best_schedule()
    annealer.drop_van(0)
    wave = run.new_wave()
    wave.start(2)
    wave.run(1, annealer.leg, 1)
