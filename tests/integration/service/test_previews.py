"""A first look at one uploaded file."""

import pytest

TABLE = ("stations.csv", "Nr;Zettel\n007;900\n008;400\n")


@pytest.fixture(scope="module")
def layout():
    return {"workers": 0}


def preview(cluster, files, **data):
    return cluster.client.post("/v1/previews", files=files, data=data)


def test_a_station_list_is_previewed_with_the_columns_that_its_layout_names(cluster):
    unaided = preview(cluster, {"files": TABLE}).json()
    aided = preview(cluster, {"files": TABLE}, layout='{"columns": {"demand": "Zettel"}}').json()

    assert (unaided["role"], unaided["columns"]) == ("stations", {"id": "A"})
    assert unaided["headers"][1] == {"letter": "B", "header": "Zettel", "sample": "900"}
    assert [station["demand"] for station in aided["stations"]] == [900, 400]


def test_settings_come_back_as_json_with_their_nulls_although_they_are_not_complete(cluster):
    text = "date: 2030-01-31\ndepot: {opens: 04:00}\ntravel: {seconds: [[0, null], [5, 0]]}\n"

    answer = preview(cluster, {"files": ("monday.yaml", text)}).json()

    assert answer["role"] == "settings"
    assert answer["settings"] == {
        "date": "2030-01-31",
        "depot": {"opens": "04:00"},
        "travel": {"seconds": [[0, None], [5, 0]]},
    }


@pytest.mark.parametrize(
    ("files", "data", "place"),
    [
        ([("files", TABLE), ("files", TABLE)], {}, "files"),
        ({"files": TABLE}, {"layout": "[1]"}, "layout"),
        ({"files": TABLE}, {"layout": '{"sheets": 1}'}, "stations.sheets"),
        ({"files": ("monday.json", '{"depot": ')}, {}, "monday.json"),
        ({"files": ("monday.json", '{"depot": 1e999}')}, {}, "monday.json"),
    ],
)
def test_what_cannot_be_previewed_is_refused_with_its_place(cluster, files, data, place):
    answer = preview(cluster, files, **data)
    assert answer.status_code == 422 and answer.json()["detail"].startswith(place)
