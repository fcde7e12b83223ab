"""Whether a robot's poses can be believed, and what follows when they turn out wrong."""

import math
from collections.abc import Callable
from typing import NamedTuple

import shapely

from graph_builder.maps.map import Map
from mgsp_base.limits import FURTHEST_START_MOVE, LARGEST_CORRECTION
from mgsp_base.pose import Pose, point_text
from mgsp_base.protocol import ProgressReport
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.observations.records import PoseJumped
from mgsp_planner.mission.team.odometer import Odometer
from mgsp_planner.model.robot import Robot

# A robot is lost after so many jumps, or so many seconds of doubt. Those wear off at this rate.
_MOST_JUMPS, _LONGEST_DOUBT, _WEARING_OFF = 5, 10.0, 0.25
# Metres. Two shorter jumps that cancel out may be two corrections of a drift.
_UNDONE_FROM = 1.0
# Radians by which the heading may differ once a jump is undone.
_SAME_HEADING = 0.1


class _Jump(NamedTuple):
    """A pose's `shift`, and the checkpoints that its robot had `passed` before."""

    shift: Pose
    passed: int


class Localisation:
    """Follows one robot's reports, logs the jumps of its pose, and tells `note` of them.

    `jumps` is the executor's count, and `doubts` how often a pose was held back.
    """

    def __init__(
        self, robot: Robot, odometer: Odometer, log: Log, note: Callable[[str], None]
    ) -> None:
        self.jumps = self.doubts = 0
        self._robot, self._odometer, self._log, self._note = robot, odometer, log, note
        self._last_jump: _Jump | None = None
        self._strikes, self._doubted_for = 0, 0.0
        self._is_in_doubt = self._is_flickering = False
        self._off_the_map = ""

    @property
    def why_lost(self) -> str:
        """Why nothing that the robot reports is believed, or "" if it is."""
        return "its pose keeps jumping" if self.keeps_jumping else self._off_the_map

    @property
    def keeps_jumping(self) -> bool:
        """Whether its pose jumps so often that nobody waits for it any more."""
        return self._is_flickering or self._strikes >= _MOST_JUMPS

    @property
    def is_off_the_map(self) -> bool:
        """Whether its pose is far from any free space."""
        return bool(self._off_the_map)

    def on_report(self, report: ProgressReport, seconds: float, map: Map, *, by_slam: bool) -> bool:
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
            self._on_jumps(fresh, report, by_slam=by_slam)
        if fresh or self._off_the_map or math.isinf(seconds):
            self.check_place(report, map)
        begins_to_flicker = self._doubted_for == _LONGEST_DOUBT and not self._is_flickering
        if begins_to_flicker:
            self._last_jump = None
            self._log.add(PoseJumped(self._log.stamp(self._robot.name)))
        self._is_flickering = begins_to_flicker or (self._is_flickering and self._doubted_for > 0)
        return bool(fresh) or begins_to_flicker

    def check_place(self, report: ProgressReport, map: Map) -> None:
        """Note whether the robot is on the `map` at all."""
        is_on_it = shapely.dwithin(map.floor, shapely.Point(report.position), FURTHEST_START_MOVE)
        where = f"{point_text(report.position)} is off the map's free space"
        self._off_the_map = "" if is_on_it else where

    def forgive(self) -> None:
        """Forget the jumps so far, since the operator may have mended their cause."""
        self._strikes = 0

    def _on_jumps(self, count: int, report: ProgressReport, *, by_slam: bool) -> None:
        shift, earlier, stamp = report.last_jump, self._last_jump, self._log.stamp(self._robot.name)
        metres, sensor = math.hypot(shift.x, shift.y), self._robot.sensor
        heeds_heading = report.has_lidar or sensor.model is not None or not sensor.is_all_round
        if count == 1 and metres <= LARGEST_CORRECTION and not heeds_heading:
            self._note(f"has had its heading corrected by {shift.yaw:.1f} rad")
        elif by_slam:
            self._log.add(PoseJumped(stamp, keeps_looks=True))
            self._note(f"has had its pose corrected by {metres:.1f} m")
        else:
            undone = earlier if count == 1 and earlier and _undoes(shift, earlier.shift) else None
            self._log.add(PoseJumped(stamp, undoes=undone is not None))
            self._last_jump = None if undone or count > 1 else _Jump(shift, self._odometer.passed)
            self._odometer.passed, self._strikes = (
                undone.passed if undone else 0,
                self._strikes + count,
            )
            what = "which undoes its last jump" if undone else "so its looks so far count no more"
            self._note(
                f"has a pose that jumped {metres:.1f} m to {point_text(report.position)}, {what}"
            )


def _undoes(jump: Pose, earlier: Pose) -> bool:
    return (
        math.hypot(earlier.x, earlier.y) >= _UNDONE_FROM
        and math.hypot(jump.x + earlier.x, jump.y + earlier.y) <= LARGEST_CORRECTION
        and abs(math.remainder(jump.yaw + earlier.yaw, math.tau)) <= _SAME_HEADING
    )
