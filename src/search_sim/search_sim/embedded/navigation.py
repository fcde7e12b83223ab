"""What Nav2 would do for a simulated robot, with any of its bad habits."""

import math
import random
from collections.abc import Sequence

from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point, Pose
from robot_executor.driving.navigator import GoalState
from search_sim.embedded.costmap import Costmap
from search_sim.embedded.simulated_robot import SimulatedRobot

# Seconds: the longest that Nav2 takes to become active, and its recoveries before an abort.
_LATEST_ACTIVE, _STALL = 25.0, 20.0
# Seconds between two plans of the stock behaviour tree.
_PLANNING_PERIOD = 1.0
# Metres from the goal at which a `short` one succeeds.
_SHORT_BY = 0.6
# The fraction of goals that a habit strikes.
_SHORT_CHANCE, _ABORT_CHANCE, _STALL_CHANCE = 0.15, 0.1, 0.01
# Metres within which a robot finishes its last goal, if it cannot cut across to the next.
_FINISH_WITHIN = 0.4
# Metres, as in Nav2's stock parameters: the goal tolerance, and the room that its paths seek.
_TOLERANCE, _INFLATION = 0.25, 0.7
# A false obstacle sends a robot that sets off so many metres, and so many radians beside its way.
_SWERVE, _SWERVE_ANGLE, _SWERVE_CHANCE = 0.7, 0.75, 0.2
# Seconds from a cancel to a standing robot.
_COAST = 0.3
# Metres beyond its diameter that a gap must have, if a robot is not to be wedged in it.
_WEDGED_UNDER = 0.14
# Metres by which the pose's error must change for the next plan to differ.
_NOTICED_SHIFT = 0.02


