"""The page, in headless Chromium with no network."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import tdroute
from tests.builders import FORMULA, MARKUP, awkward_plan, courier_plan
from tests.network.maps import PARK
from tests.report.test_many_routes import many_routes

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")


@pytest.fixture(scope="module")
def plan():
    return awkward_plan()


@pytest.fixture
def tab():
    with sync_playwright() as playwright:
        is_root = os.name == "posix" and os.geteuid() == 0  # Chromium's sandbox will not run as root
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET, chromium_sandbox=not is_root)
        tab, troubles = browser.new_page(offline=True), []
        tab.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        tab.on("pageerror", lambda error: troubles.append(error))
        tab.on("request", lambda request: request.url.startswith("http") and troubles.append(request.url))
        yield tab
        browser.close()
    assert troubles == []


def test_a_dispatcher_looks_around(tab, plan, tmp_path):
    tdroute.write(plan, tmp_path / "plan.html")
    tab.goto((tmp_path / "plan.html").as_uri())

    def slide(time):
        tab.locator("#clock").evaluate("(clock, time) => { clock.value = time; clock.oninput({target: clock}) }", time)
        return tab.locator(".vehicle").first.bounding_box()

    depot, first = plan.routes[0].stops[:2]
    assert slide(depot.departure + 1) != slide(first.arrival)
    night, rush = (tab.evaluate("time => (setTime(time), plan.roads.map(levelOf))", hour * 3600) for hour in (3, 8))
    assert (max(night), max(rush)) == (0, 3)
    x, y = tab.evaluate("id => onScreen(visibleStops().find((stop) => stop.id === id).at)", MARKUP)
    tab.locator("#map").click(position={"x": x, "y": y})
    assert tab.inner_text("#detail").startswith(f"{MARKUP}: Arrives ")
    assert tab.locator("img").count() == 0
    assert "Not served: heavy. Its load is 99" in tab.inner_text("#unassigned")
    tab.select_option("#day", "2")
    later = [route for route in plan.routes if route.day == 2]
    assert tab.locator("#timeline .row").count() == len(later)
    tab.locator("#timeline button").first.click()
    assert tab.locator("#timeline .window").count() == len(later[0].stops) - 2


def test_a_plan_shows_itself_in_a_notebook(tab, plan):
    tab.set_content(plan._repr_html_())
    assert "13 of 14 stops" in tab.frame_locator("iframe").locator("#summary").inner_text()


def test_a_simulated_plan_marks_the_stops_at_risk(tab, plan, tmp_path):
    simulated = tdroute.simulate(plan.problem, plan, plan.network, spreads=tdroute.Spreads(0.9, 0.9, 0.9))
    tdroute.write(simulated, tmp_path / "plan.html")
    tab.goto((tmp_path / "plan.html").as_uri())
    routes = [route for route in simulated.routes if route.day == 1]
    at_risk = [visit for route in routes for visit in route.stops if (visit.late_chance or 0) > 0.05]
    assert tab.locator("#timeline .flagged").count() == len(at_risk) > 0
    assert "of the stops are late" in tab.inner_text("#simulation")
    assert "The spreads are a model" in tab.inner_text("#notes")
    tab.locator("#timeline button").first.click()
    assert tab.locator("#timeline .likely").count() == len(routes) + len(routes[0].stops) - 2


def test_a_dispatcher_follows_a_shipment(tab, file, tmp_path):
    tdroute.write(courier_plan(file("park.osm", PARK)), tmp_path / "plan.html")
    tab.goto((tmp_path / "plan.html").as_uri())

    def spot(name):
        return tab.evaluate("id => onScreen(visibleStops().find((stop) => stop.id === id).at)", name)

    def pixel(x, y):
        return tab.evaluate("([x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data]", [x, y])

    (left, y), (right, _) = spot("bakery"), spot("cafe")
    assert pixel(left - 6, y + 4) == [255] * 4 != pixel(right - 6, y - 4)  # hollow, and filled
    assert pixel(left - 9, y - 5)[3] == pixel(right - 9, y + 5)[3] == 0  # pointing up, and down

    def dashes():
        return sum(pixel(x, y) == [17, 17, 17, 255] for x in range(round(right) - 60, round(right) - 30))

    assert dashes() == 0
    tab.locator("#map").click(position={"x": left, "y": y})
    pickup, delivery, route = tab.locator("#detail div").all_inner_texts()
    assert pickup.startswith(f"bakery: Pick up shipment {FORMULA} (load 3), which goes to cafe (stop 3).")
    assert "Ride: 6 min, of at most 30 min." in delivery
    assert route == "Route 1, van"
    assert 10 < dashes() < 25
    assert tab.locator("#unassigned li").all_inner_texts() == [
        'Not served: shipment "anvil" from "forge" to "yard". It is too heavy.'
    ]
    assert tab.inner_text("#further-key") == "Only for a cargo-bike"
    assert tab.evaluate("plan.furtherRoads.length") == 2 * 4  # the two segments of the cycle path
    tab.fill("#find", FORMULA)
    assert tab.inner_text("#detail").startswith("bakery: ")
    assert tab.locator("#timeline button").all_inner_texts()[1:4] == ["1. △ bakery", f"2. {MARKUP}", "3. ▼ cafe"]
    assert (tab.locator("#timeline .ride").count(), tab.locator("#timeline .setup").count()) == (1, 2)
    assert tab.locator("img").count() == 0
    scale = tab.evaluate("view.scale")
    tab.fill("#find", "flat")
    assert tab.evaluate("view.scale") > scale  # the bike's short route fills the map
    tab.fill("#find", "anvil")
    assert tab.inner_text("#detail") == "forge: Not served. It is too heavy."


def test_of_many_routes_the_timeline_draws_those_in_view(tab, tmp_path):
    tdroute.write(plan := many_routes(), tmp_path / "plan.html")
    tab.goto((tmp_path / "plan.html").as_uri())
    tab.locator("#timeline .driving").first.wait_for(state="attached")
    last = tab.locator("#timeline .row", has_text="Route 130").locator(".driving")
    assert last.count() == 0
    tab.fill("#find", plan.routes[-1].stops[1].id)
    last.first.wait_for(state="attached")
    assert last.count() == 2
