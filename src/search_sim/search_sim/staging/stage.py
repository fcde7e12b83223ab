"""A map with a team on it, as launch arguments describe them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
import yaml

from graph_builder.bags import grid_of, map_entries
from graph_builder.decimals import parse_number
from graph_builder.errors import InputError, require_not_negative
from graph_builder.map import Map
from graph_builder.map_parameters import reading_options
from graph_builder.occupancy import free_area
from graph_builder.reading import read_map
from graph_builder.space import Space
from graph_builder.territory import Territory
from graph_builder.walls import Point, rooms_at
from mgsp_planner.scenario import Outline
from mgsp_planner.team import Pose, Robot, as_pose, parse_numbers
from mgsp_planner.traits import traits_by_name
from search_sim.world import place_object

# Metres between the discs of robots that were given one start.
_PARKING_GAP = 0.45
# Metres from a wall within which stock Nav2 is slow to set off.
_ROOMY = 0.7


@dataclass(frozen=True)
class Stage:
    """Solid `robots`, which keep a `margin` from walls, and where the object is, if anywhere."""

    map: Map
    robots: list[Robot]
    margin: float
    object_at: Point | None

    @classmethod
    def from_arguments(cls, given: Mapping[str, str]) -> "Stage":
        """Return the stage of a launch. Robots that share a start are parked round it."""
        reading = reading_options(given.__getitem__)
        map = read_map(given["map"], keep_out=given["keep_out"] or None, **reading)
        names = robot_names(given["robots"])
        traits, margin = traits_by_name(names, given), parse_number("margin", given["margin"])
        require_not_negative("the margin", margin)
        outline = Outline(Path(given["map"]), robots=[traits[it] | {"name": it} for it in names])
        for robot, start in zip(
            outline.robots, parse_starts(given["starts"], len(names)), strict=False
        ):
            robot["start"] = start
        robots = outline.team_on(map)
        if any(robot.radius < 0.05 or math.isinf(robot.turn_rate) for robot in robots):
            raise InputError(
                "a solid robot needs a radius of 0.05 m or more, and a finite turn rate"
            )
        place = parse_numbers("object", given["object"], yaw=False) if given["object"] else None
        return cls(
            map, _parked(map, robots, margin), margin, place_object(map, place) if place else None
        )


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


def earliest_start(bag: Path, topic: str | None, radius: float) -> Point:
    """Return a roomy place that is free on as early a map of a bag as can be, and ever after."""
    areas = [free_area(grid_of(entry.message)) for entry in map_entries(bag, topic)]
    lasting, start = areas[-1], Space(Map(areas[-1]), radius).starts[0]
    for area in reversed(areas):
        try:
            lasting = Map(lasting & area).free
            start = Space(Map(lasting), radius).starts[0]
        except InputError:
            break
    return float(start[0]), float(start[1])


def _parked(map: Map, robots: Sequence[Robot], margin: float) -> list[Robot]:
    parked: list[Robot] = []
    territory, widest = (
        Territory(map, [it.scout() for it in robots]),
        max(it.radius for it in robots),
    )
    for number, robot in enumerate(robots):
        radius, space = robot.radius, territory.space_of(number)
        if all(math.dist(it.start[:2], robot.start[:2]) > it.radius + radius for it in parked):
            parked.append(robot)
            continue
        taken = shapely.union_all(
            [shapely.Point(it.start[:2]).buffer(it.radius + radius + _PARKING_GAP) for it in parked]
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
