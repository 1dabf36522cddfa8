"""Small instances for tests, and where to find the benchmark folder when it is there."""

from pathlib import Path

import pytest

from freesheet.model.errors import InputError, parse
from freesheet.model.instance import Instance
from freesheet.travel import morning_of

REFERENCE = Path(__file__).resolve().parents[2] / "shared"
needs_reference = pytest.mark.skipif(
    not (REFERENCE / "referee.py").exists(), reason="no referee and benchmark instances beside the checkout"
)


def raw_instance(**changes):
    """Two stations, two releases and a matrix, as decoded JSON; `changes` replace top-level fields."""
    return {
        "name": "monday",
        "depot": {"name": "Plant", "lat": 48.18, "lon": 16.39, "opens": "04:00"},
        "production": [{"at": "04:00", "copies": 2000}, {"at": "06:00", "copies": 1200}],
        "consumption": {"starts": "05:00", "period_minutes": 30, "shares": [5, 10, 20, 20, 10, 15, 10, 10]},
        "fleet": {"capacity": 8000},
        "stations": [
            {"id": "K1", "name": "Market", "lat": 48.20, "lon": 16.37, "demand": 2900, "capacity": 1600},
            {"id": "K2", "name": "Harbour", "lat": 48.22, "lon": 16.41, "demand": 400, "opens": "04:30"},
        ],
        "travel": {"seconds": [[0, 540, 720], [560, 0, 610], [700, 650, 0]]},
    } | changes


def faults_of(raw, schema=Instance):
    with pytest.raises(InputError) as caught:
        parse(schema, raw)
    return caught.value.faults


def morning_from(raw):
    return morning_of(parse(Instance, raw))
