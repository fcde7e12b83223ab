"""What each robot must do besides searching: keep to its layer, pass checkpoints and get home."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Floats
from mgsp_base.pose import Point
from mgsp_base.protocol import Turn
from mgsp_planner.model.trajectory import RoutePath, length_of
from mgsp_planner.search.kernels.look_turns import LOOK_TURNS, wait_of, yaws_of
from mgsp_planner.search.kernels.paths import PathWorkspace, find_path
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE, RoadmapArrays, node_near
from mgsp_planner.search.kernels.team_arrays import (
    NO_HOME,
    TeamArrays,
    may_stay,
    new_robot_params,
    own_look_turn,
)
from mgsp_planner.search.kernels.waypoint_plan import (
    CHECKPOINT,
    LOOK_TURN,
    NodeRoutes,
    split_visits,
)
from mgsp_planner.search.robot_start import RobotStart

# The mean time at which checkpoints are passed counts this much beside the expected time. With no
# weight at all, the best plan would leave them until the search is over.
URGENCY = 0.1
# Metres of a range limit that are kept back for rounding errors.
_EPSILON = 1e-6


class _Checkpoint(NamedTuple):
    """A checkpoint's `place`, the `node` that stands for it, and how far `away` each node is."""

    place: Point
    node: int
    away: Floats


