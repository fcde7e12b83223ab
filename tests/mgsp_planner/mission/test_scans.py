"""Whole searches with lidars, judged on the true world by where the robots really were."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

import mgsp
from mgsp_planner.mapping.blank_map import blank_map, blank_roadmap
from mgsp_planner.mission.belief.figures import missed_grid
from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from search_sim.embedded.simulation import Setup, Simulation
from tests.support.floor_plans import room
from tests.support.missions import step_until

WALL = (5.9, 0, 6.1, 2), (5.9, 3, 6.1, 5)
HALL, TWO_ROOMS, NEAR_ROOM = room(8, 5), room(10, 5, *WALL), room(5.9, 5)
CUPBOARD = room(8, 5, (3, 0.9, 3.5, 4.1))
TEAM = mgsp.Robot(name="a", start=(1, 2.5)), mgsp.Robot(name="b", start=(1, 1))


@cache
def plan(map, **settings):
    return mgsp.plan_search(map, TEAM, mgsp.Settings(method="greedy", **settings))


def finished(simulation):
    run = simulation.finish()
    assert run.min_separation > 0.5
    return run


def searched(search, world, **setup):
    return finished(Simulation.of_plan(search, Setup(world=world, iterations=1, **setup)))


def exploring(world, **setup):
    setup = Setup(world=world, lidar_range=10, iterations=1, **setup)
    return Simulation.without_map(TEAM, mgsp.Settings(), setup)


def true_coverage(run, world):
    paths = [track[:, 1:3] for track in run.tracks.values()]
    return mgsp.evaluate(world, TEAM, paths, margin=0.1).coverage


def test_what_a_cupboard_hides_is_searched_and_nobody_drives_into_it():
    run = searched(plan(HALL), CUPBOARD)
    assert (run.outcome.value, true_coverage(run, CUPBOARD) > 0.99) == ("exhausted", True)
    assert not any("cannot get to" in event.text for event in run.events)
    blocked, opened = run.map_changes()
    assert (blocked.area, opened.area) == pytest.approx((0.5 * 3.2, 0), abs=0.4)


def test_an_exact_map_is_left_alone():
    blind, run = (searched(plan(TWO_ROOMS), None, lidar_range=reach) for reach in (0, 10))
    assert run.corrected_map is None
    assert run.time == pytest.approx(blind.time, rel=0.02)


def test_an_open_door_adds_the_room_behind_it(tmp_path):
    run = searched(plan(NEAR_ROOM), TWO_ROOMS)
    assert (run.outcome.value, true_coverage(run, TWO_ROOMS) > 0.99) == ("exhausted", True)
    assert (run.map.free ^ TWO_ROOMS.free).area < 1.5

    run.save(tmp_path / "run.json")
    mgsp.save_map(mgsp.Run.load(tmp_path / "run.json").corrected_map, tmp_path / "map.yaml")
    assert (mgsp.read_map(tmp_path / "map.yaml").free ^ TWO_ROOMS.free).area < 1.5


@pytest.mark.parametrize("layer", ["boundary", pytest.param("keep_out", marks=pytest.mark.long)])
def test_layers_hold_in_space_that_scans_add(layer):
    area = shapely.box(-1, -1, 7.5, 6) if layer == "boundary" else shapely.box(7.5, -1, 11, 6)
    run = searched(plan(replace(NEAR_ROOM, **{layer: area})), TWO_ROOMS)
    assert run.outcome.value == "exhausted"
    assert max(track[:, 1].max() for track in run.tracks.values()) < 7.5 - 0.2
    assert run.map.free.bounds[2] == pytest.approx(7.5 if layer == "boundary" else 10, abs=0.2)


def test_a_room_that_furniture_shuts_off_is_not_called_searched():
    run = searched(plan(TWO_ROOMS), room(10, 5, *WALL, (5.4, 1.7, 5.9, 3.3)))
    assert run.outcome.value == "incomplete"
    assert "shuts off about 20 m² round" in run.reason
    assert run.out_of_reach_area == pytest.approx(19.5, abs=1)


def test_a_detector_that_sees_over_furniture_finds_what_lies_on_it():
    run = searched(plan(HALL, scans_hide=False), CUPBOARD, object_at=(3.3, 3.9))
    assert (run.outcome.value, run.time < 1) == ("found", True)


def test_with_no_map_everything_is_seen_in_spite_of_faults():
    faults = {"people": 3, "pose_noise": 0.04, "fail": {"b": 6}}
    run = finished(exploring(TWO_ROOMS, faults=mgsp.Faults(**faults)))
    assert (run.outcome.value, true_coverage(run, TWO_ROOMS) > 0.99) == ("exhausted", True)
    assert run.areas.searchable == pytest.approx(TWO_ROOMS.free.area, rel=0.05)


def test_a_frontier_is_visited_however_little_it_adds_to_the_coverage():
    simulation = Simulation.without_map(
        TEAM,
        mgsp.Settings(coverage=0.3),
        Setup(world=room(10, 5, (2, 1.5, 2.2, 5), *WALL), lidar_range=10),
    )
    assert finished(simulation).unknown_area < 1.5


def test_open_ground_ends_at_the_time_limit_and_says_what_is_unknown():
    run = finished(exploring(mgsp.Map(shapely.box(-99, -99, 99, 99)), max_time=3))
    assert (run.outcome.value, run.reason) == ("incomplete", "its time of 3 s is over")
    assert run.unknown_area > 100


def test_a_search_with_no_map_goes_on_from_its_file(tmp_path):
    simulation = exploring(TWO_ROOMS)
    while simulation.world.time < 12:
        simulation.step()
    old = simulation.mission
    SavedMission.of(old).save(tmp_path / "state.json")
    saved = SavedMission.load(tmp_path / "state.json")
    team = tuple(replace(robot.robot, start=robot.pose) for robot in saved.robots)
    problem = replace(old.belief.problem, map=blank_map(team), robots=team)
    roadmap = PreparedRoadmap(
        problem, blank_roadmap(problem, [robot.geometry(0.1) for robot in team])
    )
    simulation.mission = saved.restore(problem, roadmap, 99)
    step_until(simulation, lambda: simulation.mission.belief.roadmap is not roadmap)

    def seen_area(mission):
        return np.count_nonzero(missed_grid(mission.belief).cells == 0) * 0.01

    assert seen_area(simulation.mission) == pytest.approx(seen_area(old), rel=0.1)
    run = finished(simulation)
    assert (run.outcome.value, true_coverage(run, TWO_ROOMS) > 0.99) == ("exhausted", True)


def test_looks_through_a_wall_that_is_gone_count_once_a_robot_has_passed():
    given, world = (
        room(10, 4, (4.9, 0, 5.1, 3)),
        room(10, 4, (4.9, 0, 5.1, 0.5), (4.9, 2.5, 5.1, 3)),
    )
    team = [mgsp.Robot(name="ant", start=(1, 1))]
    plan = mgsp.plan_search(given, team, mgsp.Settings(iterations=1))
    run = mgsp.simulate(plan, world=world)
    assert (run.outcome.value, run.coverage > 0.99) == ("exhausted", True)
    assert run.map_changes()[1].area > 0.3
    assert run.time < 1.3 * plan.makespan
