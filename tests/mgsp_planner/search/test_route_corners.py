"""Which corners of a route Nav2 may take by itself, and which are moved out for it."""

import pytest

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.roadmap import build_roadmap
from mgsp_planner.search.paths.corners import bends, drawn_out
from tests.support.floor_plans import room

ROUND_A_CORNER = [(1.0, 3.35), (4.25, 3.25), (4.35, 1.0)]


def roadmap_of(*obstacles):
    return build_roadmap(ConfigurationSpace(room(8, 6, *obstacles), 0.22, [(1, 4)]), 3, 0.1)


@pytest.mark.parametrize(
    ("obstacles", "expected"),
    [([(0, 0, 4, 3)], (1,)), ([(3.9, 2.9, 4, 3)], ()), ([], ())],
    ids=["a wall", "a post", "nothing"],
)
def test_only_a_corner_round_a_wall_needs_no_goal(obstacles, expected):
    assert bends(roadmap_of(*obstacles), ROUND_A_CORNER) == expected


def test_a_lookout_is_moved_out_as_far_as_the_walls_allow():
    roadmap = roadmap_of()
    assert drawn_out(roadmap, [(1, 3), (6, 3), (2, 3)], 0.25) == [(1, 3), (6.25, 3), (1.75, 3)]
    assert drawn_out(roadmap, [(1, 3), (7.65, 3)], 0.25) == [(1, 3), (7.65, 3)]
