import pytest

from freesheet.files.read import preview_upload
from tests.unit.files.read.samples import CLEAN, STATIONS, settings, table, workbook


@pytest.mark.parametrize(
    ("upload", "role"),
    [
        (settings(), "settings"),
        (table(CLEAN), "stations"),
        (table("was,wo,wieviel\nA,Kai,5\nB,Ring,7\n"), "stations"),
        (table(",depot,A\ndepot,0,5\nA,5,0\n"), "matrix"),
        (table("von;nach;Sekunden\ndepot;A;5\n"), "matrix"),
        (table(CLEAN, role="matrix"), "matrix"),
    ],
)
def test_a_files_role_shows_in_its_content(upload, role):
    assert preview_upload(upload).role == role


def test_a_sound_list_shows_its_columns_and_stations():
    preview = preview_upload(table(CLEAN))
    assert (preview.stations, preview.columns["demand"]) == (STATIONS, "E")
    assert preview.headers[0].model_dump() == {"letter": "A", "header": "id", "sample": "007"}


def test_a_list_in_doubt_shows_what_is_clear_and_follows_the_users_choices():
    upload = table(workbook([["Nr", "Mo", "Di"], [1, 5, "x"]], [["Nr", "Mo", "Di"], [2, 6, 7]]), "week.xlsx")
    preview = preview_upload(upload)
    assert (preview.sheets, preview.columns, preview.stations) == (["S1", "S2"], {"id": "A"}, [{"id": "1"}])
    chosen = preview_upload(upload, {"stations": {"sheet": "S2"}}, {"demand": "C"})
    assert chosen.stations == [{"id": "2", "demand": 7}]
