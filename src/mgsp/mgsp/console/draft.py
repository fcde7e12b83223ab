"""A scenario as the operator edits it, and the files that it comes to."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import yaml

from graph_builder.graphs.configuration_space import ConfigurationSpace, StartError
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from graph_builder.maps.prior import Prior
from graph_builder.maps.reading import with_layers
from mgsp_base.errors import InputError
from mgsp_base.pose import Point, Pose, point_text
from mgsp_planner.model.robot import Robot, require_team
from mgsp_planner.model.robot_traits import TRAITS, trait_text
from mgsp_planner.model.scenario import Scenario, ScenarioBuilder
from mgsp_planner.model.scenario_file import VERSION, read_builder
from mgsp_planner.model.settings import Settings

SCENARIO_FILE = "scenario.yaml"
# Metres by which a robot is moved from a place where it does not fit.
_FURTHEST_SNAP = 1.0


@dataclass(frozen=True, eq=False)
class Draft:
    """The `map` that a `source` names, with `robots` and what has been painted on it.

    Each of the `likely` areas has a factor on the highest weight of the map's own prior. An edit
    returns another draft.
    """

    source: ScenarioBuilder
    map: Map
    robots: tuple[Robot, ...]
    likely: tuple[tuple[shapely.Geometry, float], ...] = ()
    keep_out: tuple[shapely.Geometry, ...] = ()

    def with_new_robot(self, place: Point) -> "Draft":
        """Add a robot that is like the last one."""
        names = {robot.name for robot in self.robots}
        name = next(it for n in range(len(names) + 1) if (it := f"robot{n + 1}") not in names)
        robot = replace(self.robots[-1], name=name, start=Pose(*place), checkpoints=())
        require_team(robots := (*self.robots, self._fitted(robot)))
        return replace(self, robots=robots)

    def with_robot_changed(self, name: str, changes: Mapping[str, Any]) -> "Draft":
        """Change a robot's `TRAITS`, or the x, y and yaw of its start."""
        old = self._named(name)
        start = old.start._replace(
            **{field: changes[field] for field in Pose._fields if field in changes}
        )
        traits = {trait: changes[trait] for trait in TRAITS if trait in changes}
        if old.detection and "sensor_range" in traits and "detection" not in traits:
            raise InputError("the table of detection sets the sensor range; change its last row")
        new = replace(old, start=start, **traits)
        if (new.start[:2], new.radius) != (old.start[:2], old.radius):
            new = self._fitted(new)
        return replace(self, robots=tuple(new if robot is old else robot for robot in self.robots))

    def without_robot(self, name: str) -> "Draft":
        """Take a robot away, unless it is the only one."""
        if not (robots := tuple(robot for robot in self.robots if robot is not self._named(name))):
            raise InputError("a search needs a robot; add another first")
        return replace(self, robots=robots)

    def with_likely(self, area: shapely.Geometry, factor: float) -> "Draft":
        """Make an `area` so many times as likely as the rest."""
        if not factor > 0:
            raise InputError(f"the factor is {factor:g}; give more than 0, or nobody looks there")
        return replace(self, likely=(*self.likely, (self._on_the_floor(area), factor)))

    def with_keep_out(self, area: shapely.Geometry) -> "Draft":
        """Keep the robots out of an `area`."""
        for robot in self.robots:
            if area.distance(shapely.Point(robot.start[:2])) < robot.radius:
                raise InputError(f"{robot.name} stands there; move it first")
        return replace(self, keep_out=(*self.keep_out, self._on_the_floor(area)))

    def files(self) -> dict[str, str]:
        """Return the texts of the scenario file, and of the painted layers that it names."""
        source, layers = self.source, {}
        if self.likely:
            layers["prior"] = _prior_with(self.map.prior, self.likely).to_json()
        if self.keep_out:
            layers["keep_out"] = shapely.geometry.mapping(self._zones())
        given = {"map": source.map, **source.layers, **source.settings, **source.simulation}
        document = {
            "format": "mgsp-scenario",
            "version": VERSION,
            **{
                key: str(value.absolute()) if isinstance(value, Path) else value
                for key, value in given.items()
            },
            **{key: f"{key}.geojson" for key in layers},
            "robots": [_entry_of(robot) for robot in self.robots],
        }
        text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None)
        return {SCENARIO_FILE: text} | {
            f"{key}.geojson": json.dumps(layer) for key, layer in layers.items()
        }

    def scenario(self, folder: Path) -> Scenario:
        """Return what `mgsp plan` reads from the `files`, by way of a scratch `folder`."""
        for name, text in self.files().items():
            (folder / name).write_text(text, encoding="utf-8")
        read = read_builder(folder / SCENARIO_FILE)
        map = with_layers(
            self.map,
            None,
            keep_out=read.layers["keep_out"] if self.keep_out else None,
            prior=read.layers["prior"] if self.likely else None,
        )
        return Scenario(map, read.team_on(map), Settings(**read.settings))

    def _named(self, name: str) -> Robot:
        for robot in self.robots:
            if robot.name == name:
                return robot
        raise InputError(f"no robot is named {name!r:.40}")

    def _zones(self) -> shapely.Geometry:
        return polygons_of(shapely.union_all([self.map.keep_out, *self.keep_out]))

    def _on_the_floor(self, area: shapely.Geometry) -> shapely.Geometry:
        if not self.map.free.intersects(area):
            raise InputError("none of that is free space; paint on the floor")
        return area

    def _fitted(self, robot: Robot) -> Robot:
        """Return the `robot` at the nearest place where it fits, to a centimetre."""
        place = round(robot.start.x, 2), round(robot.start.y, 2)
        window = shapely.Point(place).buffer(2 * (_FURTHEST_SNAP + robot.radius)).envelope
        try:
            near = Map((self.map.free & window) - self._zones())
            ConfigurationSpace(near, robot.radius, [place])
        except InputError as error:
            if (
                not isinstance(error, StartError)
                or math.dist(error.nearest, place) > _FURTHEST_SNAP
            ):
                raise InputError(
                    f"no robot fits at {point_text(place)}; choose open floor"
                ) from None
            place = round(error.nearest[0], 2), round(error.nearest[1], 2)
        return replace(robot, start=Pose(*place, robot.start.yaw))


