"""A user's own sensor model and planner, in the first plan and in every later one."""

import math

import numpy as np
import pytest

import mgsp
from mgsp_planner.model.ending import Outcome
from tests.support.floor_plans import room
from tests.support.missions import told
from tests.support.plugins import Independent, Lanes, Northward, install_into

ROOM = room(8, 5)
ONE_DIES = mgsp.Faults(fail={"bee": 3})


def team(**traits):
    return [
        mgsp.Robot(name="ant", start=(1, 3), **traits),
        mgsp.Robot(name="bee", start=(7, 3), **traits),
    ]


def seen_northward(tracks):
    """Return the share of a grid of places that lay north of a pose, and in its range."""
    places = np.mgrid[0.05:8:0.1, 0.05:5:0.1].reshape(2, -1).T
    offsets = places[:, None] - np.vstack([track[:, 1:3] for track in tracks])
    return ((np.hypot(*offsets.T) <= 2) & (offsets.T[1] > 0)).any(axis=0).mean()


@pytest.fixture
def installed(tmp_path, monkeypatch):
    install_into(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


def test_a_sensor_model_shapes_the_first_plan_and_the_replan():
    settings = mgsp.Settings(iterations=2, coverage=0.85)
    plan = mgsp.plan_search(ROOM, team(sensor_model=Northward()), settings)
    assert min(route.path[:, 1].min() for route in plan.routes) < 0.8
    run = mgsp.simulate(plan, faults=ONE_DIES)
    assert (run.outcome, bool(told(run, "New routes"))) == (Outcome.EXHAUSTED, True)
    assert 0.85 <= run.claimed_coverage <= run.coverage + 0.01
    assert run.coverage == pytest.approx(
        seen_northward(map(densely, run.tracks.values())), abs=0.015
    )


def densely(track):
    times = np.arange(0, track[-1, 0], 0.1)
    return np.column_stack([np.interp(times, track[:, 0], column) for column in track.T])


def test_the_simulated_detector_follows_the_model():
    settings = mgsp.Settings(iterations=1, coverage=0.85)
    plan = mgsp.plan_search(ROOM, team(sensor_model=Northward())[:1], settings)
    at_once = mgsp.SightingSettings(confirm=False)
    north, south = (mgsp.simulate(plan, (1, y), sightings=at_once) for y in (4, 2))
    assert north.time < 0.5 < south.time
    assert south.tracks["ant"][-1, 2] < 2


def test_a_planner_makes_the_first_plan_and_the_replan():
    lanes = Lanes()
    plan = mgsp.plan_search(ROOM, team(sensor_range=2), mgsp.Settings(planner=lanes))
    (first,) = lanes.requests
    assert [robot.name for robot in first.robots] == ["ant", "bee"]
    assert first.probabilities.sum() == pytest.approx(1)
    assert plan.coverage > 0.995
    run = mgsp.simulate(plan, faults=ONE_DIES)
    assert (run.outcome, run.coverage) == (Outcome.EXHAUSTED, pytest.approx(1, abs=0.005))
    assert len(lanes.requests) == 1 + len(told(run, "New routes")) > 1
    assert [robot.name for robot in lanes.requests[1].robots] == ["ant"]


def test_the_routes_of_a_planner_go_round_walls_and_keep_to_the_range():
    class Across:
        def plan(self, request):
            return {"ant": [(7, 3), (1, 3)]}

    divided, ant = (
        room(8, 5, (3.9, 1, 4.1, 5)),
        mgsp.Robot(name="ant", start=(1, 3), range_limit=10),
    )
    (route,) = mgsp.plan_search(divided, [ant], mgsp.Settings(planner=Across())).routes
    assert route.path[:, 1].min() < 1
    assert route.path[-1, :2] == pytest.approx((7, 3))


@pytest.mark.usefixtures("installed")
def test_entry_points_survive_a_file(tmp_path):
    settings = mgsp.Settings(planner="lanes", coverage=0.8)
    plan = mgsp.plan_search(ROOM, team(sensor_model="northward"), settings)
    plan.save(tmp_path / "plan.json")
    again = mgsp.Plan.load(tmp_path / "plan.json")
    assert isinstance(again.routes[0].robot.sensor.model, Northward)
    assert isinstance(again.problem.settings.own_planner(), Lanes)
    assert again.coverage == pytest.approx(plan.coverage)


def test_a_model_without_a_name_is_not_saved_as_a_sure_detector(tmp_path):
    plan = mgsp.plan_search(ROOM, team(sensor_model=Independent()), mgsp.Settings(iterations=1))
    with pytest.raises(mgsp.InputError, match="entry point"):
        plan.save(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


class Returning:
    def __init__(self, goals):
        self.goals = goals

    def plan(self, request):
        return self.goals


@pytest.mark.usefixtures("installed")
@pytest.mark.parametrize(
    ("traits", "planner", "message"),
    [
        ({"sensor_model": "nortward"}, None, "there is northward"),
        ({"sensor_model": Northward}, None, "is no SensorModel"),
        ({"sensor_model": Independent(chance=1.5)}, None, "a chance from 0 to 1"),
        ({"sensor_model": Independent(range=math.nan)}, None, "range"),
        ({}, "lane", "there is lanes"),
        ({}, Returning([(1, 1)]), "by the names ant, bee"),
        ({}, Returning({"ant": [(1, math.nan)]}), "the goals of ant"),
    ],
)
def test_a_faulty_plugin_is_named(traits, planner, message):
    with pytest.raises(mgsp.InputError, match=message):
        mgsp.plan_search(ROOM, team(**traits), mgsp.Settings(planner=planner, iterations=1))
