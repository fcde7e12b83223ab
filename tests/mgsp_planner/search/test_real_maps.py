"""Maps as people have them: noisy, far from their origin, sprawling, or public."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings

import mgsp
from mgsp_planner.model.scenario import ScenarioBuilder
from tests.support.floor_plans import clearance, map_from_occupancy, seeds

GREEDY = mgsp.Settings(method="greedy")


def two_rooms(random=None):
    """Cells of 5 cm, with a door in the wall between. Luck adds specks, rays and gaps."""
    cells = np.full((200, 320), -1)
    cells[38:162, 38:282], cells[40:160, 40:280] = 100, 0
    cells[40:130, 159:161] = 100
    if random is not None:
        specks = random.integers((65, 65), (160, 280), (24, 2))
        specks = specks[np.abs(specks[:, 1] - 160) > 30]
        cells[tuple(specks.T)] = random.choice([100, -1], len(specks))
        for column in random.integers(45, 275, 8):
            cells[:40, column] = 0
        for row in random.integers(42, 120, 4):
            cells[row : row + 3, 159:161] = 0
    return cells


@pytest.mark.long
@settings(max_examples=5)
@given(seeds)
def test_noise_hardly_changes_a_plan_and_no_path_touches_a_cell_that_is_not_free(seed):
    robots, cells = [mgsp.Robot(name="r", start=(2.6, 2.6))], two_rooms(np.random.default_rng(seed))
    clean, noisy = (
        mgsp.plan_search(
            map_from_occupancy(grid, 0.05, (0, 0, 0)), robots, mgsp.Settings(iterations=3)
        )
        for grid in (two_rooms(), cells)
    )
    assert noisy.coverage > 0.99
    assert noisy.expected_time < 1.3 * clean.expected_time
    rows, columns = np.nonzero(cells)
    blocked = shapely.box(*(0.05 * np.array([columns, rows, columns + 1, rows + 1])))
    assert shapely.distance(shapely.LineString(noisy.routes[0].path), blocked).min() >= 0.22


def test_a_map_in_utm_plans_like_the_same_one_at_the_origin():
    plans = []
    for x, y in ((0, 0), (458_000, 5_548_000)):
        map = map_from_occupancy(two_rooms(), 0.05, (x, y, 0))
        plans.append(mgsp.plan_search(map, [mgsp.Robot(name="r", start=(x + 3, y + 3))], GREEDY))
        assert clearance(map, plans[-1].routes[0].path) >= 0.22
    assert plans[1].expected_time == pytest.approx(plans[0].expected_time, rel=0.1)


def test_a_slanted_tunnel_in_a_vast_bounding_box_has_its_closed_form():
    map = mgsp.Map(shapely.LineString([(0, 0), (600, 800)]).buffer(0.5, cap_style="flat"))
    plan = mgsp.plan_search(map, [mgsp.Robot(name="r", start=(0.6, 0.8), turn_rate=np.inf)], GREEDY)
    assert plan.searchable_area == pytest.approx(1000)
    assert plan.expected_time == pytest.approx(1000 / 2 / 0.5, rel=0.03)


@pytest.mark.long
def test_every_public_map_plans_with_no_start_given(data):
    files = [*data.glob("maps/*/*.yaml"), *data.glob("polygons/*.txt")]
    assert files
    for file in files:
        # The largest is 240 x 310 m, which takes a minute with the usual range.
        robot = {"name": "r", "sensor_range": 20 if "2p04" in file.name else 3}
        scenario = ScenarioBuilder(file, robots=[robot]).load()
        plan = mgsp.plan_search(scenario.map, scenario.robots, GREEDY)
        assert plan.coverage > 0.99, file
        assert clearance(scenario.map, plan.routes[0].path) >= 0.22, file
