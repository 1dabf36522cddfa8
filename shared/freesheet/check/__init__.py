"""The rules: judge a plan, write it out in full, diagnose an instance. Independent of the solver."""

from freesheet.check.audit import InvalidPlanError, summarize
from freesheet.check.diagnosis import diagnose
from freesheet.check.full_plan import report
from freesheet.check.verdict import judge

__all__ = ["InvalidPlanError", "diagnose", "judge", "report", "summarize"]
