"""Maps as a SLAM node gives them: growing, with a moving origin, and bent by a loop closure."""

import numpy as np
import pytest
import shapely

from graph_builder.geometry.visibility import Sensor
from graph_builder.maps.formats.map_saver import occupancy_of
from graph_builder.maps.grid import Grid
from mgsp_base.pose import Pose
from mgsp_planner.mission.looks import LimitedLook
from mgsp_planner.mission.mapping.evidence import FREE, OCCUPIED, UNOBSERVED
from mgsp_planner.mission.mapping.slam import slam_map_of
from tests.support.floor_plans import room

# A corridor with a buttress every few metres, at uneven distances.
CORRIDOR = room(
    30,
    3,
    *((x, y, x + 0.4, y + 0.8) for x, y in zip(np.arange(2, 29, 2.9), [0, 2.2] * 5, strict=True)),
).free
PLACES = np.column_stack([np.arange(1, 29, 0.25), np.full(112, 1.5)])
LOOKS = [LimitedLook.of("a", Pose(x, y), Sensor(2.0), (x, y), np.full(360, 1.0)) for x, y in PLACES]


def grid_of(free, resolution=0.05):
    return occupancy_of(free, shapely.MultiPolygon(), resolution)


def bent(points):
    """The far end moves 2.7 m sideways and 0.6 m along."""
    return points + np.column_stack([0.02 * points[:, 0], 0.003 * points[:, 0] ** 2])


@pytest.mark.parametrize(
    ("resolution", "origin"), [(0.1, (-3.3, 7.0, 0.0)), (0.025, (4.0, 1.0, 2.0))]
)
def test_cells_keep_their_place_whatever_the_origin(resolution, origin):
    cells = np.kron([[0, 100, -1], [40, 0, 100]], np.ones((20, 20), int))
    centres = (np.array([(x, y) for y in (10, 30) for x in (10, 30, 50)]) @ (1, 1j)) * resolution
    places = centres * np.exp(1j * origin[2]) + complex(*origin[:2])
    observed = slam_map_of(Grid(cells, resolution, origin), None, []).observed
    states = observed.values_at(np.column_stack([places.real, places.imag]))
    assert states.tolist() == [FREE, OCCUPIED, UNOBSERVED, UNOBSERVED, FREE, OCCUPIED]


def test_a_map_that_only_grows_moves_no_look():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    grown = CORRIDOR | shapely.box(-7.3, -4, -0.2, 9)
    assert slam_map_of(grid_of(grown), old, LOOKS).moved is None


def test_looks_move_with_a_loop_closure():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    new = grid_of(shapely.transform(shapely.segmentize(CORRIDOR, 0.5), bent))
    moved = slam_map_of(new, old, LOOKS).moved_looks(LOOKS)
    assert len(moved) == len(LOOKS)
    assert np.hypot(*([it.pose[:2] for it in moved] - bent(PLACES)).T).max() < 0.2


def test_looks_whose_place_is_not_found_are_dropped():
    old = slam_map_of(grid_of(CORRIDOR), None, []).observed
    moved = slam_map_of(grid_of(CORRIDOR & shapely.box(0, 0, 15, 3)), old, LOOKS).moved_looks(LOOKS)
    assert 12 < max(it.pose.x for it in moved) < 17
