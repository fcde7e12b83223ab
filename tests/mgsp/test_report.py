"""The report, as headless Chromium shows it."""

import numpy as np
import pytest
from playwright.sync_api import expect

import mgsp
from tests.mgsp.conftest import FORMULA, MARKUP
from tests.support.browser import chromium
from tests.support.floor_plans import room

# The fraction of the searchable floor that has the colour of what is seen.
SEEN_SHARE = """() => {
  const canvas = document.querySelector("canvas");
  const bytes = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  const count = (red) => bytes.filter((value, at) => at % 4 == 0 && value == red).length;
  return count(0xfc) / (bytes.length / 4 - count(0xd9));
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page offline. It must ask for nothing else, and raise no error and no dialog."""
    incidents = []

    def show(file, width=1200, **options):
        context = browser.new_context(
            offline=True, viewport={"width": width, "height": 800}, **options
        )
        page, address = context.new_page(), (tmp_path / file).as_uri()
        for kind in ("pageerror", "dialog"):
            page.on(kind, lambda error: incidents.append(error))
        page.on(
            "console", lambda message: message.type == "error" and incidents.append(message.text)
        )
        page.on("request", lambda request: request.url == address or incidents.append(request.url))
        page.goto(address)
        return page

    yield show
    for context in browser.contexts:
        context.close()
    assert incidents == []


def test_the_slider_reveals_what_the_plan_has_seen_by_then(plan, show, tmp_path):
    mgsp.write_report(plan, tmp_path / "page.html")
    page = show("page.html")
    page.wait_for_selector("canvas")
    for step in (0, 150, 400, 1000):
        page.fill("#time", str(step))
        seen = np.interp(step / 1000 * plan.makespan, *plan.curve.T)
        assert page.evaluate(SEEN_SHARE) == pytest.approx(seen, abs=0.02)
        assert page.inner_text("#now").endswith(f" by {step / 1000 * plan.makespan:.1f} s")


@pytest.mark.parametrize("is_driven", [False, True])
def test_the_gap_to_the_lower_bound_is_shown(plan, show, tmp_path, is_driven):
    mgsp.write_report(mgsp.simulate(plan) if is_driven else plan, tmp_path / "page.html")
    gap = plan.expected_time / plan.lower_bound - 1
    for figure in (f"{plan.lower_bound:.1f} s", f"{gap:.0%}"):
        expect(show("page.html").locator("body")).to_contain_text(figure)


def test_robots_are_drawn_where_they_are_on_the_map(plan, show, tmp_path):
    mgsp.write_report(plan, tmp_path / "page.html")
    page = show("page.html")
    floor = page.wait_for_selector("canvas").bounding_box()
    page.fill("#time", "300")
    for route, disc in zip(plan.routes, page.locator(".robot circle").all(), strict=True):
        box, (times, *places, _) = disc.bounding_box(), route.trajectory.T
        x = (box["x"] + box["width"] / 2 - floor["x"]) / floor["width"] * 16
        y = 8 - (box["y"] + box["height"] / 2 - floor["y"]) / floor["height"] * 8
        assert [x, y] == pytest.approx(
            [np.interp(0.3 * plan.makespan, times, place) for place in places], abs=0.1
        )


def test_play_runs_from_the_start_until_it_is_paused(plan, show, tmp_path):
    mgsp.write_report(plan, tmp_path / "page.html")
    page = show("page.html")
    page.clock.install(time=0)
    page.clock.pause_at(60)
    page.click("#play")
    page.clock.run_for(2000)
    page.get_by_role("button", name="Pause").click()
    page.clock.run_for(2000)
    assert int(page.input_value("#time")) == pytest.approx(100, abs=2)


