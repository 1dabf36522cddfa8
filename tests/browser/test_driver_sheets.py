import io

import pytest
from pypdf import PdfReader

from freesheet.files.write import write_plan
from freesheet.model.clock import HOUR, clock_of
from tests.unit.files.write.plans import plan_of, trip

LONG_NAME = "Bahnhof Floridsdorf, Ausgang Franz-Jonas-Platz Nord, neben der Bäckerei"


def plan_with(*vans):
    """Each van as (trips, stops on each, the stations' name). All stations lie at the depot."""
    stations, schedule = [], []
    for trips, stops, name in vans:
        clocks = map(clock_of, range(4 * HOUR, 9 * HOUR, 120))
        schedule.append([])
        for _ in range(trips):
            ids = [f"S{len(stations) + k:03}" for k in range(stops)]
            stations += [{"id": each, "name": name, "lat": 48.18, "lon": 16.39, "demand": 90} for each in ids]
            schedule[-1].append(trip(next(clocks), *((each, next(clocks), 90) for each in ids)))
    return plan_of(
        schedule,
        stations=stations,
        travel={},
        edition={"copies_per_batch": 40},
        production=[{"at": "03:00", "copies": 99_999}],
        consumption={"starts": "08:00", "period_minutes": 60, "shares": [1]},
    )


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_van_prints_on_its_own_page_and_a_second_page_names_it_again(page, tmp_path, paper):
    plan = plan_with(
        (1, 2, "<b>Ölweg</b>"), (1, 31, "Kai"), (3, 15, "Ring"), (2, 11, LONG_NAME), (1, 70, "Au")
    )
    write_plan(plan, path := tmp_path / "plan.sheets.html")
    page.goto(path.as_uri())
    texts = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf(format=paper))).pages]
    assert [text[text.index("Van ") :][:5] for text in texts] == [f"Van {k}" for k in (1, 2, 3, 4, 5, 5)]
    assert "<b>Ölweg</b>" in texts[0]
    assert all(station.id in "".join(texts) for station in plan.stations)
