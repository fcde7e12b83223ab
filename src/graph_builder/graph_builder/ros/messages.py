"""Maps and graphs to and from their messages."""

import json
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Point
from mgsp_interfaces import msg
from scipy.sparse import csr_array

from graph_builder.geometry.bitsets import Views
from graph_builder.geometry.visibility import as_points
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.mesh_graph import MeshGraph
from graph_builder.graphs.roadmap import Roadmap
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map


def to_point_messages(points: Iterable[Sequence[float]]) -> list[Point]:
    """Return the first two numbers of each of `points` as a message."""
    return [Point(x=float(x), y=float(y)) for x, y, *_ in points]


def from_point_messages(points: Iterable[Point]) -> Floats:
    """Return `points` as rows of x, y."""
    return as_points([(point.x, point.y) for point in points])


def to_scout_messages(geometries: Iterable[RobotGeometry]) -> list[msg.Scout]:
    """Return `geometries` as messages."""
    return [
        msg.Scout(
            start=to_point_messages([start])[0],
            radius=float(radius),
            sensor_range=float(reach),
            min_passage=float(passage),
        )
        for start, radius, reach, passage in geometries
    ]


def from_scout_messages(geometries: Iterable[msg.Scout]) -> list[RobotGeometry]:
    """Return the robots in these messages."""
    return [
        RobotGeometry(
            (geometry.start.x, geometry.start.y),
            geometry.radius,
            geometry.sensor_range,
            geometry.min_passage,
        )
        for geometry in geometries
    ]


def to_graph_message(graph: TeamRoadmap | MeshGraph, team_space: TeamSpace) -> msg.SearchGraph:
    """Return a `graph` of this `team_space` as a message without a header."""
    message = msg.SearchGraph(
        map=json.dumps(team_space.map.to_json()), scouts=to_scout_messages(team_space.geometries)
    )
    if isinstance(graph, MeshGraph):
        message.kind = msg.SearchGraph.MESH
        message.mesh = msg.Mesh(
            vertices=to_point_messages(graph.vertices),
            weights=_packed("d", graph.weights),
            distances=_packed("d", graph.distances),
        )
    else:
        message.samples = _packed("d", graph.samples)
        message.roadmaps = [_to_roadmap_message(roadmap) for roadmap in graph.roadmaps]
    return message


def from_graph_message(message: msg.SearchGraph) -> TeamRoadmap | MeshGraph:
    """Return the graph that `to_graph_message` was given."""
    map = Map.from_json(json.loads(message.map))
    team_space = TeamSpace(map, from_scout_messages(message.scouts))
    if message.kind == msg.SearchGraph.MESH:
        vertices = from_point_messages(message.mesh.vertices)
        distances = np.array(message.mesh.distances).reshape(len(vertices), len(vertices))
        weights = np.array(message.mesh.weights)
        return MeshGraph(team_space.space_of(0), vertices, weights, distances)
    samples = as_points(message.samples)
    layers = zip(message.roadmaps, team_space.sensor_spaces, strict=True)
    return TeamRoadmap(
        team_space, tuple(_from_roadmap_message(layer, *own, samples) for layer, own in layers)
    )


def _to_roadmap_message(roadmap: Roadmap) -> msg.Roadmap:
    return msg.Roadmap(
        margin=roadmap.margin,
        spacing=roadmap.spacing,
        places=_packed("d", roadmap.places),
        first_edge=_packed("i", roadmap.edges.indptr),
        edge_heads=_packed("i", roadmap.edges.indices),
        edge_costs=_packed("d", roadmap.edges.data),
        first_view=_packed("i", roadmap.views.first),
        view_words=_packed("I", roadmap.views.words),
        view_masks=_packed("Q", roadmap.views.masks),
    )


def _from_roadmap_message(
    message: msg.Roadmap, space: ConfigurationSpace, sensor_range: float, samples: Floats
) -> Roadmap:
    places = as_points(message.places)
    edges = np.array(message.edge_costs), np.array(message.edge_heads), np.array(message.first_edge)
    return Roadmap(
        space,
        sensor_range,
        message.margin,
        message.spacing,
        places,
        csr_array(edges, shape=(len(places), len(places))),
        samples,
        Views(
            np.array(message.first_view, np.int32),
            np.array(message.view_words, np.uint32),
            np.array(message.view_masks, np.uint64),
        ),
    )


def _packed(typecode: str, values: np.ndarray) -> array:
    """Return the form that a message takes without checking each number."""
    return array(typecode, values.astype(typecode).tobytes())
