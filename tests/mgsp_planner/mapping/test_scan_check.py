"""Scans from a pose like AMCL's, whose heading is off and whose stated error is large."""

import math

import numpy as np
import pytest

from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from mgsp_planner.mapping.evidence import FLOOR, FREE
from mgsp_planner.mapping.live_map import LiveMap
from mgsp_planner.mapping.rays import rays_of
from mgsp_planner.mapping.scan_check import Fit, ScanCheck
from search_sim.embedded.lidar import Lidar
from tests.support.floor_plans import room

# A door at the far end of a hall, with a thick block beside the way there.
BLOCK = (4, 4, 8, 6)
HALL = room(14, 6, BLOCK, (9.9, 0, 10.1, 2), (9.9, 3, 10.1, 6))
WALLED_UP = room(14, 6, BLOCK, (9.9, 0, 10.1, 6))


def opened_cells(given, degrees, *, is_checked=True):
    live = LiveMap(given, TeamSpace(given, [RobotGeometry((1, 2.5), 0.2, 3)]))
    lidar, check = Lidar(HALL.walls, 12, seed=0), ScanCheck()
    for step, x in enumerate(np.arange(1, 4, 0.1).tolist()):
        scan = lidar.as_scan(np.roll(lidar.ranges((x, 2.5), []), degrees), (x, 2.5))
        rays = rays_of(scan, 0.3, (x, 2.5), 0.2)
        if is_checked:
            fit, rays, _ = check.check(live, rays, math.radians(degrees))
            assert fit is Fit.GOOD
        live.add_rays(rays, np.empty((0, 3)), step / 5)
    cells = live.evidence.cells
    return np.count_nonzero((cells.state == FREE) & (cells.given != FLOOR))


@pytest.mark.parametrize("degrees", [-8, -5, 5, 8])
def test_a_wrong_heading_opens_no_cell_of_a_right_map(degrees):
    assert opened_cells(HALL, degrees, is_checked=False) > 0
    assert opened_cells(HALL, degrees) == 0


def test_a_door_that_the_map_lacks_is_not_explained_away():
    assert opened_cells(WALLED_UP, 5) > 0
