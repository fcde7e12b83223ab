"""What each robot must do besides searching: keep to its layer, pass checkpoints and get home."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from graph_builder.atlas import Atlas
from graph_builder.kernels import Floats
from graph_builder.walls import Point
from mgsp_planner.detection.crew import NO_HOME, Crew, Recruit, new_walkers
from mgsp_planner.detection.gestures import DIRECTIONS, yaws_of
from mgsp_planner.detection.itinerary import GESTURE, PIN, Visits, split_visits
from mgsp_planner.detection.terrain import NO_NODE, Terrain, node_near
from mgsp_planner.detection.ways import Pathfinder, find_way
from mgsp_planner.tracks import Walk, length_of
from robot_executor.protocol import Turn

# The mean time at which checkpoints are passed counts this much beside the expected time. With no
# weight at all, the best plan would leave them until the search is over.
URGENCY = 0.1
# Metres of a range limit that are kept back for rounding errors.
_HAIR = 1e-6


class _Pin(NamedTuple):
    """A checkpoint's `place`, the `node` that stands for it, and how far `away` each node is."""

    place: Point
    node: int
    away: Floats


class Duties:
    """The `crew` of the `recruits`. Each keeps its checkpoints until one is beyond it."""

    def __init__(
        self, atlas: Atlas, terrain: Terrain, finder: Pathfinder, recruits: Sequence[Recruit]
    ) -> None:
        self._atlas, self._terrain = atlas, terrain
        walkers = new_walkers(atlas, recruits)
        homes: dict[int, int] = {}
        for walker, recruit in zip(walkers, recruits, strict=True):
            walker["budget"] -= _HAIR
            if recruit.robot.return_to_start:
                home = recruit.robot.start[:2]
                node = int(self._nodes_by_distance(recruit.node, home)[0])
                walker["home"] = homes.setdefault(node, len(homes))
                walker["budget"] -= math.dist(home, atlas.places[node])
        ways, self._toward_home = np.empty((0, 0)), np.empty((0, 0), np.int32)
        if homes:
            ways, self._toward_home = dijkstra(
                atlas.edges, indices=list(homes), return_predecessors=True
            )
        self.crew = Crew(walkers, np.ascontiguousarray(ways))
        # Pins count from 1.
        self._pins: list[_Pin] = []
        for robot, recruit in enumerate(recruits):
            # One that cannot get home any more is given nothing to do.
            least = self.way_home(robot, recruit.node)
            walkers["budget"][robot] = max(walkers["budget"][robot], least)
            walkers["first_pin"][robot] = len(self._pins) + 1
            self._take_on(robot, recruit.checkpoints, finder)
            walkers["end_pin"][robot] = len(self._pins) + 1

    @property
    def pin_count(self) -> int:
        """How many checkpoints the crew keeps."""
        return len(self._pins)

    def pins_of(self, robot: int) -> range:
        """Return the numbers of the checkpoints that a robot keeps."""
        return range(*self.crew.walkers[["first_pin", "end_pin"]][robot].tolist())

    def way_home(self, robot: int, visit: int) -> float:
        """Return the most metres that a robot has to drive after this visit."""
        home = self.crew.walkers["home"][robot]
        return 0.0 if home == NO_HOME else float(self.crew.homes[home, int(visit) % GESTURE])

    def conform(self, routes: Visits) -> Visits:
        """Return `routes` with only visits that their robots can make, and with their pins."""
        return [self._pinned(robot, self._own(robot, it)) for robot, it in enumerate(routes)]

    def walk(self, robot: int, route: list[int], finder: Pathfinder, *, home: bool) -> Walk:
        """Return the path and the turns of one robot's visits, and perhaps of its way `home`."""
        walker, places = self.crew.walkers[robot], self._atlas.places
        nodes, gestures, pins = (part.tolist() for part in split_visits(route))
        points, turns, heading = [places[nodes[0]]], list[Turn](), float(walker["heading"])
        spurs: dict[int, list[Point]] = {}
        for (origin, goal), gesture, pin in zip(
            pairwise(nodes), gestures[1:], pins[1:], strict=True
        ):
            if origin != goal:
                points += list(places[self._corners(finder, origin, goal)[1:]])
                heading = math.atan2(*(points[-1] - points[-2])[::-1])
            for yaw in yaws_of(gesture, heading, float(walker["field_of_view"])):
                turns.append(Turn(len(points) - 1, yaw))
                heading = yaw
            if pin:
                spurs.setdefault(len(points) - 1, []).append(self._pins[pin - 1].place)
        if home and walker["home"] != NO_HOME:
            points += list(self._path_home(walker["home"], nodes[-1], finder)[1:])
        return self._through_checkpoints(robot, Walk(np.array(points), tuple(turns)), spurs)

    def _take_on(self, robot: int, checkpoints: Sequence[Point], finder: Pathfinder) -> None:
        walker, places = self.crew.walkers[robot], self._atlas.places
        roadmap, last, driven = self._atlas.roadmaps[walker["layer"]], int(walker["node"]), 0.0
        within = 2 * (roadmap.spacing + roadmap.margin)
        for place in checkpoints:
            near = self._nodes_by_distance(last, place)[:50].tolist()
            near = [node for node in near if math.dist(places[node], place) <= within]
            node = next((n for n in near if roadmap.space.is_clear(places[n], np.array(place))), -1)
            if node < 0:
                return
            # At worst, the robot goes from the node to the very place and back.
            spur = 2 * math.dist(places[node], place)
            driven += length_of(places[self._corners(finder, last, node)])
            if driven + self.way_home(robot, node) > walker["budget"] - spur - _HAIR:
                return
            walker["budget"] -= spur
            self._pins.append(_Pin(place, node, dijkstra(self._atlas.edges, indices=node)))
            last = node

    def _nodes_by_distance(self, joined_to: int, place: Point) -> np.ndarray:
        nodes = np.flatnonzero(self._atlas.parts == self._atlas.parts[joined_to])
        return nodes[np.hypot(*(self._atlas.places[nodes] - place).T).argsort(kind="stable")]

    def _own(self, robot: int, route: list[int]) -> list[int]:
        """Return the visits moved to the robot's layer, less those that it cannot make."""
        walker, atlas, own = self.crew.walkers[robot], self._atlas, route[:1]
        nodes, gestures, pins = (part.tolist() for part in split_visits(route[1:]))
        keeps_pins = [pin for pin in pins if pin] == list(self.pins_of(robot))
        for node, gesture, pin in zip(nodes, gestures, pins, strict=True):
            if not walker["first_node"] <= node < walker["end_node"]:
                x, y = atlas.places[node].tolist()
                node = node_near(self._terrain.finder, int(walker["layer"]), (x, y))
            stays = node == own[-1] % GESTURE
            may_spin = not stays or node == walker["node"]
            gesture *= walker["field_of_view"] < math.tau and (may_spin or gesture <= DIRECTIONS)
            joined = node != NO_NODE and atlas.parts[node] == atlas.parts[route[0]]
            if keeps_pins if pin else joined and (gesture or not stays):
                own.append(int(node + GESTURE * gesture + PIN * pin))
        return own

    def _pinned(self, robot: int, route: list[int]) -> list[int]:
        """Return `route` with the robot's checkpoints, in order, where they delay the least."""
        numbers = self.pins_of(robot)
        if not numbers or max(route) >= PIN:
            return route
        nodes = split_visits(route)[0]
        along = np.r_[0, np.hypot(*np.diff(self._atlas.places[nodes], axis=0).T).cumsum()]
        waiting = np.linspace(1, 0, len(nodes)) ** 2 / len(self.crew.walkers)
        # totals[k][i] is the least delay by the first k + 1 pins, if the last comes after visit i.
        totals, least = [], np.zeros(len(nodes))
        for number in numbers:
            away = self._pins[number - 1].away[nodes]
            totals.append(least + 2 * away * waiting + URGENCY / self.pin_count * (along + away))
            least = np.minimum.accumulate(totals[-1])
        pinned, after = list(route), len(route) - 1
        for number, total in zip(reversed(numbers), reversed(totals), strict=True):
            after = int(total[: after + 1].argmin())
            pinned.insert(after + 1, self._pins[number - 1].node + PIN * number)
        return self._own(robot, pinned)

    def _corners(self, finder: Pathfinder, origin: int, goal: int) -> list[int]:
        network = self._terrain.network
        if origin == goal:
            return [origin]
        return finder.corners[
            : find_way(finder, network, origin, goal, len(network.places))
        ].tolist()

    def _path_home(self, home: int, node: int, finder: Pathfinder) -> Floats:
        """Return the taut way home, or in the rare case that it is longer, the one on the edges."""
        trail = [node]
        while self._toward_home[home, trail[-1]] >= 0:
            trail.append(int(self._toward_home[home, trail[-1]]))
        taut = self._atlas.places[self._corners(finder, node, trail[-1])]
        return taut if length_of(taut) <= self.crew.homes[home, node] else self._atlas.places[trail]

    def _through_checkpoints(self, robot: int, walk: Walk, spurs: dict[int, list[Point]]) -> Walk:
        """Return `walk` through the very places that the points with these numbers stand for."""
        layer = self._atlas.roadmaps[self.crew.walkers["layer"][robot]]
        points, numbers = list[Floats](), []
        for number, point in enumerate(walk.path):
            numbers.append(len(points))
            places, after = (
                list(np.array(spurs.get(number, []))),
                walk.path[number + 1 : number + 2],
            )
            if not (places and number and layer.space.is_clear(points[-1], places[0])):
                points.append(point)
            for place in places:
                if points[-1] is not point and not layer.space.is_clear(points[-1], place):
                    points.append(point)
                points.append(place)
            if places and len(after) and not layer.space.is_clear(places[-1], after[0]):
                points.append(point)
        turns = tuple(Turn(numbers[waypoint], yaw) for waypoint, yaw in walk.turns)
        return Walk(np.array(points), turns)
