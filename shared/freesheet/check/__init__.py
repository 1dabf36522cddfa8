"""The rules: judge a plan, write it out in full, diagnose an instance. Independent of the solver."""

from freesheet.check.diagnosis.instance import diagnose
from freesheet.check.full_plan import report
from freesheet.check.rules.evaluation import InvalidPlanError, summarize
from freesheet.check.verdict import judge

__all__ = ["InvalidPlanError", "diagnose", "judge", "report", "summarize"]
