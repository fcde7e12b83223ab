"""A mended roadmap against the map that it was mended for."""

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from graph_builder.geometry.bitsets import views_from
from graph_builder.graphs.inflation import inflate_walls
from graph_builder.graphs.mending import mend_roadmaps, mend_space
from graph_builder.graphs.roadmap import build_roadmap
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.map import Map
from graph_builder.maps.patches import patched
from tests.support.floor_plans import room

START, RADIUS, REACH = (0.6, 0.6), 0.2, 1.5
# The far room has no door as yet.
TWO_ROOMS = room(10, 4, (5.9, 0, 6.1, 4))


def graph_of(map, passage):
    space = TeamSpace(map, [RobotGeometry(START, RADIUS, REACH, passage)])
    samples = np.random.default_rng(0).uniform((0, 0), (10, 4), (1500, 2))
    margin = 0.1 * bool(passage)
    return TeamRoadmap(
        space, (build_roadmap(space.space_of(0), REACH, margin, samples=samples, spacing=0.25),)
    )


def mended(graph, free, window):
    map = Map(patched(graph.map.free, window, free))
    space, changed = mend_space(graph.team_space, map, window, [START])
    return mend_roadmaps(graph, space, changed, graph.samples)


@pytest.mark.parametrize("passage", [0.0, 0.6])
@pytest.mark.parametrize("seed", range(3))
def test_mended_roadmap_is_as_good_as_a_new_one(seed, passage):
    random, graph = np.random.default_rng(seed), graph_of(TWO_ROOMS, passage)
    free = TWO_ROOMS.free
    for step in range(5):
        x, y = random.uniform((2, 0), (9, 3))
        change = shapely.box(5.8, 1, 6.2, 1.7) if step == 2 else shapely.box(x, y, x + 0.5, y + 0.8)
        free = free | change if step == 2 else free - change
        graph = mended(graph, free, change.buffer(0.2).envelope)
    (roadmap,), fresh = graph.roadmaps, graph_of(Map(free), passage)

    assert (graph.map.free ^ free).area < 1e-6
    assert (inflate_walls(graph.map, RADIUS) ^ inflate_walls(fresh.map, RADIUS)).area < 0.01
    edges = roadmap.edges.tocoo()
    legs = shapely.linestrings(np.stack([roadmap.places[edges.row], roadmap.places[edges.col]], 1))
    assert shapely.distance(free.boundary, legs).min() >= RADIUS - 1e-6
    expected = views_from(fresh.map.walls, roadmap.places, roadmap.samples, REACH)
    assert all(map(np.array_equal, roadmap.views, expected))
    start = np.hypot(*(roadmap.places - START).T).argmin()
    reached, wanted = (
        graph.places[graph.parts == graph.parts[start]],
        fresh.places[fresh.parts == fresh.parts[0]],
    )
    assert KDTree(reached).query(wanted)[0].max() < 0.3
    if not passage:
        ways, nearest = dijkstra(graph.edges, indices=start), KDTree(graph.places).query(wanted)[1]
        shortest = dijkstra(fresh.edges, indices=0)[fresh.parts == fresh.parts[0]]
        assert (ways[nearest] < 1.1 * shortest + 0.4).all()


def test_nodes_far_from_a_change_stay_where_they_were():
    graph, box = graph_of(TWO_ROOMS, 0.0), shapely.box(4.5, 2, 5, 2.5)
    after = mended(graph, TWO_ROOMS.free - box, box.buffer(0.1).envelope)
    far = [
        {tuple(place) for place in version.places if place[0] < 3.5} for version in (graph, after)
    ]
    assert far[0] == far[1]
