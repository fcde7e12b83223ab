import json
import math

import numpy as np
import pytest

from mgsp import evaluate
from mgsp.planning import plan_search
from mgsp_base.errors import InputError
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import drive
from tests.support.floor_plans import clearance, room

QUICK = Settings(method="paper", iterations=4)


def team(*starts, **body):
    return [Robot(name=f"r{k}", start=start, **body) for k, start in enumerate(starts)]


@pytest.fixture(scope="module")
def plan():
    map = room(12, 8, (4, 0, 4.2, 6), (8, 2, 8.2, 8))
    return plan_search(map, team((1, 1), (1, 1, 2.0), turn_rate=math.inf, sensor_range=2), QUICK)


def test_turning_takes_the_short_way_round():
    robot = Robot(name="r", start=(0, 0, 3 * math.pi / 2), speed=2, turn_rate=0.5)
    trajectory = drive(robot, np.array([[0, 0], [4, 0], [4, 0], [4, 2.0]]))
    assert trajectory[-1, :3] == pytest.approx([(4 + 2) / 2 + 2 * (math.pi / 2) / 0.5, 4, 2])


def test_a_corridor_scores_its_closed_form():
    length, reach, speed = 40, 4, 0.5
    robot = Robot(name="r", start=(0.05, 0.05), radius=0.01, speed=speed, sensor_range=reach)
    half = evaluate(room(length, 0.1), [robot], [[(0.05, 0.05), (16, 0.05)]])
    assert half.coverage == pytest.approx(20 / length, abs=0.002)
    assert half.expected_time == pytest.approx(16 / 20 * 8 / speed, rel=0.01)
    assert half.searchable_area == pytest.approx(4, rel=0.01)


def test_paths_run_from_the_start_through_the_waypoints_clear_of_the_walls(plan):
    assert plan.coverage > 0.98
    for route in plan.routes:
        points = route.path.tolist()
        assert points[0] == [1, 1]
        places = [points.index(waypoint) for waypoint in route.waypoints.tolist()]
        assert places == sorted(places)
        assert clearance(plan.map, route.path) >= route.robot.radius


def test_robots_in_sealed_rooms_each_search_their_own():
    plan = plan_search(room(12, 5, (6, 0, 6.1, 5)), team((11, 1), (1, 1), sensor_range=1.5), QUICK)
    assert plan.routes[0].path[:, 0].min() > 6 > plan.routes[1].path[:, 0].max()
    assert plan.coverage > 0.98


def test_a_plan_survives_its_file(plan, tmp_path):
    plan.save(tmp_path / "plan.json")
    loaded = Plan.load(tmp_path / "plan.json")
    assert loaded.expected_time == plan.expected_time
    assert loaded.map.free.equals(plan.map.free)
    for route, original in zip(loaded.routes, plan.routes, strict=True):
        assert route.robot == original.robot
        assert (route.path == original.path).all()
        assert (route.waypoints == original.waypoints).all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 99}, "version 99.*upgrade"),
        ({"format": "mgsp-run"}, "give a plan file"),
        ({"robots": []}, "number of robots is 0"),
        ({"robots": [{}]}, r"lacks robots\[0\].name"),
        ({"coverage": "most"}, "damaged"),
    ],
)
def test_a_damaged_plan_is_refused_by_name(plan, tmp_path, changes, cause):
    file = tmp_path / "plan.json"
    plan.save(file)
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))
    with pytest.raises(InputError, match=rf"plan\.json: .*{cause}"):
        Plan.load(file)


def test_a_failed_write_leaves_the_old_file(plan, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    file = tmp_path / "plan.json"
    file.write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        plan.save(file)
    assert [(entry, entry.read_text()) for entry in tmp_path.iterdir()] == [(file, "old")]


def test_a_team_needs_distinct_names():
    with pytest.raises(InputError, match="named 'r0'"):
        plan_search(room(5, 5), team((1, 1)) * 2)
