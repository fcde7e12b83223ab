"""What Nav2 would do for a simulated robot, with any of its bad habits."""

import math
import random
from collections.abc import Sequence

from graph_builder.walls import Point
from robot_executor.course import Course
from robot_executor.navigator import GoalState
from robot_executor.protocol import Pose
from search_sim.costmap import Costmap
from search_sim.disc import Disc

# Seconds: the longest that Nav2 takes to become active, and its recoveries before an abort.
_LATEST_ACTIVE, _STALL = 25.0, 20.0
# Seconds between two plans of the stock behaviour tree.
_PLANNING_PERIOD = 1.0
# Metres from the goal at which a `short` one succeeds.
_SHORT_BY = 0.6
# The share of goals that a habit strikes.
_SHORT_SHARE, _ABORT_SHARE, _STALL_SHARE = 0.15, 0.1, 0.01
# Metres within which a robot finishes its last goal, if it cannot cut across to the next.
_FINISH_WITHIN = 0.4
# Metres, as in Nav2's stock parameters: the goal tolerance, and the room that its paths seek.
_TOLERANCE, _INFLATION = 0.25, 0.7
# A false obstacle sends a robot that sets off so many metres, and so many radians beside its way.
_SWERVE, _SWERVE_ANGLE, _SWERVE_SHARE = 0.7, 0.75, 0.2
# Seconds from a cancel to a standing robot.
_COAST = 0.3
# Metres beyond its diameter that a gap must have, if a robot is not to be wedged in it.
_WEDGED_UNDER = 0.14


class Navigation:
    """A `Navigator` that drives a `disc` along the shortest path.

    It steers round what is on the `costmap`, and on a straight way is blind to working robots: only
    the mission keeps it from those.
    """

    def __init__(
        self, disc: Disc, costmap: Costmap, habits: Sequence[str], dice: random.Random
    ) -> None:
        self.disc = disc
        # Whether the latest goal will have succeeded when it ends.
        self.succeeds = False
        self._costmap = costmap
        self._habits = habits
        self._dice = dice
        self._active_at = dice.uniform(0, _LATEST_ACTIVE) if "inactive" in habits else 0.0
        self._rejected, self._stops_at = False, math.inf
        self._busy_until = self._planned_at = 0.0
        self._waiting: Pose | None = None
        self._goal: Point = disc.position
        self._yaw = disc.yaw

    @property
    def is_active(self) -> bool:
        """Whether goals are accepted."""
        return self.disc.time >= self._active_at

    @property
    def state(self) -> GoalState:
        """What became of the latest goal."""
        if self.disc.is_busy or self.disc.time < self._busy_until:
            return GoalState.RUNNING
        return GoalState.REJECTED if self._rejected else GoalState.ENDED

    @property
    def is_at_rest(self) -> bool:
        """Whether every goal has ended."""
        return self.state is not GoalState.RUNNING

    @property
    def is_wedged(self) -> bool:
        """Whether the robot is in a gap that Nav2 gets neither through nor out of."""
        disc, width = self.disc, 2 * self.disc.robot.radius + _WEDGED_UNDER
        return "wedge" in self._habits and self._costmap.is_narrow(disc.position, disc.yaw, width)

    def go_to(self, x: float, y: float, yaw: float) -> None:
        """Head for a new goal, or stop if no path leads there. Only a camera heeds the yaw."""
        # Nav2 asks only its newest goal whether it is cancelled.
        self._stops_at = math.inf
        if "late" in self._habits and self.disc.is_busy:
            self._waiting = x, y, yaw
        else:
            self._take_up(x, y, yaw)

    def stop(self) -> None:
        """Come to a stand, unless another goal comes before that."""
        self._stops_at = min(self._stops_at, self.disc.time + _COAST * ("coast" in self._habits))
        self.succeeds = False

    def heed_cancel(self) -> None:
        """Stop, if the latest goal has been cancelled."""
        if self.disc.time >= self._stops_at:
            self._halt()

    def tick(self) -> None:
        """Take up a goal that has had to wait, unless the old one was reached before that."""
        if not self.disc.is_busy:
            self._waiting = None
        elif self.disc.time >= self._planned_at + _PLANNING_PERIOD:
            self._planned_at = self.disc.time
            if self._waiting and math.isinf(self._stops_at):
                self._take_up(*self._waiting)

    def look_again(self) -> None:
        """Plan the present goal anew, since the obstacles have changed."""
        if self.disc.corners and math.isinf(self._stops_at):
            self._take_up(*self._waiting or (*self._goal, self._yaw))

    def _halt(self) -> None:
        self._busy_until, self.succeeds, self._waiting = 0.0, False, None
        self._stops_at = math.inf
        self.disc.follow([])

    def _take_up(self, x: float, y: float, yaw: float) -> None:
        last, self._planned_at = list(self.disc.corners), self.disc.time
        self._halt()
        self._rejected, self._goal, self._yaw = not self.is_active, (x, y), yaw
        if self._rejected or self._strikes("aborts", _ABORT_SHARE):
            return
        path = None if self._strikes("stall", _STALL_SHARE) else self._path(last)
        if path is None:
            self._busy_until = self.disc.time + _STALL * ("stall" in self._habits)
            return
        if "inflation" in self._habits:
            path = self._costmap.shy_of_walls([self.disc.position, *path], _INFLATION)[1:]
        if path and not last and self._strikes("swerve", _SWERVE_SHARE):
            path = [*self._swerve(path[0]), *path]
        short_by = _TOLERANCE * ("tolerance" in self._habits)
        if short_by := _SHORT_BY if self._strikes("short", _SHORT_SHARE) else short_by:
            course = Course([self.disc.position, *path])
            path = course.between(0, course.length - short_by)[1:]
        self.succeeds = True
        self.disc.follow(path, None if self.disc.robot.sensor.is_all_round else yaw)

    def _path(self, last: list[Point]) -> list[Point] | None:
        position, is_clear = self.disc.position, self._costmap.is_clear
        nearly_there = len(last) == 1 and math.dist(position, last[0]) <= _FINISH_WITHIN
        if (
            nearly_there
            and not is_clear(position, self._goal)
            and is_clear(position, last[0])
            and is_clear(last[0], self._goal)
        ):
            return [*last, self._goal]
        return self._costmap.path(position, self._goal)

    def _swerve(self, corner: Point) -> list[Point]:
        """Return a place beside the way to `corner`, if there is room to go by it."""
        x, y = start = self.disc.position
        aside = _SWERVE_ANGLE * self._dice.choice((-1, 1))
        heading = math.atan2(corner[1] - y, corner[0] - x) + aside
        place = x + _SWERVE * math.cos(heading), y + _SWERVE * math.sin(heading)
        fits = self._costmap.is_clear(start, place) and self._costmap.is_clear(place, corner)
        return [place] if fits and math.dist(start, corner) > 2 * _SWERVE else []

    def _strikes(self, habit: str, share: float) -> bool:
        return habit in self._habits and self._dice.random() < share
