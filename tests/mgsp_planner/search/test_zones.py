import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.roadmap import build_roadmap
from mgsp_planner.search.paths.path_planner import PathPlanner
from mgsp_planner.search.paths.zones import Zone, free_length, gaps_to
from tests.support.floor_plans import clearance, cluttered_maps, free_points, seeds

points = st.tuples(st.floats(0, 5), st.floats(0, 5))
zones = st.builds(Zone, st.lists(points, min_size=1, max_size=3), st.floats(0.2, 1))


def line(places):
    return shapely.union_all(
        [
            shapely.MultiPoint(pair).convex_hull
            for pair in zip(places, [places[0], *places], strict=False)
        ]
    )


@given(zones, points)
def test_gap_is_the_distance_by_shapely(zone, point):
    expected = line(zone.points).distance(shapely.Point(point)) - zone.reach
    assert gaps_to([zone], point)[0] == pytest.approx(expected, abs=1e-9)


@given(zones, points, points)
def test_a_way_is_free_up_to_the_edge_of_a_zone(zone, start, end):
    free, core = free_length([start, end], [zone]), line(zone.points)
    stop = shapely.LineString([start, end]).interpolate(min(free, math.dist(start, end)))
    allowed = min(zone.reach, core.distance(shapely.Point(start)))
    assert core.distance(line([start, *stop.coords])) >= allowed - 0.06
    assert math.isinf(free) or core.distance(stop) <= zone.reach + 0.051


@settings(max_examples=10)
@given(cluttered_maps(), seeds)
def test_ways_keep_off_walls_and_zones_and_exist_where_there_is_room(map, seed):
    space = ConfigurationSpace(map, 0.22, [(1, 1)])
    planner = PathPlanner(build_roadmap(space, 3.0, 0.1))
    centres = np.random.default_rng(seed).uniform(3, 9, (3, 2))
    avoid, discs = [Zone([tuple(c)], 0.7) for c in centres], shapely.multipoints(centres)
    roomy = shapely.get_parts(map.free.buffer(-0.35) - discs.buffer(1.0))
    (region,) = roomy[shapely.contains_xy(roomy, 1, 1)]
    for goal in free_points(region, 5, seed).tolist():
        way = planner.path_between((1.0, 1.0), tuple(goal), avoid)
        assert (way[0], way[-1]) == ((1, 1), tuple(goal))
        assert clearance(map, way) >= 0.22
        assert shapely.LineString(way).distance(discs) >= 0.7
