"""The page as a dispatcher uses it, against `freesheet serve`."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.helpers import (
    LONG_LEASE,
    MARKUP,
    PHONE,
    barriers,
    download,
    figure,
    markup_took_effect,
    panel,
    scrolls_sideways,
    state,
    submit,
    van_picker,
)
from tests.builders import raw_instance
from tests.stack import Serve, wait_for

UNTIL_STOPPED = 600

DROP = """(zone, files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""

POSITIONS = """() => ({
    focus: document.activeElement.closest(".timeline-row")?.dataset.key,
    timeline: document.querySelector(".timeline .scroller").scrollTop,
    timelineInWindow: Math.round(document.querySelector(".timeline").getBoundingClientRect().top / 4),
    depotOnMap: document.querySelector(".depot-pin").parentNode.style.transform,
    map: document.querySelector(".leaflet-map-pane").style.transform,
})"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("service"), env=LONG_LEASE) as running:
        yield running


def job_of(service, job):
    return service.client.get(f"/v1/jobs/{job}").json()


def id_in_address(page):
    return page.url.rpartition("/")[2]


def drop(page, files):
    page.locator(".drop-zone").evaluate(DROP, files)


def settings():
    return json.dumps(
        {name: part for name, part in raw_instance().items() if name not in ("stations", "travel")}
    )


def test_the_example_starts_in_one_click_improves_stops_and_is_downloaded(page, visit, service, tmp_path):
    visit()
    page.get_by_label("Seconds of search").fill(str(UNTIL_STOPPED))
    page.get_by_role("button", name="Try the example").click()

    expect(page.get_by_role("img", name=re.compile(r"Cost over time: .* in \d+ plans"))).to_be_visible()
    page.get_by_role("button", name="Stop", exact=True).click()
    expect(state(page)).to_have_text("Done")
    expect(page.get_by_text("Stopped after")).to_be_visible()

    plan = service.client.get(f"/v1/jobs/{id_in_address(page)}/plan").json()
    expect(figure(page, "Trips").locator("strong")).to_have_text(str(plan["summary"]["trips"]))
    panel(page, "Vans").get_by_role("button", name="Van 2", exact=True).click()
    names = {station["id"]: station["name"] for station in plan["stations"]}
    stops = [names[stop["station"]] for trip in plan["vehicles"][1]["trips"] for stop in trip["stops"]]
    expect(panel(page, "Vans").locator(".stop bdi")).to_have_text(stops)

    assert json.loads(download(page, re.compile("^JSON")).path().read_text()) == plan
    for name, ending in (
        ("Driver", ".sheets.html"),
        ("Excel", ".xlsx"),
        ("CSV", ".csv"),
        ("GeoJSON", ".geojson"),
    ):
        assert download(page, name).suggested_filename.endswith(ending)
    download(page, "This view").save_as(tmp_path / "saved.html")
    page.goto((tmp_path / "saved.html").as_uri())
    expect(figure(page, "Trips").locator("strong")).to_have_text(str(plan["summary"]["trips"]))


def test_a_better_plan_appears_and_leaves_choice_focus_scrolling_and_map_alone(page, visit, service):
    job = submit(service, service.client.get("/v1/example?stations=400").json(), UNTIL_STOPPED)
    wait_for(lambda: job_of(service, job)["plans"])
    # The one worker is taken away, so that the plan stands still while the dispatcher settles in.
    urgent = submit(service, time_limit=UNTIL_STOPPED, method="integrated", priority="high")
    wait_for(lambda: job_of(service, urgent)["plans"])
    visit(f"#/jobs/{job}")
    panel(page, "Stock in a box").get_by_role("button").first.click()
    panel(page, "Timeline").get_by_role("button", name="Van 25:").click()
    page.get_by_role("button", name="Zoom in").click()
    page.get_by_role("searchbox").fill("half a na")
    panel(page, "Timeline").get_by_role("button", name="Van 28:").focus()
    before, cost = page.evaluate(POSITIONS), figure(page, "Cost").locator("strong").inner_text()

    service.client.post(f"/v1/jobs/{urgent}/stop")

    expect(figure(page, "Cost").locator("strong")).not_to_have_text(cost)
    service.client.post(f"/v1/jobs/{job}/stop")
    expect(state(page)).to_have_text("Done")
    assert page.evaluate(POSITIONS) == before
    assert before["timeline"] > 0 and before["focus"] == "28"
    expect(van_picker(page)).to_have_value("25")
    expect(page.get_by_role("searchbox")).to_have_value("half a na")
    expect(page.locator(".halo")).to_have_count(1)


def test_faults_stand_beside_their_file_by_row_until_a_corrected_one_is_dropped(page, visit, service):
    table = "Nr;Haltestelle;Breite;Länge;Bedarf\n007;Markt;48,20;16,37;{}\n008;Hafen;48,22;16,41;{}\n"
    visit()

    drop(page, {"monday.json": settings(), "stations.csv": table.format("<b>many</b>", "-4")})

    faults = page.get_by_role("listitem", name="stations.csv").get_by_role("listitem")
    expect(faults).to_have_text([re.compile(r"^Row 2, column Bedarf"), re.compile(r"^Row 3, column Bedarf")])
    expect(page.get_by_role("listitem", name="monday.json")).not_to_contain_text("fault")
    assert not markup_took_effect(page)
    assert barriers(page) == {}

    drop(page, {"stations.csv": table.format(900, 400)})
    expect(page.get_by_text("2 stations · 1,300 readers")).to_be_visible()
    page.get_by_label("Seconds of search").fill("0")
    page.get_by_label("Priority").select_option("high")
    page.get_by_role("button", name="Start planning").click()

    expect(state(page)).to_have_text("Done")
    expect(panel(page, "Stock in a box")).to_contain_text("Markt007 · 900 readers")
    assert job_of(service, id_in_address(page))["priority"] == "high"


def test_chosen_files_with_unknown_headers_are_read_once_the_columns_are_named(page, visit, tmp_path):
    (tmp_path / "monday.json").write_text(settings())
    (tmp_path / "stations.csv").write_text("id,lat,lon,Zettel\nK1,48.2,16.37,900\n")
    visit()
    page.get_by_role("button", name="Start planning").click()
    expect(page.get_by_text("Choose the morning’s files first")).to_be_visible()

    page.get_by_label("Drop files here").set_input_files(
        [tmp_path / "monday.json", tmp_path / "stations.csv"]
    )
    expect(page.get_by_role("listitem", name="stations.csv")).to_contain_text("demand")
    page.get_by_text("Name the table’s columns").click()
    page.get_by_label("Demand").fill("Zettel")
    page.keyboard.press("Tab")

    expect(page.get_by_text("1 station · 900 readers")).to_be_visible()


def test_the_list_follows_jobs_as_they_come_run_and_end(page, visit, service):
    visit()
    jobs = panel(page, "Latest jobs")
    expect(jobs).to_contain_text("No jobs yet")

    running = submit(service, time_limit=UNTIL_STOPPED, method="integrated", label=MARKUP)
    row = jobs.get_by_role("row").filter(has_text=MARKUP)
    expect(row.get_by_role("progressbar")).to_be_attached()
    row.get_by_role("link").focus()
    submit(service, label="second")
    service.client.post(f"/v1/jobs/{running}/stop")

    expect(jobs.get_by_role("link")).to_have_text(["second", MARKUP])
    expect(row).to_contain_text("Done")
    expect(row.get_by_role("link")).to_be_focused()
    assert not markup_took_effect(page)
    jobs.get_by_role("combobox").select_option("failed")
    expect(jobs).to_contain_text("No job is failed")


def test_older_jobs_are_on_further_pages(page, visit, service):
    for number in range(26):
        submit(service, label=f"job {number}")
    visit()

    page.get_by_role("button", name="Older").click()
    expect(panel(page, "Latest jobs").get_by_role("link")).to_have_text(["job 0"])
    page.get_by_role("button", name="Newer").click()
    expect(panel(page, "Latest jobs").get_by_role("link")).to_have_count(25)


def test_a_job_is_deleted_only_after_a_question_and_is_then_said_to_be_gone(page, visit, service):
    job = submit(service)
    visit(f"#/jobs/{job}")

    page.get_by_role("button", name="Delete").click()
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert job_of(service, job)["state"] == "done"

    page.get_by_role("button", name="Delete").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(page.get_by_text("No jobs yet")).to_be_visible()
    visit(f"#/jobs/{job}")
    expect(page.get_by_role("alert")).to_contain_text("There is no such job")


def test_a_failed_job_gives_its_reason(page, visit, service):
    job = submit(service, raw_instance(travel={"source": "osrm"}))
    visit(f"#/jobs/{job}")

    expect(state(page)).to_have_text("Failed")
    expect(page.get_by_text(job_of(service, job)["error"])).to_be_visible()
    expect(page.get_by_text("Download", exact=True)).to_be_hidden()


def test_a_study_is_started_and_compared_as_a_table_and_a_chart(page, visit, service):
    visit("#/studies")
    drop(page, {"monday.json": json.dumps(raw_instance())})
    page.get_by_label("Copies a van holds", exact=True).fill("500")
    page.get_by_role("group").get_by_role("button", name="Remove").nth(1).click()
    page.get_by_label("Seconds of search").fill("0")
    page.get_by_role("button", name="Start the study").click()

    expect(state(page)).to_have_text("Done")
    scenarios = service.client.get(f"/v1/studies/{id_in_address(page)}").json()["scenarios"]
    assert [each["name"] for each in scenarios] == ["As it is", "Vans for 500 copies", "Two-phase method"]
    trips = [each["results"]["trips"] for each in scenarios]
    cells = page.locator("td[data-title=Trips]")
    expect(cells.locator("strong")).to_have_text([f"{each['mean']:g}" for each in trips])
    expect(cells.nth(1)).to_contain_text(f"+{trips[1]['change']:g}")

    page.get_by_role("radio", name="Trips").check()
    widths = [bar.bounding_box()["width"] for bar in page.locator(".bars .mean").all()]
    assert widths[1] / widths[0] == pytest.approx(trips[1]["mean"] / trips[0]["mean"], rel=0.01)
    assert barriers(page) == {}

    page.get_by_role("link", name="Two-phase method, seed 2").click()
    expect(page.get_by_role("link", name="Scenario “Two-phase method” of a study")).to_be_visible()
    assert id_in_address(page) == scenarios[2]["jobs"][1]["id"]


def test_a_refused_study_says_why(page, visit):
    visit("#/studies")
    page.get_by_label("What changes").nth(1).select_option("method")

    page.get_by_role("button", name="Try the example").click()

    expect(page.locator(".finding")).to_contain_text(re.compile("Nothing was started.*scenarios"))


def test_every_screen_fits_a_phone_and_shows_names_as_text(page, visit, service):
    name = MARKUP[:70] + "W" * 30
    job = submit(service, label=name)
    body = {
        "instance": raw_instance(),
        "options": {"time_limit": 0},
        "label": name,
        "scenarios": [{"name": name}],
    }
    study = service.client.post("/v1/studies", json=body).json()["id"]
    service.client.get(f"/v1/studies/{study}?wait=60")
    page.set_viewport_size(PHONE)

    for address in ("#/jobs", f"#/jobs/{job}", "#/studies", f"#/studies/{study}"):
        visit(address)
        expect(page.get_by_text(name).first).to_be_visible()
        assert not scrolls_sideways(page), address
        assert not markup_took_effect(page), address


def test_the_api_reference_works_without_any_other_host(page, visit):
    visit("docs")

    page.get_by_text("/healthz").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()

    expect(page.locator(".live-responses-table")).to_contain_text('"status": "ok"')


def test_the_page_rides_out_a_restart_of_the_service(page, visit, service):
    job = submit(service, time_limit=UNTIL_STOPPED, method="integrated")
    visit(f"#/jobs/{job}")
    van_picker(page).select_option("1")

    service.kill()
    expect(page.get_by_text("The service cannot be reached. Trying again")).to_be_visible()
    expect(panel(page, "Map")).to_be_visible()
    service.start()

    expect(page.get_by_text("Trying again")).to_be_hidden()
    service.client.post(f"/v1/jobs/{job}/stop")
    expect(state(page)).to_have_text("Done")
    expect(van_picker(page)).to_have_value("1")