class Navigation:
    """A `Navigator` that drives a `simulated` along the shortest path.

    It steers round what is on the `costmap`, and on a straight way is blind to working robots: only
    the mission keeps it from those.
    """

    def __init__(
        self, simulated: SimulatedRobot, costmap: Costmap, habits: Sequence[str], rng: random.Random
    ) -> None:
        self.simulated = simulated
        # Whether the latest goal will have succeeded when it ends.
        self.succeeds = False
        self._costmap = costmap
        self._habits = habits
        self._rng = rng
        self._active_at = rng.uniform(0, _LATEST_ACTIVE) if "inactive" in habits else 0.0
        self._rejected, self._stops_at = False, math.inf
        self._busy_until = self._planned_at = 0.0
        self._waiting: Pose | None = None
        self._goal: Point = simulated.position
        self._yaw = simulated.yaw
        # By how much the robot's pose is off, and was when its path was planned.
        self.pose_shift = self._planned_shift = 0j
        self.yaw_error, self.swerve_chance = 0.0, _SWERVE_CHANCE

    @property
    def is_active(self) -> bool:
        """Whether goals are accepted."""
        return self.simulated.time >= self._active_at

    @property
    def state(self) -> GoalState:
        """What became of the latest goal."""
        if self.simulated.is_busy or self.simulated.time < self._busy_until:
            return GoalState.RUNNING
        return GoalState.REJECTED if self._rejected else GoalState.ENDED

    @property
    def is_at_rest(self) -> bool:
        """Whether every goal has ended."""
        return self.state is not GoalState.RUNNING

    @property
    def is_wedged(self) -> bool:
        """Whether the robot is in a gap that Nav2 gets neither through nor out of."""
        simulated, width = self.simulated, 2 * self.simulated.robot.radius + _WEDGED_UNDER
        return "wedge" in self._habits and self._costmap.is_narrow(
            simulated.position, simulated.yaw, width
        )

    def go_to(self, x: float, y: float, yaw: float) -> None:
        """Head for a new goal, or stop if no path leads there. Only a camera heeds the yaw."""
        # Nav2 asks only its newest goal whether it is cancelled.
        self._stops_at = math.inf
        if "late" in self._habits and self.simulated.is_busy:
            self._waiting = Pose(x, y, yaw)
        else:
            self._take_up(x, y, yaw)

    def stop(self) -> None:
        """Come to a stand, unless another goal comes before that."""
        self._stops_at = min(
            self._stops_at, self.simulated.time + _COAST * ("coast" in self._habits)
        )
        self.succeeds = False

    def heed_cancel(self) -> None:
        """Stop, if the latest goal has been cancelled."""
        if self.simulated.time >= self._stops_at:
            self._halt()

    def tick(self) -> None:
        """Take up a goal that has had to wait, unless the old one was reached before that."""
        if not self.simulated.is_busy:
            self._waiting = None
        elif self.simulated.time >= self._planned_at + _PLANNING_PERIOD:
            self._planned_at = self.simulated.time
            if self._waiting and math.isinf(self._stops_at):
                self._take_up(*self._waiting)
            elif abs(self.pose_shift - self._planned_shift) > _NOTICED_SHIFT:
                self.replan()

    def replan(self) -> None:
        """Plan the present goal anew, since the obstacles have changed."""
        if self.simulated.corners and math.isinf(self._stops_at):
            self._take_up(*self._waiting or (*self._goal, self._yaw))

    def _halt(self) -> None:
        self._busy_until, self.succeeds, self._waiting = 0.0, False, None
        self._stops_at = math.inf
        self.simulated.follow([])

    def _take_up(self, x: float, y: float, yaw: float) -> None:
        last, self._planned_at = list(self.simulated.corners), self.simulated.time
        self._halt()
        self._rejected, self._goal, self._yaw = not self.is_active, (x, y), yaw
        if self._rejected or self._happens("aborts", _ABORT_CHANCE):
            return
        # The robot drives until its pose is at the goal.
        shift = self._planned_shift = self.pose_shift
        goal = x - shift.real, y - shift.imag
        path = None if self._happens("stall", _STALL_CHANCE) else self._path(last, goal)
        if path is None:
            self._busy_until = self.simulated.time + _STALL * ("stall" in self._habits)
            return
        if "inflation" in self._habits:
            path = self._costmap.away_from_walls([self.simulated.position, *path], _INFLATION)[1:]
        if path and not last and self._happens("swerve", self.swerve_chance):
            path = [*self._swerve(path[0]), *path]
        short_by = _TOLERANCE * ("tolerance" in self._habits)
        if short_by := _SHORT_BY if self._happens("short", _SHORT_CHANCE) else short_by:
            line = Polyline([self.simulated.position, *path])
            path = line.between(0, line.length - short_by)[1:]
        self.succeeds = True
        sensor = self.simulated.robot.sensor
        is_any_way = sensor.is_all_round and sensor.model is None
        self.simulated.follow(path, None if is_any_way else yaw - self.yaw_error)

    def _path(self, last: list[Point], goal: Point) -> list[Point] | None:
        position, is_clear = self.simulated.position, self._costmap.is_clear
        nearly_there = len(last) == 1 and math.dist(position, last[0]) <= _FINISH_WITHIN
        if (
            nearly_there
            and not is_clear(position, goal)
            and is_clear(position, last[0])
            and is_clear(last[0], goal)
        ):
            return [*last, goal]
        return self._costmap.path(position, goal)

    def _swerve(self, corner: Point) -> list[Point]:
        """Return a place beside the way to `corner`, if there is room to go by it."""
        x, y = start = self.simulated.position
        aside = _SWERVE_ANGLE * self._rng.choice((-1, 1))
        heading = math.atan2(corner[1] - y, corner[0] - x) + aside
        place = x + _SWERVE * math.cos(heading), y + _SWERVE * math.sin(heading)
        fits = self._costmap.is_clear(start, place) and self._costmap.is_clear(place, corner)
        return [place] if fits and math.dist(start, corner) > 2 * _SWERVE else []

    def _happens(self, habit: str, fraction: float) -> bool:
        return habit in self._habits and self._rng.random() < fraction
