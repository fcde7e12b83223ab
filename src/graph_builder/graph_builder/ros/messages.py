"""Maps and graphs to and from their messages."""

import json
import math
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Point, Quaternion
from mgsp_interfaces import msg
from scipy.sparse import csr_array

from graph_builder.bitsets import Views
from graph_builder.kernels import Floats
from graph_builder.map import Map
from graph_builder.roadmap import Roadmap
from graph_builder.search_graph import SearchGraph
from graph_builder.sight import as_points
from graph_builder.space import Space


def to_point_messages(points: Iterable[Sequence[float]]) -> list[Point]:
    """Return the first two numbers of each of `points` as a message."""
    return [Point(x=float(x), y=float(y)) for x, y, *_ in points]


def from_point_messages(points: Iterable[Point]) -> Floats:
    """Return `points` as rows of x, y."""
    return as_points([(point.x, point.y) for point in points])


def yaw_of(rotation: Quaternion) -> float:
    """Return the heading of something that stands on a level floor."""
    return 2 * math.atan2(rotation.z, rotation.w)


def to_graph_message(graph: Roadmap | SearchGraph, sensor_range: float) -> msg.SearchGraph:
    """Return `graph`, which was built for `sensor_range`, as a message without a header."""
    message = msg.SearchGraph(
        map=json.dumps(graph.space.map.to_json()),
        radius=graph.space.radius,
        sensor_range=sensor_range,
        starts=to_point_messages(graph.space.starts),
    )
    if isinstance(graph, SearchGraph):
        message.kind = msg.SearchGraph.MESH
        message.mesh = msg.Mesh(
            vertices=to_point_messages(graph.vertices),
            weights=_packed("d", graph.weights),
            distances=_packed("d", graph.distances),
        )
    else:
        message.roadmap = msg.Roadmap(
            margin=graph.margin,
            spacing=graph.spacing,
            places=_packed("d", graph.places),
            samples=_packed("d", graph.samples),
            first_edge=_packed("i", graph.edges.indptr),
            edge_heads=_packed("i", graph.edges.indices),
            edge_costs=_packed("d", graph.edges.data),
            first_view=_packed("i", graph.views.first),
            view_words=_packed("I", graph.views.words),
            view_masks=_packed("Q", graph.views.masks),
        )
    return message


def from_graph_message(message: msg.SearchGraph) -> Roadmap | SearchGraph:
    """Return the graph that `to_graph_message` was given."""
    map = Map.from_json(json.loads(message.map))
    space = Space(map, message.radius, from_point_messages(message.starts))
    if message.kind == msg.SearchGraph.MESH:
        vertices = from_point_messages(message.mesh.vertices)
        distances = np.array(message.mesh.distances).reshape(len(vertices), len(vertices))
        return SearchGraph(space, vertices, np.array(message.mesh.weights), distances)
    roadmap, places = message.roadmap, as_points(message.roadmap.places)
    edges = np.array(roadmap.edge_costs), np.array(roadmap.edge_heads), np.array(roadmap.first_edge)
    return Roadmap(
        space,
        message.sensor_range,
        roadmap.margin,
        roadmap.spacing,
        places,
        csr_array(edges, shape=(len(places), len(places))),
        as_points(roadmap.samples),
        Views(
            np.array(roadmap.first_view, np.int32),
            np.array(roadmap.view_words, np.uint32),
            np.array(roadmap.view_masks, np.uint64),
        ),
    )


def _packed(typecode: str, values: np.ndarray) -> array:
    """Return the form that a message takes without checking each number."""
    return array(typecode, values.astype(typecode).tobytes())
