"""`freesheet study`: reads a study's file, follows the study, and shows its comparison."""

import json
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from freesheet.example import generate
from freesheet.files.read import instance_from_document, read_document
from freesheet.model.errors import Fault, InputError
from freesheet.model.instance import Instance
from freesheet_api.studies.comparison import ScenarioResult, Spread, Study
from freesheet_cli.client import Client
from freesheet_cli.exits import Exit, fail
from freesheet_cli.inputs import read_morning
from freesheet_cli.progress import progress_bar
from freesheet_cli.terminal import note, plain

_COLUMNS = {
    "shortfall": "Shortfall",
    "vehicles": "Vans",
    "trips": "Trips",
    "driving_minutes": "Driving minutes",
    "cost": "Cost",
}


def read_study(file: Path, instance: Path | None) -> dict[str, Any]:
    """The body of the request. The service checks all of it but the instance, which may need its tables."""
    study = read_document(file)
    if not isinstance(study, dict):
        raise InputError([Fault(file=str(file), message="must be an object with instance and scenarios")])
    morning = read_morning(instance, None, None).instance if instance else _instance_in(study, file)
    try:
        json.dumps(study)
    except TypeError:
        raise InputError([Fault(file=str(file), message="holds a date; put it in quotes")]) from None
    return study | {"instance": morning.model_dump(mode="json", exclude_none=True)}


def _instance_in(study: dict[str, Any], file: Path) -> Instance:
    match study.get("instance"):
        case "example":
            return generate()
        case str(path):
            return read_morning(file.parent / path, None, None).instance
        case dict(raw):
            return instance_from_document(raw, file.parent, name=str(file)).instance
    cause = "must be a morning, the path of one, or the word example"
    raise InputError([Fault(file=str(file), field="instance", message=cause)])


def await_study(client: Client, study: Study) -> Study:
    path = f"/v1/studies/{study.id}"
    try:
        with progress_bar() as show:
            for study in map(Study.model_validate, client.follow(path)):
                jobs = [job for scenario in study.scenarios for job in scenario.jobs]
                show(study.progress, f"{sum(job.state == 'done' for job in jobs)} of {len(jobs)} jobs done")
    except KeyboardInterrupt:
        fail(f"interrupted. The study goes on, at {client.url}{path}")
    for scenario in study.scenarios:
        for job in (job for job in scenario.jobs if job.error):
            note(f"Error: {scenario.name}, seed {job.seed}: {job.error}", "red")
    return study


def exit_code(study: Study) -> Exit:
    jobs = [job for scenario in study.scenarios for job in scenario.jobs]
    if any(job.error or job.best is None for job in jobs):
        return Exit.FAILURE
    return Exit.COMPLETE if all(job.best and job.best.complete for job in jobs) else Exit.SHORTFALL


def show_study(console: Console, study: Study) -> None:
    caption = "The mean over the seeds, and below it best–worst where they differ. Change: of the mean cost."
    table = Table(box=None, caption=caption if len(study.seeds) > 1 else None, caption_justify="left")
    table.add_column("Scenario", overflow="fold")
    for heading in (*_COLUMNS.values(), "Change"):
        table.add_column(heading, justify="right", overflow="fold")
    for scenario in study.scenarios:
        table.add_row(plain(scenario.name), *_cells(scenario))
    console.print(table, soft_wrap=False)


def _cells(scenario: ScenarioResult) -> list[str]:
    if scenario.results is None:
        return ["no plan"]
    change = scenario.results.cost.change_percent
    figures = [_figure(getattr(scenario.results, name)) for name in _COLUMNS]
    return [*figures, "" if change is None else f"{change:+.1f}%"]


def _figure(spread: Spread) -> str:
    mean = f"{spread.mean:,.{0 if spread.mean >= 1000 or spread.mean.is_integer() else 1}f}"
    best, worst = f"{spread.best:,.0f}", f"{spread.worst:,.0f}"
    return mean if best == worst else f"{mean}\n{best}–{worst}"
