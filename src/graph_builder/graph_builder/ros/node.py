"""The `graph_builder` node: from the current map to a team's search graph."""

import hashlib
import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from diagnostic_msgs.msg import DiagnosticStatus
from mgsp_interfaces.msg import Error, SearchGraph
from mgsp_interfaces.srv import BuildGraph
from nav_msgs.msg import OccupancyGrid
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from std_msgs.msg import String

from graph_builder.geometry.visibility import visibility
from graph_builder.graphs.configuration_space import ConfigurationSpace, StartError
from graph_builder.graphs.mesh_graph import build_mesh_graph
from graph_builder.graphs.roadmap import build_roadmap
from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.formats.bags import grid_of
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import map_of
from graph_builder.maps.parameters import MAP_PARAMETERS, reading_options, thresholds_of
from graph_builder.maps.prior import Prior
from graph_builder.maps.reading import notify_of_prior, read_map, with_layers
from graph_builder.ros.messages import from_scout_messages, to_graph_message
from mgsp_base.errors import InputError, naming_file
from mgsp_base.limits import FURTHEST_START_MOVE
from mgsp_base.pose import Point
from mgsp_base.ros.qos import LATCHED
from mgsp_base.ros.runtime import AsyncNode, Finding, run_node
from mgsp_base.ros.subscriptions import subscribe_to_any, why_unheard

_FILES = ("map_file", "keep_out_file", "prior_file", "boundary_file")
_EDITION_PERIOD = 0.5
# Radians. Less is rounding, and moves a wall that is 100 m away by under a centimetre.
_NO_YAW = 1e-4


class GraphBuilderNode(AsyncNode):
    """Serves `build_graph` from the file `map_file` or, without one, from the topic `map`."""

    def __init__(self) -> None:
        own = {**dict.fromkeys(_FILES, ""), "map_frame": "map", "allow_origin_yaw": False}
        super().__init__("graph_builder", own | MAP_PARAMETERS)
        self._grids: dict[str, OccupancyGrid] = {}
        self._digests: dict[str, bytes] = {}
        self._announced = ""
        self._editions = self.create_publisher(String, "map_edition", LATCHED)
        for topic in ("map", "prior"):
            subscribe_to_any(
                self, OccupancyGrid, topic, partial(self._keep, topic), 1, latched=True
            )
        self.create_wall_timer(_EDITION_PERIOD, self._announce)
        # In a group of their own, requests wait for each other and hold up nothing else.
        requests = MutuallyExclusiveCallbackGroup()
        self.create_service(BuildGraph, "build_graph", self._serve, callback_group=requests)
        self.get_ready(_warm_up)

    def diagnose(self) -> dict[str, Finding]:
        """Say whether there is a map, and whether a prior goes unheard."""
        if lack := self._lack():
            return {"": Finding(DiagnosticStatus.ERROR, lack)}
        has_prior = self.parameter("prior_file") or "prior" in self._grids
        if not has_prior and (why := why_unheard(self, OccupancyGrid, "prior")):
            return {"": Finding(DiagnosticStatus.WARN, f"no prior has come: {why}")}
        return super().diagnose()

    def _lack(self) -> str:
        if self.parameter("map_file") or "map" in self._grids:
            return ""
        if why := why_unheard(self, OccupancyGrid, "map"):
            return f"no map has come: {why}"
        topic = self.resolve_topic_name("map")
        return f"no map has come on {topic}; publish one, latched, or set map_file"

    def _keep(self, name: str, grid: OccupancyGrid) -> None:
        # SLAM publishes its map again and again, changed or not.
        layout = (
            f"{grid.header.frame_id} {grid.info.resolution} {grid.info.width} {grid.info.origin}"
        )
        self._grids[name] = grid
        self._digests[name] = hashlib.sha256(layout.encode() + grid.data.tobytes()).digest()

    def _announce(self) -> str:
        """Return a name that changes with the map or its layers, and publish it if it has."""
        digest = hashlib.sha256(str([self.parameter(name) for name in MAP_PARAMETERS]).encode())
        for name in _FILES:
            file = Path(str(self.parameter(name))).expanduser()
            if self.parameter(name):
                digest.update(f"{name} {file} {file.is_file() and file.stat().st_mtime}".encode())
            else:
                digest.update(self._digests.get(name.removesuffix("_file"), b""))
        edition = digest.hexdigest()[:16]
        if edition != self._announced and not self._lack():
            self._announced = edition
            self._editions.publish(String(data=edition))
        return edition

    async def _serve(
        self, request: BuildGraph.Request, response: BuildGraph.Response
    ) -> BuildGraph.Response:
        if lack := self._lack():
            response.error = Error(code=Error.UNAVAILABLE, message=lack)
            return response
        files = [str(self.parameter(name)) or None for name in _FILES]
        grids, edition = dict(self._grids), self._announce()
        load = partial(
            _load, grids, {name: self.parameter(name) for name in MAP_PARAMETERS}, *files
        )
        frame = str(self.parameter("map_frame")) if files[0] else grids["map"].header.frame_id
        allows_yaw = self.parameter("allow_origin_yaw") is True
        try:
            response.graph = await self.in_worker(lambda: _build(load(), request, allows_yaw))
        except Exception as error:
            response.error = self.report(error)
        response.graph.header.stamp = self.get_clock().now().to_msg()
        response.graph.header.frame_id, response.graph.edition = frame, edition
        return response


