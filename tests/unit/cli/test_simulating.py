import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from freesheet_cli.main import app
from tests.builders import raw_instance
from tests.unit.check.plans import good_plan


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    late = [{"at": "04:00", "copies": 2000}, {"at": "07:00", "copies": 1200}]
    Path("late.json").write_text(json.dumps(raw_instance(production=late, uncertainty={"leg": 0.2})))
    Path("plan.json").write_text(json.dumps(good_plan()))


def simulate(flags=""):
    return CliRunner().invoke(app, f"simulate late.json plan.json {flags}".split(), catch_exceptions=False)


def test_a_plan_whose_times_no_longer_fit_gets_its_stations_and_vans_at_risk():
    result = simulate()
    assert result.exit_code == 0
    assert "Market (K1)" in result.stdout and "Van 1" in result.stdout


def test_json_lists_every_station_and_repeats_with_its_seed():
    outlook = json.loads(simulate("--json --mornings 50 --seed 3").stdout)
    assert (outlook["mornings"], [each["dry_chance"] for each in outlook["stations"]]) == (50, [1, 0])
    assert outlook == json.loads(simulate("--json --mornings 50 --seed 3").stdout)


def test_too_many_mornings_name_the_flag():
    result = simulate("--mornings 10000000")
    assert result.exit_code == 2 and "--mornings: must be less than or equal to 100000" in result.stderr
