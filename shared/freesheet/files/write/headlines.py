"""The sentences with which every summary of a plan begins, in the terminal, the workbook and the sheets."""

from freesheet.check.messages import counted
from freesheet.model.verdict import Diagnosis, Summary


def coverage(summary: Summary | Diagnosis) -> str:
    """Until when boxes are guaranteed, and how much demand is unmet or how many copies are surplus."""
    if summary.guaranteed_until is None:
        guarantee = "Too few copies are printed to guarantee any box."
    else:
        missed = isinstance(summary, Summary) and summary.missed
        but = f", except for {_readers(missed)} missed" if missed else ""
        guarantee = f"Boxes are guaranteed until {summary.guaranteed_until[:5]}{but}."
    unmet = "All demand is met." if isinstance(summary, Summary) else "The production covers all demand."
    if summary.unmet:
        unmet = f"Over the whole morning, the demand of {_readers(summary.unmet)} is unmet."
    surplus = summary.surplus and f"{counted(summary.surplus, 'copy is', 'copies are')} surplus."
    return " ".join(filter(None, (guarantee, unmet, surplus)))


def _readers(count: float) -> str:
    return counted(round(count), "reader", "readers")
