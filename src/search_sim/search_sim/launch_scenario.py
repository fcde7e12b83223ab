"""A simulation's map, team and object, read from its launch arguments."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
import yaml

from graph_builder.geometry.walls import rooms_at
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.maps.formats.bags import grid_of, map_entries
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import Thresholds, free_area
from graph_builder.maps.parameters import reading_options
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from mgsp_base.files.values import parse_number
from mgsp_base.parameters.precedence import is_exploration
from mgsp_base.pose import Point, Pose
from mgsp_planner.model.robot import Robot, as_pose, parse_numbers
from mgsp_planner.model.robot_traits import traits_by_name
from mgsp_planner.model.scenario import Scenario, ScenarioBuilder
from mgsp_planner.model.settings import Settings
from search_sim.embedded.world import place_object

# Metres between the discs of robots that were given one start.
_PARKING_GAP = 0.45
# Metres from a wall within which stock Nav2 is slow to set off.
_ROOMY = 0.7


@dataclass(frozen=True)
class LaunchScenario(Scenario):
    """A scenario whose robots are solid, and where its first object is, if it has one.

    Its `map` is the world as it is. Navigation gets the `known_map`, if that is another.
    """

    object_at: Point | None
    known_map: Map | None = None

    @classmethod
    def from_arguments(cls, given: Mapping[str, str]) -> "LaunchScenario":
        """Return the scenario of a launch. Robots that share a start are parked round it."""
        reading = reading_options(given.__getitem__)
        map = read_map(given["map"], keep_out=given["keep_out"] or None, **reading)
        known = None
        if given.get("world"):
            old, map = map, replace(read_map(given["world"]), keep_out=map.keep_out)
            # Nav2's static layer would never let a robot through a wall that has gone.
            known = replace(old, free=old.free | map.free)
        if is_exploration(given):
            # Nav2 needs a costmap as large as the world, and fills that in from the scans.
            known = Map(map.free.envelope.buffer(1.0, join_style="mitre"), keep_out=map.keep_out)
        names = robot_names(given["robots"])
        traits, margin = traits_by_name(names, given), parse_number("margin", given["margin"])
        settings = Settings(margin=margin)
        builder = ScenarioBuilder(
            Path(given["map"]), robots=[traits[name] | {"name": name} for name in names]
        )
        for robot, start in zip(
            builder.robots, parse_starts(given["starts"], len(names)), strict=False
        ):
            robot["start"] = start
        robots = builder.team_on(map)
        if any(robot.radius < 0.05 or math.isinf(robot.turn_rate) for robot in robots):
            raise InputError(
                "a solid robot needs a radius of 0.05 m or more, and a finite turn rate"
            )
        object_at = next(
            iter([place_object(map, place) for place in parse_objects(given["object"])]), None
        )
        return cls(map, _parked(map, robots, margin), settings, object_at, known)


def robot_names(text: str) -> list[str]:
    """Return the names in a list such as `[ant, bee]`."""
    try:
        names = yaml.safe_load(text)
    except yaml.YAMLError:
        names = None
    if not (isinstance(names, list) and names) or not all(
        isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) for name in names
    ):
        raise InputError(f"robots is {text!r}; give a list of plain names, such as [ant, bee]")
    return names


def parse_starts(text: str, count: int) -> list[Pose]:
    """Return `count` poses from one `X,Y[,YAW]` or from as many, and none from no text."""
    starts = [as_pose(parse_numbers("a start", word, yaw=True)) for word in text.split()]
    if len(starts) not in (0, 1, count):
        raise InputError(f"there are {len(starts)} starts for {count} robots; give 1 or {count}")
    return starts * count if len(starts) == 1 else starts


def parse_objects(text: str) -> list[Sequence[float]]:
    """Return the places in `X,Y`, or in several of those with spaces between them."""
    words = re.sub(r"\s*,\s*", ",", text).split()
    return [parse_numbers("object", word, yaw=False) for word in words]


def earliest_start(
    bag: Path, topic: str | None, radius: float, thresholds: Thresholds | None = None
) -> Point:
    """Return a roomy place that is free on as early a map of a bag as can be, and ever after."""
    areas = [free_area(grid_of(entry.message), thresholds) for entry in map_entries(bag, topic)]
    lasting, start = areas[-1], ConfigurationSpace(Map(areas[-1]), radius).starts[0]
    for area in reversed(areas):
        try:
            lasting = Map(lasting & area).free
            start = ConfigurationSpace(Map(lasting), radius).starts[0]
        except InputError:
            break
    return float(start[0]), float(start[1])


def _parked(map: Map, robots: Sequence[Robot], margin: float) -> list[Robot]:
    parked: list[Robot] = []
    team_space, widest = (
        TeamSpace(map, [robot.geometry() for robot in robots]),
        max(robot.radius for robot in robots),
    )
    for number, robot in enumerate(robots):
        radius, space = robot.radius, team_space.space_of(number)
        if all(
            math.dist(other.start[:2], robot.start[:2]) > other.radius + radius for other in parked
        ):
            parked.append(robot)
            continue
        taken = shapely.union_all(
            [
                shapely.Point(other.start[:2]).buffer(other.radius + radius + _PARKING_GAP)
                for other in parked
            ]
        )
        around = shapely.Point(robot.start[:2]).buffer(2 * len(robots) * (widest + _PARKING_GAP))
        room = (space.drivable & around).buffer(-margin) - taken
        places = shapely.get_coordinates(shapely.segmentize(room, radius))
        ways = space.distances(np.vstack([robot.start[:2], places]))[0, 1:]
        if not np.isfinite(ways).any():
            raise InputError(f"there is no room for {robot.name} near its start; give it its own")
        x, y = places[(ways - rooms_at(map.barriers, places, _ROOMY)).argmin()].round(3).tolist()
        parked.append(replace(robot, start=Pose(x, y, robot.start.yaw)))
    return parked
