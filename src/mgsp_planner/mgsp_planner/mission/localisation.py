"""Whether a robot's poses can be believed, and what follows when they turn out wrong."""

import math
from collections.abc import Callable
from typing import NamedTuple

import shapely

from graph_builder.maps.map import Map
from mgsp_base.limits import FURTHEST_START_MOVE, LARGEST_CORRECTION
from mgsp_base.pose import Pose, point_text
from mgsp_base.protocol import ProgressReport
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.looks import LookHistory
from mgsp_planner.mission.odometer import Odometer
from mgsp_planner.model.robot import Robot

# A robot is lost after so many jumps, or so many seconds of doubt. Those wear off at this rate.
_MOST_JUMPS, _LONGEST_DOUBT, _WEARING_OFF = 5, 10.0, 0.25
# Metres. Two shorter jumps that cancel out may be two corrections of a drift.
_UNDONE_FROM = 1.0
# Radians by which the heading may differ once a jump is undone.
_SAME_HEADING = 0.1


class _SetAside(NamedTuple):
    """What a `jump` has cast doubt on: a robot's `looks`, and the checkpoints that it `passed`."""

    jump: Pose
    looks: LookHistory
    passed: int


class Localisation:
    """Follows one robot's reports, and tells `note` what becomes of its pose.

    Nobody knows since when a pose was wrong, so a jump takes back all the robot's looks before it.
    They count again if the next jump undoes it. `jumps` is the executor's count, `doubts` how often
    a pose was held back, and `take_backs` how often looks were taken back.
    """

    def __init__(
        self, robot: Robot, odometer: Odometer, jumps: int, note: Callable[[str], None]
    ) -> None:
        self.jumps, self.doubts, self.take_backs = jumps, 0, 0
        self._robot, self._odometer, self._note = robot, odometer, note
        self._set_aside: _SetAside | None = None
        self._strikes, self._doubted_for = 0, 0.0
        self._is_in_doubt = self._is_flickering = False
        self._off_the_map = ""

    @property
    def why_lost(self) -> str:
        """Why nothing that the robot reports is believed, or "" if it is."""
        return "is lost, as its pose keeps jumping" if self.keeps_jumping else self._off_the_map

    @property
    def keeps_jumping(self) -> bool:
        """Whether its pose jumps so often that nobody waits for it any more."""
        return self._is_flickering or self._strikes >= _MOST_JUMPS

    @property
    def is_off_the_map(self) -> bool:
        """Whether its pose is far from any free space."""
        return bool(self._off_the_map)

    def on_report(self, report: ProgressReport, seconds: float, belief: Belief, map: Map) -> bool:
        """Take in a report that came so long after the last. Tell whether the pose has changed."""
        if report.is_in_doubt and not self._is_in_doubt:
            self.doubts += 1
            self._note("waits, as its pose has jumped")
        self._is_in_doubt = report.is_in_doubt
        change = min(seconds, 1.0) if report.is_in_doubt else -_WEARING_OFF * seconds
        self._doubted_for = min(max(self._doubted_for + change, 0.0), _LONGEST_DOUBT)
        # The count begins anew when the executor restarts.
        fresh, self.jumps = max(report.jumps - self.jumps, 0), report.jumps
        if fresh:
            self._on_jumps(fresh, report, belief)
        if fresh or self._off_the_map or math.isinf(seconds):
            self.check_place(report, map)
        begins_to_flicker = self._doubted_for == _LONGEST_DOUBT and not self._is_flickering
        if begins_to_flicker:
            self._take_back(belief)
        self._is_flickering = begins_to_flicker or (self._is_flickering and self._doubted_for > 0)
        return bool(fresh) or begins_to_flicker

    def check_place(self, report: ProgressReport, map: Map) -> None:
        """Note whether the robot is on the `map` at all."""
        is_on_it = shapely.dwithin(map.floor, shapely.Point(report.position), FURTHEST_START_MOVE)
        where = f"is lost, as {point_text(report.position)} is off the map's free space"
        self._off_the_map = "" if is_on_it else where

    def on_new_map(self) -> None:
        """Drop the looks that are set aside, which might see through a wall that has gone."""
        self._set_aside = None

    def forgive(self) -> None:
        """Forget the jumps so far, since the operator may have mended their cause."""
        self._strikes = 0

    def _on_jumps(self, count: int, report: ProgressReport, belief: Belief) -> None:
        jump, earlier = report.last_jump, self._set_aside
        metres = math.hypot(jump.x, jump.y)
        if count == 1 and metres <= LARGEST_CORRECTION and self._robot.sensor.is_all_round:
            self._note(f"has had its heading corrected by {jump.yaw:.1f} rad")
            return
        if belief.live_map.follows_slam:
            self._note(f"has had its pose corrected by {metres:.1f} m")
            return
        coverage, passed = belief.coverage, self._odometer.passed
        looks, self._odometer.passed = self._take_back(belief), 0
        self._strikes += count
        what = f"has a pose that jumped {metres:.1f} m to {point_text(report.position)}"
        if count == 1 and earlier and _undoes(jump, earlier.jump):
            belief.add_history(earlier.looks)
            self._odometer.passed, what = earlier.passed, f"{what}, which undoes its last jump"
        elif count == 1:
            self._set_aside = _SetAside(jump, looks, passed)
        self._note(f"{what}; the coverage goes from {coverage:.1%} to {belief.coverage:.1%}")

    def _take_back(self, belief: Belief) -> LookHistory:
        self.take_backs, self._set_aside = self.take_backs + 1, None
        return belief.take_back(self._robot.name)


def _undoes(jump: Pose, earlier: Pose) -> bool:
    return (
        math.hypot(earlier.x, earlier.y) >= _UNDONE_FROM
        and math.hypot(jump.x + earlier.x, jump.y + earlier.y) <= LARGEST_CORRECTION
        and abs(math.remainder(jump.yaw + earlier.yaw, math.tau)) <= _SAME_HEADING
    )