class Constraints:
    """The `team` of the `starts`. Each keeps its checkpoints until one is beyond it."""

    def __init__(
        self,
        team_roadmap: TeamRoadmap,
        arrays: RoadmapArrays,
        workspace: PathWorkspace,
        starts: Sequence[RobotStart],
    ) -> None:
        self._team_roadmap, self._arrays = team_roadmap, arrays
        team_params = new_robot_params(team_roadmap, starts)
        homes: dict[int, int] = {}
        for params, start in zip(team_params, starts, strict=True):
            params["budget"] -= _EPSILON
            if start.robot.return_to_start:
                home = start.robot.start[:2]
                node = int(self._nodes_by_distance(start.node, home)[0])
                params["home"] = homes.setdefault(node, len(homes))
                params["budget"] -= math.dist(home, team_roadmap.places[node])
        ways, self._toward_home = np.empty((0, 0)), np.empty((0, 0), np.int32)
        if homes:
            ways, self._toward_home = dijkstra(
                team_roadmap.edges, indices=list(homes), return_predecessors=True
            )
        self.team = TeamArrays(team_params, np.ascontiguousarray(ways))
        # Checkpoints count from 1.
        self._checkpoints: list[_Checkpoint] = []
        for robot, start in enumerate(starts):
            # One that cannot get home any more is given nothing to do.
            least = self.distance_home(robot, start.node)
            team_params["budget"][robot] = max(team_params["budget"][robot], least)
            team_params["first_checkpoint"][robot] = len(self._checkpoints) + 1
            self._take_on(robot, start.checkpoints, workspace)
            team_params["end_checkpoint"][robot] = len(self._checkpoints) + 1

    @property
    def checkpoint_count(self) -> int:
        """How many checkpoints the team keeps."""
        return len(self._checkpoints)

    def checkpoints_of(self, robot: int) -> range:
        """Return the numbers of the checkpoints that a robot keeps."""
        return range(*self.team.params[["first_checkpoint", "end_checkpoint"]][robot].tolist())

    def distance_home(self, robot: int, visit: int) -> float:
        """Return the most metres that a robot has to drive after this visit."""
        home = self.team.params["home"][robot]
        return 0.0 if home == NO_HOME else float(self.team.homes[home, int(visit) % LOOK_TURN])

    def conform(self, routes: NodeRoutes) -> NodeRoutes:
        """Return `routes` with their robots' checkpoints, less the visits that cannot be made."""
        return [
            self._with_checkpoints(robot, self._own(robot, route))
            for robot, route in enumerate(routes)
        ]

    def route_path(
        self, robot: int, route: list[int], workspace: PathWorkspace, *, home: bool
    ) -> RoutePath:
        """Return the path and the turns of one robot's visits, and perhaps of its way `home`."""
        params, places = self.team.params[robot], self._team_roadmap.places
        nodes, look_turns, checkpoints = (part.tolist() for part in split_visits(route))
        points, turns, heading = [places[nodes[0]]], list[Turn](), float(params["heading"])
        spurs: dict[int, list[Point]] = {}
        for (origin, goal), look_turn, checkpoint in zip(
            pairwise(nodes), look_turns[1:], checkpoints[1:], strict=True
        ):
            if origin != goal:
                points += list(places[self._corners(workspace, origin, goal)[1:]])
                heading = math.atan2(*(points[-1] - points[-2])[::-1])
            yaws = yaws_of(look_turn % LOOK_TURNS, heading, float(params["field_of_view"]))
            turns += [Turn(len(points) - 1, yaw) for yaw in yaws]
            heading = yaws[-1] if yaws else heading
            if wait := wait_of(look_turn, float(params["least_wait"])):
                if turns and turns[-1].waypoint == len(points) - 1:
                    wait += turns.pop().wait
                turns.append(Turn(len(points) - 1, heading, wait))
            if checkpoint:
                spurs.setdefault(len(points) - 1, []).append(
                    self._checkpoints[checkpoint - 1].place
                )
        if home and params["home"] != NO_HOME:
            points += list(self._path_home(params["home"], nodes[-1], workspace)[1:])
        return self._through_checkpoints(robot, RoutePath(np.array(points), tuple(turns)), spurs)

    def _take_on(self, robot: int, checkpoints: Sequence[Point], workspace: PathWorkspace) -> None:
        params, places = self.team.params[robot], self._team_roadmap.places
        roadmap, last, driven = (
            self._team_roadmap.roadmaps[params["layer"]],
            int(params["node"]),
            0.0,
        )
        within = 2 * (roadmap.spacing + roadmap.margin)
        for place in checkpoints:
            near = self._nodes_by_distance(last, place)[:50].tolist()
            near = [node for node in near if math.dist(places[node], place) <= within]
            node = next((n for n in near if roadmap.space.is_clear(places[n], np.array(place))), -1)
            if node < 0:
                return
            # At worst, the robot goes from the node to the very place and back.
            spur = 2 * math.dist(places[node], place)
            driven += length_of(places[self._corners(workspace, last, node)])
            if driven + self.distance_home(robot, node) > params["budget"] - spur - _EPSILON:
                return
            params["budget"] -= spur
            self._checkpoints.append(
                _Checkpoint(place, node, dijkstra(self._team_roadmap.edges, indices=node))
            )
            last = node

    def _nodes_by_distance(self, joined_to: int, place: Point) -> np.ndarray:
        nodes = np.flatnonzero(self._team_roadmap.parts == self._team_roadmap.parts[joined_to])
        return nodes[np.hypot(*(self._team_roadmap.places[nodes] - place).T).argsort(kind="stable")]

    def _own(self, robot: int, route: list[int]) -> list[int]:
        """Return the visits moved to the robot's layer, less those that it cannot make."""
        params, team_roadmap, own = self.team.params[robot], self._team_roadmap, route[:1]
        nodes, look_turns, checkpoints = (part.tolist() for part in split_visits(route[1:]))
        keeps_checkpoints = [checkpoint for checkpoint in checkpoints if checkpoint] == list(
            self.checkpoints_of(robot)
        )
        for node, look_turn, checkpoint in zip(nodes, look_turns, checkpoints, strict=True):
            if not params["first_node"] <= node < params["end_node"]:
                x, y = team_roadmap.places[node].tolist()
                node = node_near(self._arrays.lookup, int(params["layer"]), (x, y))
            stays = node == own[-1] % LOOK_TURN
            look_turn = own_look_turn(params, look_turn)
            look_turn *= not stays or may_stay(params, node, look_turn)
            joined = node != NO_NODE and team_roadmap.parts[node] == team_roadmap.parts[route[0]]
            if keeps_checkpoints if checkpoint else joined and (look_turn or not stays):
                own.append(int(node + LOOK_TURN * look_turn + CHECKPOINT * checkpoint))
        return own

    def _with_checkpoints(self, robot: int, route: list[int]) -> list[int]:
        """Return `route` with the robot's checkpoints, in order, where they delay the least."""
        numbers = self.checkpoints_of(robot)
        if not numbers or max(route) >= CHECKPOINT:
            return route
        nodes = split_visits(route)[0]
        along = np.r_[0, np.hypot(*np.diff(self._team_roadmap.places[nodes], axis=0).T).cumsum()]
        waiting = np.linspace(1, 0, len(nodes)) ** 2 / len(self.team.params)
        # totals[k][i] is the least delay by the first k + 1 checkpoints, if the last comes after
        # visit i.
        totals, least = [], np.zeros(len(nodes))
        for number in numbers:
            away = self._checkpoints[number - 1].away[nodes]
            totals.append(
                least + 2 * away * waiting + URGENCY / self.checkpoint_count * (along + away)
            )
            least = np.minimum.accumulate(totals[-1])
        extended, after = list(route), len(route) - 1
        for number, total in zip(reversed(numbers), reversed(totals), strict=True):
            after = int(total[: after + 1].argmin())
            extended.insert(after + 1, self._checkpoints[number - 1].node + CHECKPOINT * number)
        return self._own(robot, extended)

    def _corners(self, workspace: PathWorkspace, origin: int, goal: int) -> list[int]:
        graph = self._arrays.graph
        if origin == goal:
            return [origin]
        return workspace.corners[
            : find_path(workspace, graph, origin, goal, len(graph.places))
        ].tolist()

    def _path_home(self, home: int, node: int, workspace: PathWorkspace) -> Floats:
        """Return the taut way home, or in the rare case that it is longer, the one on the edges."""
        trail = [node]
        while self._toward_home[home, trail[-1]] >= 0:
            trail.append(int(self._toward_home[home, trail[-1]]))
        taut = self._team_roadmap.places[self._corners(workspace, node, trail[-1])]
        return (
            taut
            if length_of(taut) <= self.team.homes[home, node]
            else self._team_roadmap.places[trail]
        )

    def _through_checkpoints(
        self, robot: int, route_path: RoutePath, spurs: dict[int, list[Point]]
    ) -> RoutePath:
        """Return `route_path` through the exact places that these numbered points stand for."""
        layer = self._team_roadmap.roadmaps[self.team.params["layer"][robot]]
        points, numbers = list[Floats](), []
        for number, point in enumerate(route_path.path):
            numbers.append(len(points))
            places, after = (
                list(np.array(spurs.get(number, []))),
                route_path.path[number + 1 : number + 2],
            )
            if not (places and number and layer.space.is_clear(points[-1], places[0])):
                points.append(point)
            for place in places:
                if points[-1] is not point and not layer.space.is_clear(points[-1], place):
                    points.append(point)
                points.append(place)
            if places and len(after) and not layer.space.is_clear(places[-1], after[0]):
                points.append(point)
        turns = tuple(turn._replace(waypoint=numbers[turn.waypoint]) for turn in route_path.turns)
        return RoutePath(np.array(points), turns)
