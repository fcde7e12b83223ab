"""The belief against closed forms, and as a function of the log."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mgsp
from graph_builder.geometry.sensors import Sensor
from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.maps.prior import Prior
from mgsp_base.pose import Pose
from mgsp_planner.mission.belief.belief import Belief, Rebuild
from mgsp_planner.mission.belief.figures import SEEN, in_view_grid, missed_grid, unseen_places
from mgsp_planner.mission.inputs import Decide, GiveHint, Order
from mgsp_planner.mission.observations import records
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.observations.records import Look, MapReplaced, PoseJumped
from mgsp_planner.model.find import Verdict
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from search_sim.embedded.simulation import Setup, Simulation
from tests.support.floor_plans import room
from tests.support.missions import step_until
from tests.support.plans import CORRIDOR

# A disc of radius 3 within a strip of half-width 1.
IN_SIGHT = 2 * (math.sqrt(8) + 9 * math.asin(1 / 3))
LIDAR = Sensor(3.0)
ROBOT = mgsp.Robot(name="a", start=(1, 1))


@cache
def prepared(map):
    problem = SearchProblem(map, (ROBOT,))
    return problem, PreparedRoadmap(problem, build_team_roadmap(problem.team_space(), 0.1))


def log_of(*poses, sensor=LIDAR, **more):
    log = Log()
    for pose in poses:
        log.add(Look(log.stamp("a"), Pose(*pose), sensor, **more))
    return log


def coverage(log, map=CORRIDOR):
    return Belief(log, *prepared(map)).tally.coverage


def settled(belief):
    belief.catch_up()
    while job := belief.rebuild():
        job.run()
        belief.adopt(job)
    return belief


def test_coverage_grid_and_unseen_places_are_what_the_position_sees():
    belief = Belief(log_of((5, 1)), *prepared(CORRIDOR))
    grid = missed_grid(belief)
    assert belief.tally.coverage == pytest.approx(IN_SIGHT / 40, abs=0.002)
    assert (grid.cells == SEEN).sum() * grid.resolution**2 == pytest.approx(IN_SIGHT, rel=0.02)
    far, near = unseen_places(belief)
    assert (far.x, near.x) == pytest.approx((14, 1), abs=0.1)
    assert far.probability - near.probability == pytest.approx(0.5, abs=0.002)


def test_a_camera_sees_its_sector():
    log = log_of((5, 1, math.pi), sensor=Sensor(2.0, 0.8))
    assert coverage(log) == pytest.approx(0.8 * 2**2 / 2 / 40, abs=0.001)


def test_new_prior_reweighs_what_was_seen():
    west = replace(CORRIDOR, prior=Prior.from_polygons([(shapely.box(0, 0, 10, 2), 1)], 0))
    assert coverage(log_of((5, 1)), west) == pytest.approx(IN_SIGHT / 20, abs=0.003)


def test_what_a_wall_hid_stays_unseen_when_the_wall_is_gone():
    belief = Belief(log := log_of((5, 1)), *prepared(room(20, 2, (6, 0, 6.2, 2))))
    for _ in range(3):
        log.add(MapReplaced(log.stamp(), in_view_grid(belief)))
        belief.change_map(*prepared(CORRIDOR))
        assert settled(belief).tally.coverage == pytest.approx((IN_SIGHT / 2 + 2) / 40, abs=0.002)
    log.add(Look(log.stamp("a"), Pose(5.01, 1), LIDAR))
    assert settled(belief).tally.coverage == pytest.approx(IN_SIGHT / 40, abs=0.002)


def test_a_place_must_be_in_sight_from_both_sides_of_the_pose_error():
    """Through a slit, the views from 0.3 m to either side have next to nothing in common."""
    walled = room(8, 6, (3, 0, 3.05, 2.6), (3, 3.4, 3.05, 6))

    def beyond_the_wall(error):
        log = log_of((2, 3), sensor=Sensor(5.0), error=error)
        tally = Belief(log, *prepared(walled)).tally
        return np.ptp(tally.samples[(tally.left == 0) & (abs(tally.samples[:, 0] - 6) < 0.05), 1])

    # The edge of the view runs from the viewpoint past the slit's far corner.
    assert beyond_the_wall(0.0) == pytest.approx(2 * 0.4 * 4 / 1.05, abs=0.1)
    assert beyond_the_wall(0.3) == pytest.approx(2 * (0.3 + 0.1 * 4 / 1.05), abs=0.15)


@pytest.mark.parametrize(("undoes", "discs"), [(False, 1), (True, 2)])
def test_a_jump_voids_the_looks_before_it_until_it_is_undone(undoes, discs):
    log = log_of((3, 1))
    for x, record in ((9, PoseJumped), (15, lambda stamp: PoseJumped(stamp, undoes))):
        log.add(record(log.stamp("a")))
        log.add(Look(log.stamp("a"), Pose(x, 1), LIDAR))
    assert coverage(log) == pytest.approx(discs * IN_SIGHT / 40, abs=0.003)


@cache
def eventful_mission():
    """It has scans, misses, a jump, a late trail, a blockage, hints, sightings and a verdict."""
    hall = room(10, 5, (5, 0, 5.2, 3))
    team = [
        mgsp.Robot(name="ant", start=(1, 1), detection="1:0.7,2:0.2"),
        mgsp.Robot(name="bee", start=(7, 1), sensor_range=2),
    ]
    plan = mgsp.plan_search(hall, team, mgsp.Settings(method="greedy"))
    faults = mgsp.Faults(
        jumps=[("ant", 4, math.inf, 0.5, 0)],
        silent={"bee": (2, 6)},
        stuck={"bee": (6, 30)},
        decoys=2,
    )
    world = mgsp.Map(hall.free - shapely.box(2.5, 2.5, 3.2, 3.2))
    simulation = Simulation.of_plan(plan, Setup(faults=faults, world=world, iterations=1))
    step_until(simulation, lambda: simulation.mission.finds and simulation.world.time > 10)
    simulation.tell(Decide(1, Verdict.REJECTED), GiveHint([(0, 0), (3, 0), (0, 3)], 0.4))
    simulation.tell(GiveHint([(9, 4), (10, 4), (10, 5)], is_cleared=True))
    step_until(simulation, lambda: simulation.mission.belief.blockages.zones)
    return simulation.mission


def all_of(belief):
    observed = belief.live_map.observed()
    return (
        belief.coverage.exposure.missed.round(9).tobytes(),
        belief.coverage.weights.tobytes(),
        belief.coverage.cleared.tobytes(),
        observed.values_at(belief.coverage.targets.centres).tobytes(),
        [candidate.to_json() for candidate in belief.candidates.all],
        belief.blockages.by_kind(),
    )


@settings(max_examples=6)
@given(st.randoms(use_true_random=True), st.integers(1, 8))
def test_the_belief_is_the_same_in_whatever_order_and_however_often_records_come(random, batches):
    mission = eventful_mission()
    whole, problem = mission.log.between(0), mission.belief.problem
    kinds = (
        records.Scanned,
        PoseJumped,
        records.Blocked,
        records.Hinted,
        records.Sighted,
        records.Decided,
    )
    assert {type(record) for record in whole} >= {Look, *kinds}
    roadmap = PreparedRoadmap(problem, mission.belief.roadmap.first)
    mixed = random.sample(twice := whole + random.sample(whole, len(whole) // 2), len(twice))
    belief, job = Belief(log := Log(), problem, roadmap), None
    for batch in range(batches):
        for record in mixed[batch::batches]:
            log.add(record)
        belief.catch_up()
        # Records also come while the belief is being derived anew.
        if job:
            belief.adopt(job)
        if job := belief.rebuild():
            job.run()
    if job:
        belief.adopt(job)
    assert all_of(settled(belief)) == all_of(Belief(Log(whole), problem, roadmap))


def test_the_coverage_that_a_mission_keeps_through_map_updates_is_that_of_its_log():
    belief = eventful_mission().belief
    kept = belief.coverage.exposure.missed.copy()
    assert belief.live_map.version.corrections
    log = eventful_mission().log
    again = Rebuild(
        log.between(0),
        belief.problem,
        belief.roadmap,
        None,
        (belief.coverage.targets, belief.coverage.sight),
    )
    assert again.work().coverage.exposure.missed == pytest.approx(kept, abs=1e-6)


def test_the_log_grows_slowly_while_robots_stand_with_jittering_poses():
    plan = mgsp.plan_search(CORRIDOR, [ROBOT], mgsp.Settings(method="greedy"))
    simulation = Simulation.of_plan(
        plan, Setup(faults=mgsp.Faults(pose_noise=0.05), lidar_range=10)
    )
    simulation.tell(Order.PAUSE)
    before = len(step_until(simulation, lambda: simulation.world.time > 20).mission.log)
    step_until(simulation, lambda: simulation.world.time > 120)
    assert 0 < len(simulation.mission.log) - before <= 22