def test_a_run_shows_both_paths_and_its_events_and_names_stay_text(run, command, show):
    run.save("run.json")
    assert command("report", "run.json", "--title", MARKUP)[0] == 0
    page = show("run.html")
    assert page.title() == page.inner_text("h1") == MARKUP
    assert page.locator("#robots bdi").all_text_contents() == [MARKUP, FORMULA]
    assert page.locator("img").count() == 0
    planned, driven = (
        page.locator(kind).first.evaluate("(path) => path.getTotalLength()") / 1000 * 16
        for kind in (".planned", ".trail")
    )
    assert planned == pytest.approx(run.plan.routes[0].length, rel=0.01)
    assert 0 < driven <= 10 * 0.5
    page.locator("#events li", has_text=f"{MARKUP} has fallen silent").locator(
        "button"
    ).first.click()
    assert float(page.inner_text("#now").split()[-2]) == pytest.approx(run.events[0].time, abs=0.3)
    assert page.locator("#unseen tr").count() - 1 == page.locator(".place").count() > 0


def test_other_methods_are_compared_on_request_in_lines_that_differ_without_colour(
    plan, command, show
):
    plan.save("plan.json")
    assert command("report", "plan.json", "--compare")[0] == 0
    page = show("plan.html")
    expect(page.locator("#curves th[scope=row]")).to_have_text(["Planned", "Greedy", "Paper"])
    lines = page.locator("#chart polyline").all()
    assert len({line.get_attribute("stroke-dasharray") for line in lines}) == 3
    shares = [
        float(text.strip("%")) for text in page.locator("#robots td:last-child").all_inner_texts()
    ]
    assert sum(shares) == pytest.approx(100 * plan.coverage, abs=0.15)


def test_it_fits_a_small_phone_in_letters_that_can_be_read(run, show, tmp_path):
    mgsp.write_report(run, tmp_path / "page.html", title="W" * 80)
    page = show("page.html", 320, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    assert page.locator("#play").bounding_box()["height"] >= 44
    for label in page.locator("#chart text, .robot text, td").all():
        assert label.bounding_box()["height"] >= 10


def test_without_scripts_it_still_has_routes_and_figures(plan, show, tmp_path):
    mgsp.write_report(plan, tmp_path / "page.html")
    page = show("page.html", java_script_enabled=False)
    assert page.locator(".trail").first.is_visible()
    assert not page.locator("#play").is_visible()
    assert f"{plan.expected_time:.1f}" in page.inner_text("dl")


@pytest.mark.long
def test_a_search_that_is_over_at_once_has_a_page_too(show, tmp_path):
    plan = mgsp.plan_search(room(2, 2), [mgsp.Robot(name="r", start=(1, 1))])
    mgsp.write_report(mgsp.simulate(plan, (1, 1.5)), tmp_path / "page.html", compare=True)
    page = show("page.html")
    page.wait_for_selector("canvas")
    assert page.evaluate(SEEN_SHARE) == 1


def test_with_misses_the_floor_cools_and_candidates_show_once_they_are_sighted(show, tmp_path):
    team = [mgsp.Robot(name=MARKUP, start=(1, 1), detection="1:0.6,2:0.1")]
    plan = mgsp.plan_search(room(8, 4), team, mgsp.Settings(iterations=1, coverage=0.95))
    run = mgsp.simulate(plan, (7, 3), sightings=mgsp.SightingSettings(confirm=True))
    mgsp.write_report(run, tmp_path / "page.html")
    page = show("page.html")
    page.wait_for_selector("canvas")
    at_the_start = """() => {
        const canvas = document.querySelector("canvas");
        const [x, y] = [canvas.width / 8, canvas.height * 0.75];
        return [...canvas.getContext("2d").getImageData(x, y, 1, 1).data];
    }"""
    assert page.evaluate(at_the_start)[1] > 220
    expect(page.locator(".candidate")).to_be_visible()
    page.fill("#time", "0")
    assert page.evaluate(at_the_start) == [0xF4, 0x91, 0x8A, 255]
    expect(page.locator(".candidate")).to_be_hidden()
    assert page.inner_text("#candidates bdi") == MARKUP
