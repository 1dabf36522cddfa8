"""The rules: judge, simulate and write out a plan; diagnose an instance. Independent of the solver."""

from freesheet.check.bounds.totals import first_wave_vans
from freesheet.check.diagnosis.instance import diagnose
from freesheet.check.full_plan import report
from freesheet.check.outlook import simulate
from freesheet.check.replan import carry_on, instance_under_way, with_fewer_changes
from freesheet.check.rules.evaluation import InvalidPlanError, summarize
from freesheet.check.verdict import judge

__all__ = [
    "InvalidPlanError",
    "carry_on",
    "diagnose",
    "first_wave_vans",
    "instance_under_way",
    "judge",
    "report",
    "simulate",
    "summarize",
    "with_fewer_changes",
]
