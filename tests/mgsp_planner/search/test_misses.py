"""Plans for detectors that miss."""

import json
import math
from itertools import product

import numpy as np
import pytest
import shapely

import mgsp
from tests.support.plugins import Independent

QUICK = mgsp.Settings(iterations=3, coverage=0.95)
ROOM = mgsp.Map(shapely.box(0, 0, 9, 6) - shapely.box(4, 0, 4.2, 4))


def robot(detection, name="r", start=(1, 1), **traits):
    return mgsp.Robot(name=name, start=start, detection=detection, **traits)


def test_a_plan_beats_the_sure_detectors_plan_driven_to_and_fro():
    team = [robot("0.7:0.4,2:0.05")]
    plan = mgsp.plan_search(ROOM, team, QUICK)
    sure = mgsp.plan_search(ROOM, [robot("sure", sensor_range=2)], QUICK).routes[0].path
    repeated = mgsp.evaluate(ROOM, team, [np.vstack([sure, sure[::-1]] * 4)])
    assert plan.coverage >= 0.95
    assert plan.time_to_90 < 0.9 * (repeated.time_to_90 or repeated.makespan)


def test_between_two_likely_spots_a_plan_is_as_good_as_the_best_of_all_schedules():
    """A weak detector must linger at each spot, and come back. All stays are tried, in steps."""
    spots, weights, rate, trip = (1.0, 5.0), (0.7, 0.3), -math.log(0.9), 3.2 / 0.5
    areas = [
        (shapely.Point(x, 0.5).buffer(0.02), weight)
        for x, weight in zip(spots, weights, strict=True)
    ]
    corridor = mgsp.Map(shapely.box(0, 0, 6, 1), prior=mgsp.Prior.from_polygons(areas, 0))

    def expected_time(stays):
        left, time, total = list(weights), 0.0, 0.0
        for visit, seconds in enumerate([*stays, 200]):
            spot = visit % 2
            least_left = max(0.05 - left[1 - spot], 1e-9)
            seconds = min(seconds, math.log(left[spot] / least_left) / rate)
            found = left[spot] * -math.expm1(-rate * seconds)
            total += found * (time + 1 / rate) - (left[spot] - found) * seconds
            left[spot], time = left[spot] - found, time + seconds + trip
        return total / 0.95 if sum(left) < 0.0501 else math.inf

    best = min(map(expected_time, product(range(2, 40, 3), repeat=3)))
    team = [robot((), start=(1.0, 0.5), turn_rate=math.inf, sensor_model=Independent(0.1, 0.4))]
    plan = mgsp.plan_search(corridor, team, mgsp.Settings(iterations=8, coverage=0.95))
    assert sum(plan.routes[0].waits) > 20
    assert plan.expected_time == pytest.approx(best, rel=0.06)


def test_a_strong_detector_hardly_waits():
    plan = mgsp.plan_search(ROOM, [robot("2:0.95")], QUICK)
    assert sum(plan.routes[0].waits) < 0.05 * plan.makespan


def test_a_mixed_team_keeps_its_limits_and_its_plan_survives_the_file(tmp_path):
    team = [
        robot("1:0.1,2:0.05", "weak", range_limit=12, return_to_start=True),
        robot("1:0.7,3:0.2", "camera", field_of_view=1.2, checkpoints=[(8, 1)]),
        robot("sure", "sure", sensor_range=0.8),
    ]
    plan = mgsp.plan_search(ROOM, team, QUICK)
    assert plan.coverage >= 0.95
    assert plan.routes[0].length <= 12
    plan.save(tmp_path / "plan.json")
    stored = json.loads((tmp_path / "plan.json").read_text())["robots"]
    assert all(np.diff(np.array(route["path"])[:, 2]).min(initial=0) >= 0 for route in stored)
    for old, new in zip(plan.routes, mgsp.Plan.load(tmp_path / "plan.json").routes, strict=True):
        assert new.robot == old.robot
        assert new.path == pytest.approx(old.path)


def test_a_coverage_of_one_is_refused():
    with pytest.raises(mgsp.InputError, match="never reaches"):
        mgsp.plan_search(ROOM, [robot("2:0.5")], mgsp.Settings(coverage=1))
