"""The console with no ROS, as an operator works it in Chromium."""

import math
import zipfile

import pytest

import mgsp
from tests.mgsp.conftest import MARKUP
from tests.support.browser import Operator, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser, server):
    operators = []

    def visit(*size, **options):
        operators.append(Operator(browser, server.address, *size, **options))
        return operators[-1]

    yield visit
    for context in browser.contexts:
        context.close()
    assert [incident for operator in operators for incident in operator.incidents] == []


def test_clicks_alone_lead_from_a_map_to_a_found_object(visit, command, tmp_path):
    she = visit()
    she.sees("#warnings", "no value for speed")
    she.presses("Add robot")
    she.clicks((3, 6))
    she.sees("#answer", "Added robot1")
    she.presses("Settings robot1")
    she.page.locator(".member").last.get_by_label("Sees").fill("2.5")
    she.page.keyboard.press("Tab")
    she.sees("#robots", "sees 2.5 m")
    she.drags((1, 1), (2, 1.5))
    she.presses("Likely area")
    she.drags((9, 5), (13, 7.5))
    she.presses("Keep out")
    she.page.select_option("#shape", label="Small brush")
    she.drags((4, 3), (4, 4), (5, 4))
    she.drags((7, 2), (7, 6))
    she.presses("Undo")
    she.sees("#answer", "Undid")
    she.presses("Plan")
    she.waits_for("Planned")
    she.sees("#left-out", "Out of reach: 15.2 m²")
    assert she.page.locator("#routes path").count() == 2

    zipfile.ZipFile(she.downloads("Scenario", tmp_path)).extractall(tmp_path / "saved")
    assert command("plan", "saved/scenario.yaml", "--output", "again.json")[0] == 0
    file = she.downloads("Plan file", tmp_path)
    assert file.read_bytes() == (tmp_path / "again.json").read_bytes()
    plan = mgsp.Plan.load(file)
    assert plan.routes[0].robot.start[:2] == pytest.approx((2, 1.5), abs=0.05)
    assert plan.map.keep_out.bounds == pytest.approx((3.8, 2.8, 5.2, 4.2), abs=0.1)

    she.presses("Hide object")
    she.clicks((15, 9))
    she.sees("#answer.refused", "inside a wall or off the map")
    she.clicks((13, 1))
    she.page.select_option("#speed", "1")
    she.presses("Start")
    she.presses("Break robot1")
    she.presses("Drop box")
    she.clicks((10, 4))
    she.page.select_option("#speed", "30")
    she.waits_for("Found")
    she.sees("#events", "robot1 has fallen silent")
    she.sees("#headline", f"{MARKUP} found it at x 13.0, y 1.0")
    assert "robot1</bdi> has fallen silent" in she.downloads("Report", tmp_path).read_text()

    he = visit()
    he.waits_for("Found")
    assert he.page.inner_text("#events") == she.page.inner_text("#events")
    assert he.page.locator("img").count() == 0


def test_planning_is_cancelled_and_a_lost_connection_shows(visit, server, monkeypatch):
    monkeypatch.setattr("mgsp_planner.search.roadmap_methods._DEFAULT_ITERATIONS", 10**6)
    she = visit()
    she.presses("Plan")
    she.sees("#progress", "Planning")
    she.presses("Cancel")
    she.waits_for("Editing")
    server.close()
    she.waits_for("No connection")
    assert "grayscale" in she.page.evaluate("getComputedStyle(mapElement).filter")


def test_the_keyboard_alone_places_a_robot_paints_and_undoes(visit):
    she = visit()
    she.pixel((0, 0))
    keys = she.page.keyboard
    for tool, presses in (("Add robot", ["ArrowRight"] * 2), ("Keep out", ["ArrowRight"] * 2)):
        she.page.get_by_role("button", name=tool).press("Enter")
        she.page.focus("#map")
        for key in [*presses, "Enter"]:
            keys.press(key)
    for key in ("ArrowRight", "ArrowUp", "Enter"):
        keys.press(key)
    she.sees(".key:has([data-with=keep_out])", "Keep out")
    she.page.wait_for_selector("#painted-keep-out path")
    assert she.part("setup")["robots"][1]["x"] == pytest.approx(9.1, abs=0.1)
    keys.press("Control+z")
    she.page.wait_for_selector("#painted-keep-out path", state="detached")


@pytest.mark.parametrize("width", [360, 768])
def test_fingers_place_a_robot_and_pinch_on_a_narrow_page(visit, width):
    she = visit(width, 800, has_touch=True)
    she.page.get_by_role("button", name="Add robot").tap()
    she.page.touchscreen.tap(*she.pixel((10, 4)))
    she.sees("#robots", "robot1")
    before, (x, y) = math.dist(she.pixel((0, 0)), she.pixel((1, 0))), she.pixel((8, 4))
    session = she.page.context.new_cdp_session(she.page)
    for kind, apart in (("touchStart", 30), ("touchMove", 45), ("touchMove", 60), ("touchEnd", 0)):
        fingers = [
            {"x": x, "y": y + offset, "id": int(offset > 0)} for offset in (-apart, apart) if offset
        ]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    she.page.wait_for_timeout(200)
    assert math.dist(she.pixel((0, 0)), she.pixel((1, 0))) == pytest.approx(2 * before, rel=0.05)
    assert len(she.part("robots")) == 2
    assert she.page.evaluate("document.documentElement.scrollWidth") == width
