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
    "exponents": CLEAN.replace("1720", "1.720E+03"),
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
        (CLEAN.replace("007", "70"), "has no column for '007'"),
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


def test_labels_that_lost_or_kept_their_zeros_are_matched_and_reported():
    assert "took '7' for '007'" in told(read(CLEAN.replace("007", "7")))
    assert seconds(CLEAN.replace("007", "7")) == seconds(CLEAN, ids=("7", "K2")) == SECONDS


def test_a_label_without_zeros_is_another_place_where_the_id_itself_is_there():
    assert seconds(",depot,7,007\ndepot,0,100,200\n7,300,0,400\n007,500,600,0\n", ids=["007"]) == [
        [0, 200],
        [500, 0],
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("depot,0,540,720\n007,0,0,610\nK2,0,0,0", "half filled with 0"),
        ("K2,700,650,0\ndepot,0,0,0\n007,560,0,0", "half filled with 0"),
        ("depot,0,540,720\n007,0,0,610\nK2,,,0", "half filled with 0"),
        ("depot,0,0,0\n007,0,0,0\nK2,0,0,0", "no driving time"),
        ("depot,0,-,-\n007,560,0,-\nK2,700,650,0", "no road in one half"),
    ],
)
def test_a_triangle_is_refused_whatever_fills_its_other_half(rows, cause):
    [fault] = faults_of(read, f",depot,007,K2\n{rows}")
    assert cause in fault.message


def test_a_ring_of_one_way_roads_is_no_triangle():
    assert seconds(",depot,007,K2\ndepot,0,540,-\n007,-,0,610\nK2,700,-,0")[2] == [700, None, 0]


def located(matrix, **travel):
    stations = table("id,lat,lon,demand\n007,48.20,16.37,5\nK2,48.22,16.41,5\n")
    return read_uploads([settings(travel=travel), stations, table(matrix, "matrix.csv")])


MINUTES = ";depot;007;K2\ndepot;0;9;12\n007;9,35;0;0:10:10\nK2;11;1,1;0\n"


def test_a_table_in_minutes_is_read_once_the_unit_is_set():
    reading = located(MINUTES, unit="minutes")
    assert reading.instance.travel.seconds.rows() == [[0, 540, 720], [561, 0, 610], [660, 66, 0]]


@pytest.mark.parametrize(
    ("matrix", "travel"),
    [
        (MINUTES, {}),
        (CLEAN, {"unit": "minutes"}),
        (",depot,007,K2\ndepot,0,3500,6100\n007,3500,0,4800\nK2,6100,4800,0\n", {}),
    ],
    ids=["minutes", "seconds as minutes", "metres"],
)
def test_impossible_speeds_are_refused_and_the_setting_is_named(matrix, travel):
    [fault] = faults_of(located, matrix, **travel)
    assert (fault.file, "travel.unit" in fault.message) == ("matrix.csv", True)
    assert located(matrix, unit="seconds")


def test_the_unit_holds_for_the_settings_own_matrix_beside_a_table():
    own = [{"id": "A", "demand": 1}, {"id": "B", "demand": 1}]
    travel = {"unit": "minutes", "seconds": [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]}
    reading = read_uploads(
        [settings(stations=own, travel=travel), table("id,demand\nA,5\n", role="stations")]
    )
    assert reading.instance.travel.seconds.rows() == [[0, 90], [180, 0]]


PLACES = ["depot", "007", "K2"]
LEGS = [(PLACES[i], PLACES[j], SECONDS[i][j]) for i in range(3) for j in range(3) if i != j]


def long_form(header, row):
    return header + "".join(row.format(*leg) + "\n" for leg in LEGS)


LONG = long_form("from,to,seconds\n", "{},{},{}")
LONG_SAVED_AS = {
    "clean": LONG,
    "to before from": long_form("Fahrzeiten\nDauer;Nach;Von\n", "{2};{1};{0}"),
    "with distances": long_form("origin_id,destination_id,distance_m,duration_s\n", "{},{},5000,{}"),
    "run together": long_form("fromId,toId,distanceMeters,travelTime\n", "{},{},5000,{}"),
    "unknown words": long_form("mistä,minne,aika\n", "{},{},{}"),
    "no header": long_form("", "{}\t{}\t{}"),
    "other places, the diagonal and a repeat": LONG + "K9,007,5\nK2,K2,0\nK2,007,650\n",
    "lost zeros": LONG.replace("007", "7"),
    "a workbook": workbook([["Notes"]], [["From", "To", "Time"], *LEGS]),
}


@pytest.mark.parametrize("content", LONG_SAVED_AS.values(), ids=LONG_SAVED_AS)
def test_a_row_for_each_leg_gives_the_same_matrix(content):
    assert seconds(content) == SECONDS


def test_a_header_may_name_the_unit_of_the_legs():
    content = long_form("von;nach;Fahrzeit (min)\n", "{};{};2,5")
    assert seconds(content)[0] == [0, 150, 150]
    assert "but travel.unit is hours" in faults_of(located, content, unit="hours")[0].message


def test_a_squares_corner_may_name_the_unit():
    assert seconds("Minuten" + MINUTES)[0] == [0, 540, 720]


def test_a_missing_leg_is_no_road_and_is_reported():
    reading = read(LONG.replace("007,K2,610\n", ""))
    assert reading.instance.travel.seconds.rows()[1] == [560, 0, None]
    assert "no road" in told(reading)


def test_a_long_form_may_have_more_rows_than_a_station_list():
    ids = [f"S{number}" for number in range(150)]
    rows = (
        f"{a},{b},{100 + i + 2 * j}\n"
        for i, a in enumerate(["depot", *ids])
        for j, b in enumerate(["depot", *ids])
    )
    assert seconds("from,to,s\n" + "".join(rows), ids=ids)[150][7] == 264


@pytest.mark.parametrize(
    ("content", "row", "cause"),
    [
        (LONG + "007,K2,611\n", 5, "row 8 gives another time"),
        (LONG.replace("610", "soon"), 5, "not a number of seconds"),
        (LONG.replace("1720", "1,720"), 3, "has 4 cells"),
        (LONG.replace("seconds", "km"), 1, "only distances"),
        (long_form("from,to,car,bike\n", "{},{},{},900"), 1, "could hold the driving time"),
        ("from,to,s\ndepot,007,540\ndepot,K2,720\n007,K2,610\n", None, "half empty"),
        ("from,to,s\ndepot,007,540\n007,depot,560\n", None, "no row for 'K2'"),
    ],
)
def test_legs_that_do_not_fit_are_one_fault(content, row, cause):
    [fault] = faults_of(read, content)
    assert (fault.row, cause in fault.message) == (row, True)
