import pytest

from freesheet.files.read import read_uploads
from tests.unit.files.read.samples import faults_of, places, settings, table, told, workbook

SECONDS = [[0, 540, 1720], [560, 0, 610], [700, 650, 0]]
CLEAN = ",depot,007,K2\ndepot,0,540,1720\n007,560,0,610\nK2,700,650,0\n"


def read(content, ids=("007", "K2"), **layout):
    stations = table("id,demand\n" + "".join(f"{each},5\n" for each in ids))
    return read_uploads([settings(travel={"seconds": layout}), stations, table(content, "matrix.csv")])


def seconds(content, **options):
    return read(content, **options).instance.travel.seconds.rows()


SAVED_AS = {
    "clean": CLEAN,
    "any order on each side": "id,K2,depot,007\n007,610,560,0\nK2,0,700,650\ndepot,1720,0,540\n",
    "labels on the right": "K2,007,depot,id\n1720,540,0,depot\n610,0,560,007\n0,650,700,K2\n",
    "another case": CLEAN.replace("depot,007,K2", "DEPOT,007,k2"),
    "German": "Fahrzeit\n\nvon/nach;Depot;007;K2\nDepot;-;539,2;1.720\n007;560;;610\nK2;700;650;0\n",
    "the depot by its name": CLEAN.replace("depot", "Plant"),
    "the depot as the one label left": CLEAN.replace("depot", "Werk 2"),
    "no corner": CLEAN[1:],
    "names beside the ids": "name,id,depot,007,K2\nA,depot,0,540,1720\nB,007,560,0,610\nC,K2,700,650,0\n",
    "a workbook": workbook(
        [[None, 0, (7, "000"), "K2"], [0, 0, 540, 1720], ["007", 560, None, 610], ["K2", 700, 649.001, 0]]
    ),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_labelled_matrix_follows_the_stations(content):
    assert seconds(content) == SECONDS


def test_seconds_that_look_like_ids_are_not_taken_for_labels():
    assert seconds(",0,1,2\n0,0,1,2\n1,1,0,1\n2,2,1,0", ids=("2", "1")) == [[0, 2, 1], [2, 0, 1], [1, 1, 0]]


def test_places_that_are_not_served_today_are_left_out_and_reported():
    reading = read(CLEAN, ids=["K2"])
    assert reading.instance.travel.seconds.rows() == [[0, 1720], [700, 0]]
    assert "ignored the columns '007'" in told(reading)
    assert "ignored row 3" in told(reading)


def test_a_dash_is_no_road_and_so_is_a_gap_which_is_reported():
    reading = read(CLEAN.replace("540", "-").replace("650", " "))
    assert reading.instance.travel.seconds.rows() == [[0, None, 1720], [560, 0, 610], [700, None, 0]]
    assert "took 1 empty cells" in told(reading)


def test_an_ambiguous_number_is_refused_until_the_mark_is_set():
    content = CLEAN.replace("1720", "1.720")
    assert places(faults_of(read, content)) == [(2, "K2")]
    assert seconds(content, decimal=",") == SECONDS
    assert seconds(content, decimal=".")[0][2] == 2


def test_a_depot_in_doubt_is_refused_until_it_is_named():
    content = CLEAN.replace("depot", "Werk")
    assert "any of 'Werk', '007' could be the depot" in faults_of(read, content, ids=["K2"])[0].message
    assert seconds(content, ids=["K2"], depot="Werk") == [[0, 1720], [700, 0]]


def test_all_bad_cells_are_listed():
    content = CLEAN.replace("540", "-3").replace("610", "NaN").replace("700", "9 min")
    assert places(faults_of(read, content)) == [(2, "007"), (3, "K2"), (4, "depot")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace("007", "7"), "has no column for '007'"),
        (CLEAN.replace("\n007,560,0,610", ""), "has no row for '007'"),
        (CLEAN + "K2,1,1,0", "row 4 has it too"),
        (CLEAN.replace("560,", ""), "has 3 cells"),
        (CLEAN.replace("1720", "1,720"), "has 5 cells"),
        ("to/from" + CLEAN, "rows must be from"),
        (",depot,007,K2\ndepot,0,540,1720\n007,,0,610\nK2,,,0\n", "half empty"),
        ("0,540,1720\n560,0,610\n700,650,0", "no row has their ids"),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(content, cause):
    [fault] = faults_of(read, content)
    assert fault.file == "matrix.csv"
    assert cause in fault.message
