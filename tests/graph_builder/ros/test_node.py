import json
import math

import numpy as np
import shapely
from geometry_msgs.msg import Point
from mgsp_interfaces.msg import Error, Scout, SearchGraph
from mgsp_interfaces.srv import BuildGraph
from nav_msgs.msg import OccupancyGrid

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.roadmap import build_roadmap
from graph_builder.maps.reading import read_map
from graph_builder.ros.messages import from_graph_message
from mgsp_base.ros.qos import LATCHED


def build(probe, x, y, radius=0.2, sensor_range=2.0, kind=SearchGraph.MESH, margin=0.0):
    geometry = Scout(start=Point(x=x, y=y), radius=radius, sensor_range=sensor_range)
    request = BuildGraph.Request(scouts=[geometry], kind=kind, margin=margin)
    return probe.call(BuildGraph, "build_graph", request)


def test_graph_is_built_from_the_map_topic_once_a_map_comes(probe, start):
    start("graph_builder", "graph_builder")
    assert build(probe, 0.0, 3.0).error.code == Error.UNAVAILABLE

    grid = OccupancyGrid(data=[0] * 12 * 6 + [100] * 12 * 2)
    grid.header.frame_id = "floor"
    grid.info.width, grid.info.height, grid.info.resolution = 12, 8, 0.5
    grid.info.origin.position = Point(x=-1.0, y=2.0)
    probe.node.create_publisher(OccupancyGrid, "map", LATCHED).publish(grid)
    probe.until(lambda: build(probe, 0.0, 3.0).error.code == Error.NONE)

    message = build(probe, 0.0, 3.0).graph
    graph = from_graph_message(message)
    assert message.header.frame_id == "floor"
    assert graph.space.map.free.equals(shapely.box(-1, 2, 5, 5))
    assert graph.vertices[0].tolist() == [0, 3]
    assert 0.98 <= graph.weights.sum() <= 1.001
    straight = np.linalg.norm(graph.vertices[:, None] - graph.vertices, axis=2)
    np.testing.assert_allclose(graph.distances, straight)


def test_a_roadmap_arrives_as_it_was_built_with_its_keep_outs(probe, start, corridor, tmp_path):
    zone = tmp_path / "zone.geojson"
    zone.write_text(json.dumps(shapely.box(10, 0, 12, 1).__geo_interface__))
    start("graph_builder", "graph_builder", map_file=corridor, keep_out_file=str(zone))
    message = build(probe, 1.0, 1.0, kind=SearchGraph.ROADMAP, margin=0.1).graph
    (got,) = from_graph_message(message).roadmaps
    built = build_roadmap(
        ConfigurationSpace(read_map(corridor, keep_out=zone), 0.2, [(1, 1)]), 2.0, 0.1
    )
    assert got.space.map.keep_out.equals(shapely.box(10, 0, 12, 1))
    assert (got.edges != built.edges).nnz == 0
    for ours, theirs in zip(
        (got.places, got.samples, *got.views),
        (built.places, built.samples, *built.views),
        strict=True,
    ):
        np.testing.assert_array_equal(ours, theirs)


def test_a_confined_scout_arrives_on_a_roadmap_of_its_own(probe, start, tmp_path):
    hall, bay = shapely.box(0, 0, 6, 4), shapely.box(0, -1, 3, -0.45)
    file = tmp_path / "dock.wkt"
    file.write_text((hall | bay | shapely.box(1.35, -0.5, 1.65, 0)).wkt)
    start("graph_builder", "graph_builder", map_file=str(file))
    scouts = [
        Scout(start=Point(x=1.0, y=y), radius=0.22, sensor_range=2.0, min_passage=0.64)
        for y in (2.0, -0.725)
    ]
    request = BuildGraph.Request(scouts=scouts, kind=SearchGraph.ROADMAP, margin=0.1)
    free, confined = from_graph_message(
        probe.call(BuildGraph, "build_graph", request).graph
    ).roadmaps
    assert shapely.distance(free.space.map.free.boundary, shapely.points(free.places)).min() > 0.31
    assert shapely.contains_xy(bay, *confined.places.T).all()

    request.kind = SearchGraph.MESH
    mesh = from_graph_message(probe.call(BuildGraph, "build_graph", request).graph)
    assert mesh.space.starts.tolist() == [[1, 2], [1, -0.725]]


def test_bad_requests_are_reported_and_the_node_stays_up(probe, start, corridor):
    start("graph_builder", "graph_builder", map_file=corridor)
    for response, cause in [
        (build(probe, 50.0, 1.0), "off the map"),
        (build(probe, math.nan, 1.0), "finite"),
        (build(probe, 1.0, 1.0, radius=5.0), "fits nowhere"),
        (build(probe, 1.0, 1.0, sensor_range=-1.0), "sensor range is -1"),
    ]:
        assert response.error.code == Error.BAD_INPUT
        assert cause in response.error.message
    assert build(probe, 1.0, 1.0).error.code == Error.NONE
