import math
from dataclasses import replace

import pytest
import shapely

from graph_builder.geometry.visibility import Sensor
from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.prior import Prior
from mgsp_planner.mission.belief import SEEN, Belief
from tests.support.floor_plans import room
from tests.support.plans import CORRIDOR

# A disc of radius 3 within a strip of half-width 1.
IN_SIGHT = 2 * (math.sqrt(8) + 9 * math.asin(1 / 3))
LIDAR = Sensor(3.0)


def seen_area(map, history=None):
    return Belief(
        build_team_roadmap(TeamSpace(map, [RobotGeometry((1, 1), 0.22, 3.0)]), 0.1), history=history
    )


def test_coverage_grid_and_unseen_places_are_what_the_position_sees():
    seen = seen_area(CORRIDOR)
    seen.add_looks([(5.0, 1.0, 0.0)], LIDAR)
    grid = seen.grid()
    assert seen.coverage == pytest.approx(IN_SIGHT / 40, abs=0.002)
    assert (grid.cells == SEEN).sum() * grid.resolution**2 == pytest.approx(IN_SIGHT, rel=0.02)
    far, near = seen.unseen_places()
    assert (far.x, near.x) == pytest.approx((14, 1), abs=0.1)
    assert far.probability - near.probability == pytest.approx(0.5, abs=0.002)


def test_a_camera_sees_its_sector_and_a_memory_keeps_it_so():
    seen = seen_area(CORRIDOR)
    seen.add_looks([(5.0, 1.0, math.pi)], Sensor(2.0, 0.8))
    for each in (seen, seen_area(CORRIDOR, seen.history()._replace(grid=None))):
        assert each.coverage == pytest.approx(0.8 * 2**2 / 2 / 40, abs=0.001)


def test_new_prior_reweighs_what_was_seen():
    seen = seen_area(CORRIDOR)
    seen.add_looks([(5.0, 1.0, 0.0)], LIDAR)
    west = replace(CORRIDOR, prior=Prior.from_polygons([(shapely.box(0, 0, 10, 2), 1)], 0))
    assert seen_area(west, seen.history()).coverage == pytest.approx(IN_SIGHT / 20, abs=0.003)


def test_what_a_wall_hid_stays_unseen_when_the_wall_is_gone():
    seen = seen_area(room(20, 2, (6, 0, 6.2, 2)))
    seen.add_looks([(5.0, 1.0, 0.0)], LIDAR)
    for _ in range(3):
        seen = seen_area(CORRIDOR, seen.history())
        assert seen.coverage == pytest.approx((IN_SIGHT / 2 + 2) / 40, abs=0.002)
    seen.add_looks([(5.01, 1.0, 0.0)], LIDAR)
    assert seen.coverage == pytest.approx(IN_SIGHT / 40, abs=0.002)


def test_memory_does_not_grow_while_a_robot_stands_with_a_jittering_pose():
    seen = seen_area(CORRIDOR)
    seen.add_looks(
        [
            (5 + 0.05 * math.sin(tick), 1 + 0.05 * math.cos(0.7 * tick), tick)
            for tick in range(9999)
        ],
        LIDAR,
    )
    assert len(seen.history().looks) <= 25
