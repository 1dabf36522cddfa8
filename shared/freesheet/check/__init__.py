"""The rules: judge, simulate and write out a plan; diagnose an instance. Independent of the solver."""

from freesheet.check.diagnosis.instance import diagnose
from freesheet.check.full_plan import report
from freesheet.check.outlook import simulate
from freesheet.check.rules.evaluation import InvalidPlanError, summarize
from freesheet.check.verdict import judge

__all__ = ["InvalidPlanError", "diagnose", "judge", "report", "simulate", "summarize"]
