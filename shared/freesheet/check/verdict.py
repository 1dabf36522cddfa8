"""Judges a plan."""

from freesheet.check.audit import audit_of
from freesheet.check.shortfalls import shortfalls_of
from freesheet.check.warnings import instance_warnings, plan_warnings
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Verdict


def judge(morning: Morning, schedule: Schedule) -> Verdict:
    """Shortfalls are explained only for a valid plan: causes mean nothing for one that cannot be driven."""
    audit = audit_of(morning, schedule)
    valid = not audit.faults
    return Verdict(
        **audit.summary.model_dump(),
        valid=valid,
        faults=audit.faults,
        shortfalls=shortfalls_of(morning, audit) if valid else [],
        warnings=plan_warnings(morning, audit) if valid else instance_warnings(morning),
    )
