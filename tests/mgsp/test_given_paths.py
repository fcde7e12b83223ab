"""Paths are scored only where a robot can have driven them, and with the sensor that it had."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

import mgsp
from tests.support.floor_plans import room

GREEDY = mgsp.Settings(method="greedy")
# The door is at the top.
ROOMS = room(10.2, 4, (5, 0, 5.2, 3))
ANT = mgsp.Robot(name="ant", start=(1, 2))
BY_THE_DOOR = [(1, 2), (4.7, 0.5), (4.7, 3.3), (5.5, 3.3), (9.2, 2)]


def recorded(corners, speed=0.5, rate=10):
    """Return rows of x, y and time, for a robot that drives through `corners`."""
    marks = np.r_[0, np.hypot(*np.diff(corners, axis=0).T).cumsum()]
    times = np.arange(0, marks[-1] / speed, 1 / rate)
    return np.column_stack(
        [*(np.interp(times * speed, marks, axis) for axis in np.transpose(corners)), times]
    )


@pytest.mark.parametrize(
    "path",
    [[(1, 2), (9.2, 2)], [(1, 2, 0), (9.2, 2, 16.4)], recorded([(1, 2), (9.2, 2)])],
    ids=["waypoints", "timed", "recorded"],
)
def test_a_path_through_a_wall_is_refused_with_its_robot_place_and_time(path):
    with pytest.raises(mgsp.InputError, match=r"ant crosses a wall at 5,2, at 8\.0 s"):
        mgsp.evaluate(ROOMS, [ANT], [path])
    with pytest.raises(mgsp.InputError, match="crosses a wall at 5,2"):
        mgsp.plan_search(ROOMS, [ANT], GREEDY, seen=[path])


@pytest.mark.parametrize(("speed", "rate"), [(25, 10), (25, 30), (25, 1000), (4, 10), (4, 1)])
def test_an_impossible_speed_is_refused_unless_the_robot_makes_it(speed, rate):
    path, hall = recorded([(1, 2), (21, 2)], speed, rate), room(22, 4)
    with pytest.raises(mgsp.InputError, match=f"ant moves at {speed} m/s from 1,2 at 0.0 s"):
        mgsp.evaluate(hall, [ANT], [path])
    assert mgsp.evaluate(hall, [replace(ANT, speed=speed)], [path]).coverage > 0.85


def test_the_command_names_a_robot_as_its_file_does(command):
    Path("rooms.wkt").write_text(ROOMS.free.wkt)
    Path("paths.csv").write_text("robot,x,y\nant,1,1\nbee,1,2\nbee,9,2\n")
    status, said = command("evaluate", "paths.csv", "--map", "rooms.wkt")
    assert (status, "paths.csv: bee crosses a wall" in said) == (2, True)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rate", [2, 10, 100])
def test_a_noisy_recording_scores_like_the_true_path(seed, rate):
    true = recorded(BY_THE_DOOR, rate=rate)
    noise = np.random.default_rng(seed).uniform(-0.1, 0.1, true.shape) * (1, 1, 0)
    noisy = true + noise + (0.25, -0.25, 0)
    assert not ROOMS.free.covers(shapely.LineString(noisy[:, :2]))
    expected = mgsp.evaluate(ROOMS, [ANT], [true]).coverage
    assert mgsp.evaluate(ROOMS, [ANT], [noisy]).coverage == pytest.approx(expected, abs=0.05)


def test_a_pose_that_strays_past_a_thin_wall_sees_nothing_there():
    map, true = room(10, 4, (5, 0, 5.05, 3.2)), recorded([(4.8, 0.3), (4.8, 1.2)])
    stray = true.copy()
    stray[8, 0] = 5.07
    expected = mgsp.evaluate(map, [ANT], [true]).coverage
    assert mgsp.evaluate(map, [ANT], [stray]).coverage == pytest.approx(expected, abs=0.002)


def test_a_jump_across_a_wall_and_a_gap_round_it_still_score():
    true = recorded(BY_THE_DOOR)
    expected, jumped = mgsp.evaluate(ROOMS, [ANT], [true]).coverage, true.copy()
    jumped[60:70, 0] += 3
    assert mgsp.evaluate(ROOMS, [ANT], [jumped]).coverage == pytest.approx(expected, abs=0.01)
    assert (
        0.8 < mgsp.evaluate(ROOMS, [ANT], [np.vstack([true[:80], true[170:]])]).coverage < expected
    )


@pytest.mark.parametrize(
    ("map", "start"),
    [(ROOMS, (1, 2)), (mgsp.Map(shapely.box(-1, -1, 1, 20)), (0, 0, np.pi / 2))],
    ids=["rooms", "up from the origin"],
)
def test_the_tracks_of_a_run_score_as_they_are(map, start):
    team = [replace(ANT, start=start)]
    run = mgsp.simulate(mgsp.plan_search(map, team, GREEDY))
    (track,) = run.tracks.values()
    for paths in (run.tracks, [track], [track.tolist()], [track[:, [1, 2, 0, 3]]]):
        score = mgsp.evaluate(map, team, paths)
        assert (score.coverage, score.makespan) == pytest.approx(
            (run.coverage, run.time), abs=0.002
        )


def test_a_team_that_drives_as_planned_is_not_late_for_its_shared_start(command):
    team = [replace(ANT, name=name, start=(1, 1)) for name in "abcd"]
    plan = mgsp.plan_search(room(24, 12), team, GREEDY)
    assert plan.start_wait > 0.06 * plan.expected_time
    mgsp.simulate(plan).save("run.json")
    assert abs(float(re.search(r"as driven, (.*)%", command("evaluate", "run.json")[1])[1])) < 4
    assert "As planned" not in command("evaluate", "run.json", "--sensor-range", 1)[1]


@pytest.mark.parametrize(
    "sensor", [{"sensor_range": 1.5}, {"field_of_view": 1.0}, {"detection": "3:0.1"}], ids=str
)
def test_an_earlier_search_counts_with_the_sensors_that_it_had(command, sensor):
    hall = room(20, 8)
    earlier = mgsp.simulate(mgsp.plan_search(hall, [replace(ANT, **sensor)], GREEDY), max_time=40)
    assert 0.2 < earlier.coverage < 0.7
    today = [replace(ANT, sensor_range=4)]
    # A robot that stands in the corner and sees next to nothing adds nothing.
    idle = mgsp.evaluate(hall, [replace(ANT, sensor_range=0.5)], [[(1, 2)]], seen=earlier)
    assert idle.coverage == pytest.approx(earlier.coverage, abs=0.006)

    earlier.save("run.json")
    Path("hall.wkt").write_text(hall.free.wkt)
    flags = "--start 1,2 --sensor-range 4 --seen run.json --method greedy --output plan.json"
    assert command("plan", "hall.wkt", *flags.split())[0] == 0
    assert json.loads(Path("plan.json").read_text())["version"] == 2
    plan = mgsp.Plan.load("plan.json")
    run = mgsp.simulate(plan)
    both = [*(replace(route.robot, name="old") for route in earlier.plan.routes), *today]
    tracks = [*earlier.tracks.values(), *run.tracks.values()]
    assert mgsp.evaluate(hall, both, tracks).coverage > 0.994
    assert plan.scoring().coverage == pytest.approx(plan.coverage)


def test_what_was_hidden_from_an_earlier_search_is_not_taken_as_seen(caplog):
    hall, screen = room(30, 4), shapely.box(10, 2.6, 16, 2.8)
    world = mgsp.Map(hall.free - screen)
    earlier = mgsp.simulate(mgsp.plan_search(hall, [ANT], GREEDY), world=world, lidar_range=0)
    plan = mgsp.plan_search(hall, [ANT], GREEDY, seen=earlier)
    assert "walls that this map lacks" in caplog.text
    assert shapely.LineString(plan.routes[0].path).dwithin(screen, 1)
