"""One robot's part of a search, as a mission hands it out."""

from typing import NamedTuple

import numpy as np

from graph_builder.walls import Point
from mgsp_planner.plan import Route
from mgsp_planner.tracks import Walk, length_of
from robot_executor.protocol import Turn

# Metres before its start at which a returning robot is given a place to park.
_PARKING = 2.0


class Share(NamedTuple):
    """A `path` with its `turns`, after which the robot has so many metres to drive `homeward`."""

    path: list[Point]
    turns: tuple[Turn, ...] = ()
    homeward: float = 0.0

    @classmethod
    def of(cls, walk: Walk, homeward: float = 0.0) -> "Share":
        """Return the share that is this `walk`."""
        return cls([(x, y) for x, y in walk.path.tolist()], walk.turns, homeward)

    @classmethod
    def planned(cls, route: Route) -> "Share":
        """Return the share that is a plan's `route`. Another robot may be parked at its start."""
        path, last_leg = route.path, length_of(route.path[-2:])
        if not (route.robot.return_to_start and last_leg) or any(
            turn.waypoint == len(path) - 1 for turn in route.turns
        ):
            return cls.of(Walk(path, route.turns))
        homeward = min(_PARKING, last_leg)
        end = path[-1] + (path[-2] - path[-1]) * homeward / last_leg
        kept = path[:-1] if homeward == last_leg else np.vstack([path[:-1], end])
        return cls.of(Walk(kept, route.turns), homeward)
