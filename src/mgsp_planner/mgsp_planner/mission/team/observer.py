"""Turns one robot's reports into looks and scans, as far as there is evidence for them."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from graph_builder.geometry.sensors import Sensor
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import Activity, ProgressReport
from mgsp_planner.mapping.rays import Rays, rays_of, unmeasured
from mgsp_planner.mapping.scan_check import Fit, ScanCheck, dark_place
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.observations.records import Look, LooksVoided, Scanned
from mgsp_planner.model.robot import USUAL_POSE_ERROR, Robot

# Seconds. Nobody knows where a robot was during a longer gap between two reports.
_LONGEST_GAP = 1.0
# A robot that moves by less than so many metres or radians stands, and its looks last this long.
_STANDING, _STANDING_LOOK = 0.01, 0.5
# One that is not driving, and has stayed so near one pose for so many seconds, is at rest. It is
# then observed only once in that time, which keeps the log short.
_RESTING, _REST = 0.3, 10.0
# Metres between two poses of a trail, at the least.
_TRAIL_STEP = 0.1
# Seconds without a sound scan, after which the lidar or the pose is at fault.
_LIDAR_TIMEOUT = 3.0
# A blind arc is worth naming from so many degrees, once its robot has turned so many radians.
_NOTABLE_ARC, _NOTABLE_TURN = 10, math.pi / 2
# After so many sightings in a row that cannot be true, no look of the robot counts.
_MOST_WILD_PLACES = 3
_WHY_BLIND = {
    None: "its lidar has stopped",
    Fit.NO_RETURNS: "its lidar gets no return, not even from the walls",
}


class Observer:
    """Adds what a `robot` sees to a `log`, and tells `note` of its lidar.

    Its `pose_fault` and its `lidar_fault` say why its scans give no evidence, if they do not. Its
    `detector_fault` says why what it has in view does not.
    """

    def __init__(self, robot: Robot, log: Log, belief: Belief, note: Callable[[str], None]) -> None:
        self.pose_fault = self.lidar_fault = self.detector_fault = ""
        # A mission that is taken up again may have looks from before.
        self._wild_places, self._has_looked = 0, bool(len(log))
        # Unmapped space just ahead, from which its last scan had no return.
        self.dark_ahead: Point | None = None
        # After SLAM has corrected the pose, nothing has a place until its next map.
        self.awaits_slam = False
        self._robot, self._log, self._belief, self._note = robot, log, belief, note
        self._scan_check, self._fit = ScanCheck(), Fit.GOOD
        self._unsound_for = self._scanless_for = self._since_look = self._turned = 0.0
        self._last_look = self._rests_at = Pose(math.inf, math.inf)
        self._rests_since = self._observed_at = 0.0

    def observe(
        self,
        report: ProgressReport,
        seconds: float,
        others: Callable[[], Sequence[Sequence[float]]],
    ) -> None:
        """Take in a report that came so long after the last. `others` gives x, y and radius."""
        if seconds <= _LONGEST_GAP:
            self._since_look = min(self._since_look + seconds, _LONGEST_GAP)
        if report.is_in_doubt:
            self._since_look = 0.0
        if report.has_detector and report.detector_fault:
            # It has not stopped, so it was of no use before its fault came to light either.
            self._void_looks()
        live, needs_scans = self._belief.live_map, report.has_lidar and self._belief.live_map.hides
        rays, correction = None, Pose(0.0, 0.0)
        if self.awaits_slam or self._is_at_rest(report):
            return
        if report.scan:
            measured = rays_of(
                report.scan, self._error(report), report.position, self._robot.radius
            )
            self._fit, rays, correction = self._scan_check.check(live, measured, report.yaw)
            self.dark_ahead = dark_place(live, measured, rays, report.pose, self._robot.radius)
        self._judge_scans(report, min(seconds, _LONGEST_GAP))
        if report.scan and rays and self._fit is Fit.GOOD and not report.scan.is_smeared:
            packed = rays._replace(ranges=rays.ranges.astype(np.float16))
            bodies = np.array(others(), float).reshape(-1, 3)
            self._log.add(Scanned(self._log.stamp(self._robot.name), packed, bodies))
            self._belief.catch_up()
        is_misplaced = report.has_lidar and self._fit is Fit.WRONG_POSE
        if not report.is_looking or self.detector_fault or is_misplaced:
            return
        # A trail shares out the time for which nobody heard the robot.
        unheard = seconds if _LONGEST_GAP < seconds < math.inf else 0.0
        each = min(_TRAIL_STEP / self._robot.speed, unheard / max(len(report.trail), 1))
        for pose in report.trail:
            self._look(report, pose, each, None, self._log.now - min(seconds, self._log.now))
        pose = Pose(*np.add(report.pose, correction).tolist())
        stands = math.dist(pose, self._last_look) < _STANDING and self._since_look < _STANDING_LOOK
        if not stands and (rays or not needs_scans):
            shift = math.hypot(correction.x, correction.y)
            report = report._replace(pose_error=max(report.pose_error, shift))
            self._look(report, pose, self._since_look, rays, self._log.now)
            self._since_look, self._last_look = 0.0, pose

    def note_place(self, *, is_wild: bool) -> None:
        """Count a sighting. A detector that misplaces all may have had the object in view."""
        self._wild_places = self._wild_places + 1 if is_wild else 0
        if is_faulty := self._wild_places >= _MOST_WILD_PLACES:
            self._void_looks()
        self.detector_fault = "its detector gives places far beyond its range" if is_faulty else ""

    def _void_looks(self) -> None:
        if self._has_looked:
            self._has_looked = False
            self._log.add(LooksVoided(self._log.stamp(self._robot.name)))

    def _look(
        self, report: ProgressReport, pose: Pose, seconds: float, rays: Rays | None, time: float
    ) -> None:
        live, error = self._belief.live_map, self._error(report)
        if (sensor := self._sure_view(report)) is None:
            return
        stamp = self._log.stamp(self._robot.name, time)
        look, by_map = (
            Look(stamp, pose, sensor, seconds, error - USUAL_POSE_ERROR),
            not (report.has_lidar and live.hides),
        )
        if live.assumes_free_space or not by_map:
            rays = rays if rays and not by_map else unmeasured(pose[:2], error, trusts_map=by_map)
            furthest = sensor.range + math.dist(pose[:2], rays.origin)
            look = look.limited(rays.origin, live.limits_of_look(rays, furthest))
        self._log.add(look)
        self._has_looked = True

    def _sure_view(self, report: ProgressReport) -> Sensor | None:
        """Return what the robot has in view however its pose errs, if anything."""
        sensor, settings = self._belief.roadmap.sensor_of(self._robot), self._belief.problem.mission
        reach, view = (
            min(sensor.range, self._robot.sensor_range - report.pose_error),
            sensor.field_of_view,
        )
        if not sensor.is_all_round:
            view -= 2 * max(settings.heading_error, report.heading_error)
        return sensor._replace(range=reach, field_of_view=view) if min(reach, view) > 0 else None

    def _error(self, report: ProgressReport) -> float:
        return max(self._belief.problem.mission.pose_error, USUAL_POSE_ERROR, report.pose_error)

    def _is_at_rest(self, report: ProgressReport) -> bool:
        now, is_sound = self._log.now, not (self._unsound_for or self._scanless_for > _LONGEST_GAP)
        if report.activity is Activity.DRIVING or math.dist(report.pose, self._rests_at) > _RESTING:
            self._rests_at, self._rests_since = report.pose, now
        if is_sound and now - self._rests_since > _REST > now - self._observed_at:
            return True
        if report.scan or not report.has_lidar:
            self._observed_at = now
        return False

    def _judge_scans(self, report: ProgressReport, seconds: float) -> None:
        is_due = report.has_lidar and not report.is_in_doubt
        self._scanless_for = self._scanless_for + seconds if is_due and not report.scan else 0.0
        self._unsound_for = (
            self._unsound_for + seconds if is_due and self._fit is not Fit.GOOD else 0.0
        )
        fit = self._fit if self._unsound_for > _LIDAR_TIMEOUT else Fit.GOOD
        self.pose_fault = "its scans do not fit the map" if fit is Fit.WRONG_POSE else ""
        why = _WHY_BLIND.get(None if self._scanless_for > _LIDAR_TIMEOUT else fit, "")
        self.lidar_fault = why if self._belief.live_map.hides else ""
        if report.scan and self._turned < math.inf and math.isfinite(self._last_look.x):
            self._turned += abs(math.remainder(report.yaw - self._last_look.yaw, math.tau))
            arc = self._scan_check.blind_arc if self._turned > _NOTABLE_TURN else None
            if arc and arc[1] - arc[0] >= _NOTABLE_ARC and self._fit is Fit.GOOD:
                self._turned = math.inf
                self._note(f"has a lidar that never gets a return from {arc[0]}° to {arc[1]}°")
