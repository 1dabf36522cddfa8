"""A tiny morning that takes each kernel through its paces, so that all compiling is done before a search."""

import numpy as np

from freesheet.model.instance import Instance
from freesheet.model.morning import Morning
from freesheet.model.options import Options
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


def rehearse() -> None:
    morning = Morning(Instance.model_validate(_INSTANCE), np.full((4, 4), 900, np.int32))
    two_phase = TwoPhase(morning, Options(method="two-phase"), Ledger())
    two_phase.construct()
    two_phase.run_round(1)
