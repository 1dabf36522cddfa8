"""Plans to show, and ways to look at the page."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from freesheet.check import report
from freesheet.model.clock import HOUR, clock_of
from freesheet.model.schedule import Schedule
from tests.builders import morning_from, raw_instance

#: The browser competes with the worker for the cores, and a slow worker must not be taken for a dead one.
LONG_LEASE = {"FREESHEET_LEASE_SECONDS": "60"}
MOST_TABS = 150
PHONE = {"width": 360, "height": 740}
MARKUP = '</script><!--<b onmouseover="window.ran=1">=1+1 & {x} ü</b><img src=x onerror="window.ran=1">'

#: serves `raw_instance()` completely; a van is a list of trips (departs, stops)
TWO_VANS = [
    [("04:00", [("K1", "04:09", 1600)]), ("06:50", [("K1", "07:00", 1200)])],
    [("04:10", [("K2", "04:30", 400)])],
]

DROP = """(zone, files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def schedule_of(vans):
    def trip(departs, stops):
        fields = ("station", "unloads", "copies")
        return {"departs": departs, "stops": [dict(zip(fields, stop, strict=True)) for stop in stops]}

    return Schedule(vehicles=[{"trips": [trip(*each) for each in trips]} for trips in vans])


def plan_of(vans=TWO_VANS, **changes):
    return report(morning_from(raw_instance(**changes)), schedule_of(vans))


def grid_plan(vans, stops):
    """Stations a few metres apart; each van serves one row of them, a stop every two minutes."""
    stations = [
        {"id": f"{van}-{stop}", "lat": 48.18 + van / 5000, "lon": 16.39 + stop / 5000, "demand": 10}
        for van in range(vans)
        for stop in range(stops)
    ]
    rows = [
        [(f"{van}-{stop}", clock_of(4 * HOUR + 600 + 120 * stop), 10) for stop in range(stops)]
        for van in range(vans)
    ]
    production = [{"at": "04:00", "copies": 10 * len(stations)}]
    return plan_of([[("04:00", row)] for row in rows], stations=stations, production=production, travel={})


def panel(page, name):
    return page.get_by_role("region", name=name, exact=True)


def figure(page, name):
    return panel(page, "Figures").get_by_role("group", name=name)


def van_picker(page):
    return page.get_by_role("combobox", name="Van")


def markup_took_effect(page):
    return page.evaluate("'ran' in window || document.querySelector('b, img[src=x]') !== null")


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def barriers(page):
    """What axe-core finds that keeps someone from using the page: labels, roles, contrast and the like."""
    violations = Axe().run(page).response["violations"]
    return {each["id"]: [node["html"][:120] for node in each["nodes"][:3]] for each in violations}


def submit(service, instance=None, time_limit=0, method="two-phase", **request):
    """The id of a new job."""
    options = {"time_limit": time_limit, "method": method}
    body = {"instance": instance or raw_instance(), "options": options, **request}
    return service.client.post("/v1/jobs", json=body).raise_for_status().json()["id"]


def state(page):
    """That of the job or the study on the screen."""
    return page.locator(".page-head").get_by_role("status")


def download(page, name):
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as started:
        page.get_by_role("button", name=name).click()
    return started.value


def job_of(service, job):
    return service.client.get(f"/v1/jobs/{job}").json()


def id_in_address(page):
    return page.url.rpartition("/")[2]


def drop(page, files):
    page.locator(".drop-zone").evaluate(DROP, files)


def tab_to(page, control):
    """Reach the control as someone without a mouse does."""
    expect(control).to_be_visible()
    handle = control.element_handle()
    for _ in range(MOST_TABS):
        if handle.evaluate("(control) => control === document.activeElement"):
            return
        follows = handle.evaluate(
            "(control) => !(control.compareDocumentPosition(document.activeElement) & 4)"
        )
        page.keyboard.press("Tab" if follows else "Shift+Tab")
    raise AssertionError(f"Tab does not lead to {control}")


def press(page, control, key="Enter"):
    tab_to(page, control)
    page.keyboard.press(key)


def type_in(page, label, text):
    """Replace a field's text, or choose the entry of a list that starts with it, by keyboard."""
    tab_to(
        page, page.get_by_label(label, exact=True).or_(page.get_by_role("combobox", name=label, exact=True))
    )
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(text)


def assert_usable(page):
    """The screen fits its window, shows users' text as text, and has no barrier that axe-core knows."""
    assert not scrolls_sideways(page)
    assert not markup_took_effect(page)
    assert barriers(page) == {}