def _entry_of(robot: Robot) -> dict[str, Any]:
    usual = Robot(name=robot.name, start=robot.start)
    traits = {
        trait: getattr(robot, trait)
        for trait in TRAITS
        if getattr(robot, trait) != getattr(usual, trait)
    }
    if robot.detection:
        traits["detection"] = trait_text("detection", robot.detection)
    if robot.checkpoints:
        traits["checkpoints"] = [list(point) for point in robot.checkpoints]
    return {"name": robot.name, "start": list(robot.start), **traits}


def _prior_with(prior: Prior | None, likely: tuple[tuple[shapely.Geometry, float], ...]) -> Prior:
    stored = prior.to_json() if prior else {"type": "None", "features": [], "elsewhere": 1.0}
    if prior is None or stored["type"] != "Grid":
        areas = [
            (shapely.geometry.shape(feature["geometry"]), feature["properties"]["weight"])
            for feature in stored["features"]
        ]
        highest = max([stored["elsewhere"], *(weight for _, weight in areas)])
        painted = [(area, factor * highest) for area, factor in likely]
        return Prior.from_polygons([*areas, *painted], stored["elsewhere"])
    (left, bottom, yaw), size = stored["origin"], stored["resolution"]
    rows, columns = np.indices(stored["shape"]).reshape(2, -1) + 0.5
    places = complex(left, bottom) + size * (columns + 1j * rows) * np.exp(1j * yaw)
    weights = prior.weights_at(np.column_stack([places.real, places.imag]))
    highest = weights.max()
    for area, factor in likely:
        weights[shapely.contains_xy(area, places.real, places.imag)] = factor * highest
    return Prior.from_grid(weights.reshape(stored["shape"]), size, stored["origin"])
