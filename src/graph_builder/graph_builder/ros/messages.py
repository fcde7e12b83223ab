"""Maps and graphs to and from their messages."""

import json
import math
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Point, Quaternion
from mgsp_interfaces import msg
from nav_msgs.msg import OccupancyGrid

from graph_builder.errors import InputError
from graph_builder.kernels import Floats
from graph_builder.map import Map
from graph_builder.occupancy import map_from_occupancy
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


def from_grid_message(grid: OccupancyGrid) -> Map:
    """Return the map that `grid` shows."""
    info = grid.info
    if len(grid.data) != info.height * info.width:
        raise InputError(
            f"the grid of {info.width} by {info.height} cells has {len(grid.data)} values; "
            "give one for each cell"
        )
    origin = info.origin.position.x, info.origin.position.y, yaw_of(info.origin.orientation)
    cells = np.asarray(grid.data).reshape(info.height, info.width)
    return map_from_occupancy(cells, info.resolution, origin)


def to_graph_message(graph: SearchGraph, sensor_range: float) -> msg.SearchGraph:
    """Return `graph`, which was built for `sensor_range`, as a message without a header."""
    return msg.SearchGraph(
        free_space=json.dumps(graph.space.map.to_geojson()),
        radius=graph.space.radius,
        sensor_range=sensor_range,
        starts=to_point_messages(graph.space.starts),
        vertices=to_point_messages(graph.vertices),
        weights=array("d", graph.weights.tobytes()),
        distances=array("d", graph.distances.tobytes()),
    )


def from_graph_message(message: msg.SearchGraph) -> SearchGraph:
    """Return the graph that `to_graph_message` was given."""
    free_space = Map.from_geojson(json.loads(message.free_space))
    vertices = from_point_messages(message.vertices)
    return SearchGraph(
        Space(free_space, message.radius, from_point_messages(message.starts)),
        vertices,
        np.array(message.weights),
        np.array(message.distances).reshape(len(vertices), len(vertices)),
    )
