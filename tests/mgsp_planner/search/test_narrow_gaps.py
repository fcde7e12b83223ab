"""Gaps that are too narrow for navigation, and those that are only tight."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings

import mgsp
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.mending import mend_roadmaps, mend_space
from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.graphs.team_space import TeamSpace
from mgsp_planner.model.narrow_gaps import narrow_gap_notice
from tests.support.floor_plans import clearance, cluttered_maps, room

NARROW, TIGHT, WIDE = 0.55, 0.7, 1.0


def planned(map, start=(1, 1), margin=0.1, method="auto", **traits):
    robot = mgsp.Robot(name="ant", start=start, **{"sensor_range": 1.5} | traits)
    return mgsp.plan_search(map, [robot], mgsp.Settings(iterations=3, margin=margin, method=method))


def hall_with_a_closet(door):
    """The closet is the 9 m² left of x = 3, and its door is at y = 1.5."""
    wall = (3, 0, 3.1, 1.5 - door / 2), (3, 1.5 + door / 2, 3.1, 3.1)
    return room(14, 6, *wall, (0, 3, 3.1, 6))


def two_halls(near_door):
    """The start is beside a door at y = 1. A wide one is far off."""
    return room(10, 9, (5, 0, 5.1, 1 - near_door / 2), (5, 1 + near_door / 2, 5.1, 7.5))


def uses(plan, line):
    return shapely.LineString(plan.routes[0].path).intersects(shapely.LineString(line))


@pytest.mark.parametrize("method", ["auto", "greedy"])
@pytest.mark.parametrize(("door", "is_used"), [(NARROW, False), (TIGHT, False), (WIDE, True)])
def test_only_a_roomy_gap_is_a_short_cut(door, is_used, method):
    plan = planned(
        two_halls(door), (4.3, 1), method=method, checkpoints=[(6, 1)], return_to_start=True
    )
    assert uses(plan, [(5.05, 0), (5.05, 2)]) == is_used
    assert plan.coverage >= 0.995


def test_what_lies_behind_a_narrow_gap_is_reported_and_not_counted():
    plan = planned(hall_with_a_closet(NARROW), (4, 1))
    assert plan.routes[0].path[:, 0].min() > 3.1
    # The robot sees a fan of the closet through the door.
    assert 6.5 < plan.narrow_area < 9
    assert plan.out_of_reach_area == pytest.approx(plan.narrow_area, abs=0.2)
    assert plan.searchable_area + plan.out_of_reach_area == pytest.approx(plan.map.free.area)
    notice = narrow_gap_notice(plan.team_space())
    assert f"{plan.narrow_area:.1f} m² is not searched" in notice
    run = mgsp.simulate(plan)
    assert (run.outcome.value, run.events[-2].text) == ("exhausted", notice)


@pytest.mark.parametrize("options", [{"margin": 0}, {"min_passage": 0}, {"min_passage": NARROW}])
def test_a_narrow_gap_is_opened_on_request(options):
    plan = planned(hall_with_a_closet(NARROW), (4, 1), **options)
    assert plan.routes[0].path[:, 0].min() < 2
    assert plan.out_of_reach_area < 0.05


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_a_tight_gap_that_is_the_only_way_is_entered_late_straight_and_centred(method):
    def seen_before_entering(plan):
        trajectory = plan.routes[0].trajectory
        return np.interp(trajectory[(trajectory[:, 1] < 3).argmax(), 0], *plan.curve.T)

    tight, wide = (
        planned(hall_with_a_closet(width), (4, 1), method=method) for width in (TIGHT, WIDE)
    )
    # The hall is 88% of the floor.
    assert seen_before_entering(tight) > 0.8
    assert seen_before_entering(tight) > seen_before_entering(wide)
    assert tight.coverage >= 0.995
    legs = [
        leg for leg in pairwise(tight.routes[0].path) if (leg[0][0] < 3.05) != (leg[1][0] < 3.05)
    ]
    through = shapely.MultiLineString(legs) & shapely.box(2.5, 0, 3.6, 3)
    assert through.length > 0.9
    assert np.abs(shapely.get_coordinates(through)[:, 1] - 1.5).max() < 0.04


def test_a_robot_that_starts_in_a_narrow_corridor_drives_out_of_it():
    map = room(12, 4, (0, 0, 4, 1), (0.6, 1.55, 4, 4), (0, 3, 1, 4))
    plan = planned(map, (0.3, 2.6))
    assert plan.routes[0].path[0].tolist() == [0.3, 2.6]
    assert clearance(map, plan.routes[0].path) >= 0.22 - 1e-9
    assert plan.coverage >= 0.995
    assert mgsp.simulate(plan).outcome.value == "exhausted"


def test_a_map_with_no_wide_place_is_still_searched_with_a_word():
    plan = planned(room(10, 0.6), (1, 0.3))
    assert plan.coverage >= 0.995
    assert "any gap that it fits" in narrow_gap_notice(plan.team_space())


def test_a_checkpoint_behind_a_narrow_gap_is_refused_by_name():
    with pytest.raises(mgsp.InputError, match=r"narrower than min_passage, 0\.64 m"):
        planned(hall_with_a_closet(NARROW), (4, 1), checkpoints=[(1, 1)])


def test_a_larger_pose_error_asks_for_a_wider_gap_unless_there_is_no_margin():
    robot = mgsp.Robot(name="ant", start=(0, 0), radius=0.3)
    widths = [
        robot.geometry(*arguments).min_passage
        for arguments in [(0.1, 0), (0.5, 0.05), (0.1, 0.15), (0, 1)]
    ]
    assert widths == pytest.approx([0.8, 0.8, 1.0, 0])


@pytest.mark.parametrize(("door", "is_open"), [(0.64, True), (0.635, False)])
def test_a_gap_of_exactly_the_least_passage_is_open(door, is_open):
    space = ConfigurationSpace(hall_with_a_closet(door), 0.22, [(4, 1)], min_passage=0.64)
    assert space.passable.contains(shapely.Point(1, 1)) == is_open


@pytest.mark.long
@settings(max_examples=10)
@given(cluttered_maps())
def test_no_plan_comes_nearer_to_a_wall_than_its_least_passage_allows(map):
    plan = planned(map, sensor_range=2.5, min_passage=0.8)
    assert clearance(map, plan.routes[0].path) > 0.98 * 0.4 - 1e-3
    assert plan.coverage >= 0.994


def halls_with_a_bay():
    """A gap of 0.46 m leads to the right hall. A bay 0.55 m wide opens at 2,1 by a slit."""
    between = (6, 0, 6.2, 2.77), (6, 3.23, 6.2, 5)
    bay = (0, 0.55, 1.85, 1), (2.15, 0.55, 6, 1), (4, 0, 6, 1)
    return room(12, 5, *between, *bay)


def team_at(*starts):
    return [mgsp.Robot(name=name, start=start) for name, start in zip("ab", starts, strict=True)]


IN_THE_HALL, IN_THE_BAY = (1, 3), (1, 0.275)


@pytest.mark.parametrize("method", ["auto", "greedy"])
@pytest.mark.parametrize("confined", [0, 1])
def test_a_confined_robot_is_named_and_leaves_the_others_their_clearance(confined, method):
    map, starts = halls_with_a_bay(), [IN_THE_HALL, IN_THE_HALL]
    starts[confined] = IN_THE_BAY
    plan = mgsp.plan_search(map, team_at(*starts), mgsp.Settings(iterations=3, method=method))
    assert clearance(map, plan.routes[1 - confined].path) >= 0.31
    assert clearance(map, plan.routes[confined].path) >= 0.22
    assert plan.coverage >= 0.995
    # The right hall has 29 m², of which a fan is seen through the gap.
    assert 15 < plan.narrow_area < 29
    notice = narrow_gap_notice(plan.team_space())
    assert notice.startswith(f"{'ab'[confined]} has no place 0.64 m wide")
    assert f"{plan.narrow_area:.1f} m² is not searched" in notice


@pytest.mark.parametrize("unmapped", [shapely.Polygon(), shapely.box(3.5, 3.8, 4.2, 5)])
def test_a_mission_keeps_the_clearance_beside_a_confined_robot(unmapped):
    map = halls_with_a_bay()
    plan = mgsp.plan_search(map, team_at(IN_THE_HALL, IN_THE_BAY), mgsp.Settings(iterations=3))
    run = mgsp.simulate(plan, world=mgsp.Map(map.free - unmapped))
    # Scans narrow the fan that is seen through the gap.
    assert run.coverage >= (0.995 if unmapped.is_empty else 0.98)
    assert run.claimed_coverage == pytest.approx(run.coverage, abs=0.004)
    assert (run.corrected_map is None) == unmapped.is_empty
    assert run.tracks["a"][:, 1].max() < 6
    assert clearance(map, run.tracks["a"][:, 1:3]) >= 0.3


def test_a_robot_that_starts_in_a_narrow_door_opens_it_to_no_other():
    # The wide door is 7 m further on.
    map, (free, parked) = two_halls(NARROW), team_at((4.3, 1), (5.05, 1))
    team = [replace(free, checkpoints=[(6, 1)]), replace(parked, range_limit=0.5)]
    plan = mgsp.plan_search(map, team, mgsp.Settings(iterations=3))
    assert not uses(plan, [(5.05, 0), (5.05, 2)])
    assert clearance(map, plan.routes[0].path) >= 0.31


def test_robots_that_only_stand_near_a_wall_share_their_roadmap():
    team = team_at((0.225, 2), (3, 0.25))
    assert TeamSpace(room(6, 4), [robot.geometry(0.1) for robot in team]).layers == [0, 0]


def test_a_robot_that_new_walls_confine_leaves_the_others_their_clearance():
    map, starts = halls_with_a_bay(), [IN_THE_HALL, (2, 4.725)]
    geometries = [robot.geometry(0.1) for robot in team_at(IN_THE_HALL, (2, 4))]
    graph = build_team_roadmap(TeamSpace(map, geometries), 0.1)
    pen = shapely.box(0, 3.6, 4.2, 5) - shapely.box(0, 4.45, 4, 5)
    penned = mgsp.Map(map.free - pen)
    space, changed = mend_space(graph.team_space, penned, pen.envelope.buffer(0.1), starts)
    free, confined = mend_roadmaps(graph, space, changed, graph.samples).roadmaps
    walls = penned.free.boundary
    assert shapely.distance(walls, shapely.points(free.places)).min() >= 0.31
    assert free.places[:, 0].max() < 6
    assert confined.places[:, 1].min() >= 4.45 + 0.22
    assert np.ptp(confined.places[:, 0]) > 3
