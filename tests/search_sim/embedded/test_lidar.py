import math

import numpy as np
import pytest
import shapely

import mgsp
from search_sim.embedded.lidar import Lidar
from search_sim.embedded.world import World
from tests.support.floor_plans import room

MAP = room(12, 6, (3, 2, 4, 5), (7, 0, 7.2, 4))


@pytest.mark.parametrize("origin", [(1.0, 1.0), (5.5, 3.3), (11.0, 5.0)])
def test_ranges_are_those_that_shapely_finds(origin):
    disc = (origin[0] - 0.3, origin[1] + 0.6, 0.25)
    solid = (MAP.free - shapely.Point(disc[:2]).buffer(disc[2], quad_segs=64)).boundary
    ends = origin + 6 * np.array(
        [(math.cos(angle), math.sin(angle)) for angle in np.radians(range(360))]
    )
    hits = shapely.intersection(solid, [shapely.LineString([origin, end]) for end in ends])
    true = np.nan_to_num(shapely.distance(shapely.Point(origin), hits), nan=np.inf)
    lidar = Lidar(MAP.walls, 5, seed=1)
    scans = np.array([lidar.ranges(origin, [disc]) for _ in range(40)])
    near = true < 4.9
    assert np.nanmedian(scans, axis=0)[near] == pytest.approx(true[near], abs=0.01)
    assert not np.isfinite(scans[:, true > 5.1]).any()
    assert 0.005 < np.mean(~np.isfinite(scans[:, near])) < 0.02


def test_people_walk_about_and_touch_nothing():
    world = World(MAP, [mgsp.Robot(name="a", start=(5, 3))], faults=mgsp.Faults(people=4))
    places = []
    for _ in range(600):
        world.step()
        places.append([person.disc[:2] for person in world.people])
    places = np.array(places)
    assert np.linalg.norm(np.diff(places, axis=0), axis=2).sum(axis=0).min() > 15
    assert shapely.distance(MAP.free.boundary, shapely.points(places)).min() >= 0.25 - 1e-9
    assert np.linalg.norm(places - (5, 3), axis=2).min() > 0.25 + 0.22
