"""A mission's map and team: as they are described, and as they are once the map is read."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.maps.map import Map
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_ROBOTS, require_at_most
from mgsp_planner.model.robot import Robot, as_pose, require_team
from mgsp_planner.model.robot_traits import notify_of_unheeded_range
from mgsp_planner.model.settings import Settings


@dataclass(frozen=True)
class Scenario:
    """All that `plan_search` takes."""

    map: Map
    robots: list[Robot]
    settings: Settings


@dataclass
class ScenarioBuilder:
    """A scenario that can still be changed: arguments for `read_map`, `Robot` and `Settings`.

    A robot without a start gets the first that another has, or else the roomiest place.
    """

    map: Path
    layers: dict[str, Any] = field(default_factory=dict)
    robots: list[dict[str, Any]] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    # The `world` and the `lidar_range`, which only a simulation heeds.
    simulation: dict[str, Any] = field(default_factory=dict)

    def resize(self, count: int) -> None:
        """Keep the first `count` robots. Further ones are like the last, less its checkpoints."""
        require_at_most("robots", count, MOST_ROBOTS, "give fewer")
        like = {**self.robots[-1], "checkpoints": ()} if self.robots else {}
        taken = {robot["name"] for robot in self.robots}
        for number in range(len(self.robots) + 1, count + 1):
            name = f"robot{number}"
            self.robots.append(like | {"name": name + ("b" if name in taken else "")})
        del self.robots[count:]

    def starts(self) -> list[Any]:
        """Return each robot's start, or nothing if none has one."""
        given = [robot["start"] for robot in self.robots if "start" in robot]
        return [robot.get("start", given[0]) for robot in self.robots] if given else []

    def team_on(self, map: Map) -> list[Robot]:
        """Return the robots, checked."""
        team = [named_robot(robot | {"start": (0, 0)}) for robot in self.robots]
        require_team(team)
        for robot in self.robots:
            notify_of_unheeded_range(robot)
        radius = max(robot.radius for robot in team)
        starts = self.starts() or [as_pose(ConfigurationSpace(map, radius).starts[0])] * len(team)
        return [
            named_robot(robot | {"start": start})
            for robot, start in zip(self.robots, starts, strict=True)
        ]

    def load(self) -> Scenario:
        """Read the map, and return the whole scenario."""
        settings, map = Settings(**self.settings), read_map(self.map, **self.layers)
        return Scenario(map, self.team_on(map), settings)


def named_robot(arguments: dict[str, Any]) -> Robot:
    """Return the robot with these `arguments`, or an error that names it."""
    try:
        return Robot(**arguments)
    except InputError as error:
        raise InputError(f"{arguments['name']}: {error}") from None