def _load(
    grids: dict[str, OccupancyGrid],
    reading: dict[str, object],
    file: str | None,
    keep_out: str | None,
    prior: str | None,
    boundary: str | None,
) -> Map:
    if file:
        map = read_map(
            file, keep_out=keep_out, prior=prior, boundary=boundary, **reading_options(reading.get)
        )
    else:
        grid = grid_of(grids["map"])
        with naming_file("the map's topic"):
            map = map_of(grid, thresholds_of(reading.get))
        map = with_layers(map, grid, keep_out=keep_out, prior=prior, boundary=boundary)
    if prior or "prior" not in grids:
        return map
    grid = grid_of(grids["prior"])
    map = replace(map, prior=Prior.from_grid(grid.cells.clip(0), grid.resolution, grid.origin))
    notify_of_prior(map)
    return map


def _build(map: Map, request: BuildGraph.Request, allows_yaw: bool) -> SearchGraph:
    if abs(map.origin_yaw) > _NO_YAW and not allows_yaw:
        raise InputError(
            f"the map's origin has a yaw of {map.origin_yaw:g}, which AMCL and Nav2's costmaps "
            "ignore, so the robots' poses would not fit it; set the yaw to 0 or, if your "
            "localisation heeds it, set allow_origin_yaw"
        )
    geometries = from_scout_messages(request.scouts)
    starts = [geometry.start for geometry in geometries]
    if not (starts and np.isfinite(starts).all()):
        raise InputError(f"the starts are {starts}; give one or more scouts at finite points")
    if request.kind == SearchGraph.MESH:
        # A mesh lies in all that is drivable, so narrow gaps set no scout apart.
        geometries = [geometry._replace(min_passage=0.0) for geometry in geometries]
    team_space = TeamSpace(map, _on_the_floor(map, geometries))
    if request.kind == SearchGraph.MESH:
        if len(team_space.sensor_spaces) > 1:
            raise InputError("the scouts differ, and a mesh is for one kind; ask for a roadmap")
        return to_graph_message(build_mesh_graph(*team_space.sensor_spaces[0]), team_space)
    if request.kind == SearchGraph.ROADMAP:
        return to_graph_message(build_team_roadmap(team_space, request.margin), team_space)
    raise InputError(f"the kind is {request.kind}; give 0 for a roadmap or 1 for a mesh")


def _on_the_floor(map: Map, geometries: list[RobotGeometry]) -> list[RobotGeometry]:
    """Move measured starts that are not drivable. One that is far off gets another's start."""
    starts: list[Point | None] = []
    refusals = []
    for start, radius, *_ in geometries:
        try:
            space = ConfigurationSpace(map, radius, [start], forgiving=True)
            x, y = space.nearest_drivable(start).tolist()
            starts.append((x, y))
        except StartError as error:
            refusals.append(error)
            is_near = math.dist(error.nearest, start) <= FURTHEST_START_MOVE
            starts.append(error.nearest if is_near else None)
    if not any(starts):
        raise refusals[0]
    moved = []
    for geometry, own in zip(geometries, starts, strict=True):
        other = next(filter(None, starts))
        space = ConfigurationSpace(map, geometry.radius, [own or other], forgiving=True)
        x, y = space.nearest_drivable(own or other).tolist()
        moved.append(geometry._replace(start=(x, y)))
    return moved


def _warm_up() -> None:
    space = ConfigurationSpace(
        Map(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 3, 1.2)), 0.2, [(2.5, 0.5)]
    )
    build_roadmap(space, 1.0, 0.1)
    visibility(space.map.walls, space.starts, space.starts, 1.0)
    space.distances([(2.5, 0.5), (2.5, 2.5)])
    space.shortest_path((2.5, 0.5), (2.5, 2.5))


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(GraphBuilderNode)
