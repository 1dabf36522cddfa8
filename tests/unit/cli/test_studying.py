"""`freesheet study`, as far as it needs no service."""

import json

import pytest
from rich.console import Console
from typer.testing import CliRunner

from freesheet_cli import studying
from freesheet_cli.main import app
from tests.builders import raw_instance
from tests.unit.api.studies.studies import compared, job


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "out.pdf"], "must end in"),
        (["-o", "out.csv", "--no-wait"], "--no-wait"),
        (["-o", "study.json"], "is an input"),
        (["-o", "stations.csv"], "is an input"),
    ],
)
def test_a_bad_output_is_refused_before_the_study_is_sent(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(studying, "submit_study", lambda *_: pytest.fail("the study was sent"))
    (tmp_path / "stations.csv").write_text("id,lat,lon,demand\nK1,48.2,16.37,900\n")
    study = {"instance": raw_instance(stations="stations.csv", travel={}), "scenarios": [{"name": "a"}]}
    (tmp_path / "study.json").write_text(json.dumps(study))

    result = CliRunner().invoke(app, ["study", "study.json", *arguments])

    assert result.exit_code == 2 and cause in result.stderr


def test_the_table_leads_with_the_outlook_and_marks_what_may_be_chance():
    study = compared(
        [job(vans=10, missed=100), job(vans=12, missed=110)],
        [job(vans=9, missed=20), job(vans=11, missed=40)],
        names=["today", "other"],
    )
    console = Console(width=200, record=True)

    studying.show_study(console, study)

    [row] = [line.split() for line in console.export_text().splitlines() if "other" in line]
    assert row[:5] == ["other", "30", "60", "0", "~10"]
