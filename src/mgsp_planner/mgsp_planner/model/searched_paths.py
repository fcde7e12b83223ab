"""The paths of a search that has been planned or driven, by mgsp or by anything else."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.graphs.configuration_space import StartError
from graph_builder.graphs.mending import space_on
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from mgsp_base.notices import notify
from mgsp_planner.model.driven_paths import as_path_or_track, driven_stretches
from mgsp_planner.model.robot import Robot, require_team
from mgsp_planner.model.score import Scoring
from mgsp_planner.model.trajectory import (
    SensorTrajectory,
    as_turns,
    ending_at_zero,
    looks_along,
    trajectory_of,
)

# Metres by which two maps of one wall may differ.
_SAME_WALL = 0.1


@dataclass(frozen=True, eq=False)
class SearchedPaths:
    """Each of the `robots` has taken one of the `paths` on a `map`, with any `turns` to look.

    They continued an `earlier` search, by a plan that kept this `margin` from the walls. If the map
    changed meanwhile, they may also have driven on what `was_free` before.
    """

    map: Map
    robots: Sequence[Robot]
    paths: Sequence[ArrayLike]
    turns: Sequence[Sequence[Sequence[float]]] = ()
    earlier: Sequence[SensorTrajectory] = ()
    margin: float = 0.0
    was_free: shapely.Geometry | None = None

    def scoring(self) -> Scoring:
        """Return what the robots see. A path that none can have driven is refused."""
        believed = self._believed()
        starts = [(x, y) for x, y in (own[0].trajectory[0, 1:3].tolist() for own in believed)]
        geometries = [
            robot.geometry(self.margin)._replace(start=start)
            for robot, start in zip(self.robots, starts, strict=True)
        ]
        stretches = [stretch for own in believed for stretch in own]
        team_space = measured_space(self.map, geometries)
        return Scoring(team_space, stretches, ending_at_zero(self.earlier), self.was_free)

    def as_earlier_search(self, map: Map) -> list[SensorTrajectory]:
        """Return what a later search of this `map` may take as seen, with each robot's own sensor.

        A look near something that the later map lacks is left out, since that hid what is behind.
        """
        driven = [*self.earlier, *(stretch for own in self._believed() for stretch in own)]
        if map is self.map:
            return driven
        lacking = self.map.free.boundary & map.free.buffer(-_SAME_WALL)
        if lacking.is_empty:
            return driven
        notify(
            f"the earlier search met {lacking.length:.1f} m of walls that this map lacks, so its "
            "looks within sight of those do not count. To keep them, plan on the map that `mgsp "
            "export --map` makes of it"
        )
        shapely.prepare(lacking)
        return [part for stretch in driven for part in _out_of_sight_of(lacking, stretch)]

    def _believed(self) -> list[list[SensorTrajectory]]:
        robots, paths, turns = self.robots, self.paths, self.turns
        require_team(robots)
        if len(paths) != len(robots):
            raise InputError(
                f"there are {len(paths)} paths for {len(robots)} robots; give one each"
            )
        if turns and len(turns) != len(robots):
            raise InputError(f"there are turns for {len(turns)} of {len(robots)} robots; give all")
        free = self.map.free if self.was_free is None else self.map.free | self.was_free
        shapely.prepare(free)
        believed = []
        for robot, rows, own_turns in zip(robots, paths, turns or [()] * len(robots), strict=True):
            path = as_path_or_track(rows, robot.start[:2])
            trajectory = trajectory_of(robot, path, as_turns(own_turns, len(path)))
            stretches = driven_stretches(
                trajectory, free, robot.speed, robot.name, is_timed=path.shape[1] > 2
            )
            believed.append([SensorTrajectory(robot.sensor, stretch) for stretch in stretches])
        return believed


def measured_space(map: Map, geometries: Sequence[RobotGeometry]) -> TeamSpace:
    """Return the space of robots that have been at their starts, whatever the map has there now."""
    try:
        return TeamSpace(map, geometries, forgiving=True)
    except StartError:
        return space_on(map, geometries, [geometry.start for geometry in geometries])


def _out_of_sight_of(walls: shapely.Geometry, stretch: SensorTrajectory) -> list[SensorTrajectory]:
    rows = looks_along(stretch)[:, :4]
    is_near = shapely.dwithin(walls, shapely.points(rows[:, 1:3]), stretch.sensor.range)
    bounds = np.flatnonzero(np.diff(np.r_[True, is_near, True])).reshape(-1, 2)
    return [stretch._replace(trajectory=rows[first:end]) for first, end in bounds]
