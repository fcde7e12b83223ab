"""The `graph_builder` node: from the current map to a team's search graph."""

from functools import partial

import numpy as np
from mgsp_interfaces.msg import Error, SearchGraph
from mgsp_interfaces.srv import BuildGraph
from nav_msgs.msg import OccupancyGrid
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup

from graph_builder.errors import InputError
from graph_builder.map import Map
from graph_builder.occupancy import free_area
from graph_builder.reading import read_map, with_layers
from graph_builder.roadmap import build_roadmap
from graph_builder.ros.messages import from_grid_message, from_point_messages, to_graph_message
from graph_builder.ros.runtime import LATCHED, AsyncNode, run_node
from graph_builder.search_graph import build_search_graph
from graph_builder.space import Space


class GraphBuilderNode(AsyncNode):
    """Serves `build_graph` from the file `map_file` or, without one, from the topic `map`."""

    def __init__(self) -> None:
        super().__init__(
            "graph_builder",
            {"map_file": "", "keep_out_file": "", "prior_file": "", "map_frame": "map"},
        )
        self._grid: OccupancyGrid | None = None
        self.create_subscription(OccupancyGrid, "map", self._on_map, LATCHED)
        # In a group of their own, requests wait for each other and hold up nothing else.
        requests = MutuallyExclusiveCallbackGroup()
        self.create_service(BuildGraph, "build_graph", self._serve, callback_group=requests)

    def _on_map(self, grid: OccupancyGrid) -> None:
        self._grid = grid

    async def _serve(
        self, request: BuildGraph.Request, response: BuildGraph.Response
    ) -> BuildGraph.Response:
        file, grid = str(self.parameter("map_file")), self._grid
        layers = {name: self.parameter(f"{name}_file") or None for name in ("keep_out", "prior")}
        if file:
            frame, load = str(self.parameter("map_frame")), partial(read_map, file, **layers)
        elif grid is not None:
            frame, load = grid.header.frame_id, partial(_map_of, grid, **layers)
        else:
            message = f"no map has come on {self.resolve_topic_name('map')}; publish one, latched"
            response.error = Error(code=Error.UNAVAILABLE, message=f"{message}, or set map_file")
            return response
        try:
            response.graph = await self.in_worker(lambda: _build(load(), request))
        except Exception as error:
            response.error = self.report(error)
        response.graph.header.stamp = self.get_clock().now().to_msg()
        response.graph.header.frame_id = frame
        return response


def _map_of(message: OccupancyGrid, **layers: str | None) -> Map:
    grid = from_grid_message(message)
    return with_layers(Map(free_area(grid)), grid, **layers)


def _build(map: Map, request: BuildGraph.Request) -> SearchGraph:
    starts = from_point_messages(request.starts)
    if len(starts) == 0 or not np.isfinite(starts).all():
        raise InputError(f"the starts are {starts.tolist()}; give one or more finite points")
    space = Space(map, request.radius, starts)
    reach = request.sensor_range
    if request.kind == SearchGraph.MESH:
        return to_graph_message(build_search_graph(space, reach), reach)
    if request.kind == SearchGraph.ROADMAP:
        return to_graph_message(build_roadmap(space, reach, request.margin), reach)
    raise InputError(f"the kind is {request.kind}; give 0 for a roadmap or 1 for a mesh")


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(GraphBuilderNode)
