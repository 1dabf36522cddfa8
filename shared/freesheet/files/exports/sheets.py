"""Driver sheets: one HTML file that prints as a page for each van."""

from itertools import groupby

import jinja2

from freesheet.files.exports.runs import Call, Run, batches_of, moment, runs_of
from freesheet.model.plan import Plan

# Type shrinks so that a long morning still fits its page; below the smallest size, it takes a second page.
_LARGEST_POINTS, _SMALLEST_POINTS = 12.0, 8.0
_PAGE_POINTS = 655  # what both A4 and Letter leave below the heading
_STOP_EMS, _TRIP_EMS = 1.62, 4.6  # the heights of a stop's row and of a trip's own rows

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__name__.rpartition(".")[0], ""),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["thousands"] = "{:,}".format
# Rounded down, so that a driver who keeps to the sheet is never late.
_TEMPLATES.filters["minute"] = lambda clock: clock[:5]


def render(plan: Plan) -> bytes:
    vans = [list(runs) for _, runs in groupby(runs_of(plan), key=lambda run: run.van)]

    def waits(call: Call) -> bool:
        return moment(plan, call.stop.unloads) - moment(plan, call.stop.arrives) >= 60

    page = _TEMPLATES.get_template("sheets.html.jinja").render(
        plan=plan,
        vans=[(runs, _points(runs)) for runs in vans],
        batches=lambda copies: batches_of(plan, copies),
        waits=waits,
    )
    return page.encode(errors="replace")


def _points(runs: list[Run]) -> float:
    ems = sum(_TRIP_EMS + _STOP_EMS * len(run.calls) for run in runs)
    return round(min(max(_PAGE_POINTS / ems, _SMALLEST_POINTS), _LARGEST_POINTS), 1)
