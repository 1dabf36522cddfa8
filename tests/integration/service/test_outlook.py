from freesheet_api import samples


def test_a_plan_is_simulated_without_a_job_and_bad_requests_name_their_field(cluster):
    outlook = cluster.client.post("/v1/simulate", json=samples.SIMULATE).json()
    assert (outlook["mornings"], [each["id"] for each in outlook["stations"]]) == (200, ["1", "2"])
    assert outlook["missed"] > 900  # the sample delivers 1,500 of 2,500 copies
    assert cluster.client.post("/v1/simulate", json=samples.SIMULATE).json() == outlook

    unknown = {"departs": "04:00", "stops": [{"station": "9", "unloads": "04:20", "copies": 1}]}
    for change, field in (
        ({"mornings": 10**6}, "mornings"),
        ({"plan": {"vehicles": [{"trips": [unknown]}]}}, "plan.vehicles[0].trips[0].stops[0].station"),
    ):
        refused = cluster.client.post("/v1/simulate", json=samples.SIMULATE | change)
        assert refused.status_code == 422 and field in refused.json()["detail"]
