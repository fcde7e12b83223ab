"""What a team of unlike robots can do with a map: a space for each size and sensor range."""

import copy
from collections.abc import Hashable, Sequence
from functools import cache
from typing import NamedTuple

import shapely

from graph_builder.geometry.offsets import offset
from graph_builder.graphs.configuration_space import (
    ConfigurationSpace,
    behind_narrow_gaps,
    sample_searchable,
    searchable_area,
)
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from mgsp_base.pose import Point, point_text


class RobotGeometry(NamedTuple):
    """All that geometry needs to know of a robot."""

    start: Point
    radius: float
    sensor_range: float
    min_passage: float = 0.0


class TeamSpace:
    """Robots that are alike share one of the `sensor_spaces`, whose number is in `layers`.

    What one robot needs to get out of a tight spot must not be open to the others. So those that
    are confined to narrow gaps have a layer apart, and so has each start inside such a gap. Given
    the `earlier_layers` of a team that has set off, only newly confined robots leave their layer.

    A `forgiving` team space takes starts that are too near a wall.
    """

    def __init__(
        self,
        map: Map,
        geometries: Sequence[RobotGeometry],
        *,
        forgiving: bool = False,
        earlier_layers: Sequence[int] | None = None,
    ) -> None:
        self.map, self.geometries = map, list(geometries)
        self.names = [f"The robot at {point_text(geometry.start)}" for geometry in geometries]

        @cache
        def space_for(robots: tuple[int, ...]) -> ConfigurationSpace:
            _, radius, _, passage = geometries[robots[0]]
            starts = [geometries[robot].start for robot in robots]
            return ConfigurationSpace(map, radius, starts, forgiving=forgiving, min_passage=passage)

        kinds = [geometry[1:] for geometry in geometries]
        keys: list[Hashable] = list(kinds if earlier_layers is None else earlier_layers)
        for alike in _groups(keys):
            space = space_for(alike)
            for number, robot in enumerate(alike):
                is_apart = earlier_layers is None and space.starts_in_a_gap(number)
                gap = tuple(space.starts[number]) if is_apart else None
                keys[robot] = keys[robot], space.is_confined[number], gap
        groups = _groups(keys)
        layer_of = {robot: layer for layer, robots in enumerate(groups) for robot in robots}
        self.layers = [layer_of[robot] for robot in range(len(geometries))]
        self.sensor_spaces = [
            (space_for(robots), geometries[robots[0]].sensor_range) for robots in groups
        ]

    def named(self, names: Sequence[str]) -> "TeamSpace":
        """Return the same space, whose robots have these `names` in messages."""
        named = copy.copy(self)
        named.names = list(names)
        return named

    def spaces_since(
        self, earlier: "TeamSpace"
    ) -> list[tuple[ConfigurationSpace, ConfigurationSpace]]:
        """Return for each layer the space that its robots had in an `earlier` one, and its own."""
        return [
            (earlier.space_of(self.layers.index(layer)), space)
            for layer, (space, _) in enumerate(self.sensor_spaces)
        ]

    def space_of(self, geometry: int) -> ConfigurationSpace:
        """Return the space of the robot with this number."""
        return self.sensor_spaces[self.layers[geometry]][0]

    def cut_off(self) -> shapely.Geometry:
        """Return the free space in which a robot would fit, and which none gets into."""
        spaces = [space for space, _ in self.sensor_spaces]
        # Inflation errs outwards, so what is grown back by the radius stays on the floor.
        fitting = [offset(space.cut_off, space.clearance) for space in spaces]
        if len(spaces) == 1:
            return polygons_of(fitting[0])
        entered = [offset(space.drivable, 2 * space.clearance) for space in spaces]
        return polygons_of(shapely.union_all(fitting) - shapely.union_all(entered))

    def sample_searchable(self, count: int, seed: int = 0) -> Floats:
        """Return about `count` equally likely places of the object that some robot can see."""
        return sample_searchable(self.sensor_spaces, count, seed)

    def searchable_area(self) -> float:
        """Return the area in m² that some robot can get to see."""
        return searchable_area(self.sensor_spaces)

    def behind_narrow_gaps(self) -> tuple[float, Floats]:
        """Return the area in m² that only narrow gaps keep out of sight, and points in it."""
        return behind_narrow_gaps(self.sensor_spaces)


def _groups(keys: Sequence[Hashable]) -> list[tuple[int, ...]]:
    """Return the positions of equal `keys`, in the order of each one's first."""
    groups: dict[Hashable, list[int]] = {}
    for position, key in enumerate(keys):
        groups.setdefault(key, []).append(position)
    return [tuple(group) for group in groups.values()]
