import pytest

from tests.unit.files.read.samples import column, faults_of, read, values, workbook


def points(content, **options):
    return [(station.lat, station.lon) for station in read(content, **options).instance.stations]


@pytest.mark.parametrize(
    "cell",
    ["33°52'30\"S", "33° 52\u2032 30″ S", "S 33°52,5'", "33.875 s", "-33°52'30''", "S33 52 30", "−33,875°"],
)
def test_degrees_read_in_any_usual_form(cell):
    assert values("lat", workbook([["id", "demand", "lon", "lat"], ["A", 5, 18.4, cell]])) == [-33.875]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("16.3 E", "swapped"),
        ("48°61'", "not a number"),
        ("-48.2 S", "not a number"),
        ("48 12", "not a number"),
    ],
)
def test_what_is_no_latitude_is_a_fault(cell, cause):
    [fault] = faults_of(read, column("lat", cell))
    assert cause in fault.message


@pytest.mark.parametrize("side", [1, -1])
def test_the_letter_o_is_the_depots_side_of_the_world(side):
    depot = {"lat": 48.1, "lon": side * 3.6, "opens": "04:00"}
    assert values("lon", column("lon", "3°30' O"), depot=depot) == [side * 3.5]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("GPS", "48.25, 16.5"),
        ("Location", "(48.25,16.50)"),
        ("Sijainti", "48,25; 16,50"),
        ("Lage", "48,25, 16,50"),
        ("Lage", "48,25 16,50"),
        ("Lage", "48°15'N 16°30'E"),
        ("Lage", "E 16.50, N 48.25"),
        ("lon/lat", "16.50 / 48.25"),
        ("SHAPE", "POINT (16.50 48.25)"),
    ],
)
def test_both_coordinates_in_one_cell_are_found_under_any_header(header, cell):
    assert points(f"id\tdemand\t{header}\nA\t5\t{cell}\n") == [(48.25, 16.5)]


def test_one_column_can_be_named_for_both():
    content = "id;demand;old;new\nA;5;48.11, 16.11;48.25, 16.55\n"
    assert points(content, columns={"lat": "new", "lon": "new"}) == [(48.25, 16.55)]


@pytest.mark.parametrize("headers", ["X;Y", "lon;lat", "GK_R;GK_H"])
def test_projected_coordinates_are_one_fault(headers):
    [fault] = faults_of(read, f"id;demand;{headers}\nA;5;4468503,2;5333780\nB;5;4468911;5334012,7\n")
    assert "projected" in fault.message


def test_beside_a_matrix_projected_coordinates_are_ignored():
    content = "id;demand;X;Y\nA;5;4468503;5333780\n"
    assert points(content, travel={"seconds": [[0, 600], [600, 0]]}) == [(None, None)]
