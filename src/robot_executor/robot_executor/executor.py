"""Follows one robot's route as far as it is reserved, one navigation goal at a time."""

import cmath
import math
from dataclasses import dataclass

from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point, Pose, top_speed
from mgsp_base.protocol import (
    Activity,
    ProgressReport,
    Reservation,
    RouteCommand,
    Sighting,
    require_turns,
)
from mgsp_base.scan import Scan
from mgsp_base.stopwatch import Stopwatch
from robot_executor.driving.lookahead import Lookahead
from robot_executor.driving.navigator import GoalState, Navigator, Spinner
from robot_executor.driving.spinning import SpinningNavigator
from robot_executor.driving.stopping import StoppingNavigator
from robot_executor.driving.turning import Turning
from robot_executor.link.planner_link import PlannerLink
from robot_executor.link.sighting_queue import SightingQueue
from robot_executor.localisation.pose_gate import Fix, PoseGate
from robot_executor.perception.detector_health import DetectorStatus
from robot_executor.settings import ExecutorSettings

# Metres along the route that count as progress.
LEAST_PROGRESS = 0.1
# Metres. Nav2 slows down before a goal, so one that is only the end of a reservation is moved on
# when the robot is this near or within its lookahead, if it can be moved by that much.
_LEAD, _LEAST_MOVE = 1.0, 0.25
# Metres. Nav2 ends this far from a goal that lies in a small obstacle.
_AS_NEAR_AS_POSSIBLE = 0.75
# Metres. A robot that gets no nearer than this to the end of a reservation waits where it is.
_NEARLY_AT_THE_END = 0.5
# Radians. A new route that turns off by more has the old goal cancelled, not just replaced.
_IN_LINE = 0.3
# MPPI may come to rest just beside a goal. After so many seconds within so many times the arrival
# distance, that will do.
_HOVERING, _ALMOST = 2.0, 1.5
# A robot turns back if so many metres of its route lead off by more than so many radians.
_FIRST_STRETCH, _TURNING_BACK = 1.0, 1.9
# The reservation of a robot that may not even turn.
_NOT_AT_ALL = -1.0


@dataclass
class _Goal:
    """The mark that navigation was last sent to."""

    mark: float
    sent_at: float
    attempts: int = 1


class Executor:
    """Turns routes into goals for a navigator, and judges progress by the robot's position."""

    def __init__(
        self, navigator: Navigator, settings: ExecutorSettings, spinner: Spinner | None = None
    ) -> None:
        self._navigator = SpinningNavigator(StoppingNavigator(navigator), spinner)
        self._settings = settings
        self._stopwatch = Stopwatch()
        self._link = PlannerLink(settings.planner_timeout)
        self._sightings = SightingQueue()
        self._gate, self._speed = PoseGate(settings.largest_correction), 0.0
        self._pending: RouteCommand | None = None
        self._reservation: Reservation | None = None
        self._aim: Point = (0.0, 0.0)
        self._has_lidar = False
        self._start_route(RouteCommand(0, []))

    @property
    def has_planner(self) -> bool:
        """Whether the planner has heard a recent report."""
        return self._link.is_up(self._stopwatch.elapsed)

    def follow(self, command: RouteCommand) -> None:
        """Stop at once if told to. Keep any other new command until it has a reservation."""
        if command.revision <= (self._pending.revision if self._pending else self._revision):
            return
        for waypoint in command.waypoints:
            if not all(map(math.isfinite, waypoint)):
                raise ValueError(f"a waypoint is {waypoint}; give finite coordinates")
        require_turns(command.turns, len(command.waypoints))
        self._pending, self._speed = command, command.speed
        if not command.waypoints:
            self._start_route(command)
            self._navigator.stop()

    def reserve(self, reservation: Reservation) -> None:
        """Take note of a reservation, unless it is stale."""
        if not math.isnan(reservation.mark) and self._link.confirm(reservation.serial):
            self._reservation = reservation
            self._sightings.confirm(reservation.serial)

    def halt(self) -> None:
        """Stand still until the next update, as when the robot's position is unknown."""
        if self._activity is Activity.DRIVING:
            self._rest(Activity.WAITING)

    def note_sighting(self, clock: float, sighting: Sighting) -> None:
        """Pass on where the object was reported, however long the planner takes to hear it."""
        self._sightings.add(self._stopwatch.read(clock), sighting)

    def update(
        self,
        clock: float,
        position: Point,
        yaw: float = 0.0,
        pose_error: float = 0.0,
        *,
        heading_error: float = 0.0,
        odometry: Pose | None = None,
        stamp: float = 0.0,
        scan: Scan | None = None,
        detector: DetectorStatus | None = None,
    ) -> ProgressReport:
        """Act on where the robot is, and report it. Call this several times a second."""
        now, gate, jumps = self._stopwatch.read(clock), self._gate, self._gate.jumps
        pose = gate.check(now, Fix(Pose(*position, yaw), odometry, stamp), top_speed(self._speed))
        position, yaw = pose[:2], pose.yaw
        self._has_lidar |= scan is not None
        if gate.jumps > jumps:
            self._link.forget_trail()
        self._apply_reservation(now)
        self._navigator.note(now, yaw)
        if gate.is_in_doubt:
            self.halt()
        elif self._activity in (Activity.DRIVING, Activity.WAITING):
            self._drive(now, position, yaw)
        self._navigator.update()
        serial, trail = self._link.next_report(now, pose)
        goal = self._path.at(self._goal.mark) if self._goal else position
        report = ProgressReport(
            serial,
            position,
            yaw,
            self._revision,
            self._activity,
            self._mark,
            goal,
            trail,
            pose_error,
            self._settings.arrival_distance,
            gate.is_in_doubt,
            gate.jumps,
            gate.last_jump,
            self._has_lidar,
            None if gate.is_in_doubt else scan,
            self._sightings.offer(now, serial),
            *(detector or DetectorStatus()),
            heading_error,
        )
        if not report.is_looking:
            # The planner takes each pose of a trail for a look.
            self._link.forget_trail()
        return report

    def _start_route(self, command: RouteCommand) -> None:
        self._revision, self._pending = command.revision, None
        self._path = Polyline(command.waypoints or [(0.0, 0.0)])
        self._activity = Activity.WAITING if command.waypoints else Activity.DONE
        self._next, self._mark, self._reserved = 1, 0.0, 0.0
        self._goal: _Goal | None = None
        self._turning = Turning(command, self._navigator, self._settings)
        self._lookahead = Lookahead(
            command, self._path, self._settings.lookahead, self._settings.arrival_distance
        )
        self._note_progress()

    def _apply_reservation(self, now: float) -> None:
        reservation = self._reservation
        if reservation is None or not self._link.is_up(now):
            # A route that is known to be replaced is stale, whatever the policy.
            current = not self._pending and reservation and reservation.revision == self._revision
            finishing = current and self._settings.on_planner_loss == "finish"
            self._reserved = math.inf if finishing else _NOT_AT_ALL
            return
        if self._pending and self._pending.revision == reservation.revision:
            self._start_route(self._pending)
        if reservation.revision == self._revision:
            self._reserved = reservation.mark

    def _drive(self, now: float, position: Point, yaw: float) -> None:
        path, settings = self._path, self._settings
        while not (turning := self._turn(now, position, yaw)) and self._has_arrived(position):
            self._pass_waypoint()
        if turning:
            return
        if self._next == len(path.points):
            self._rest(Activity.DONE)
            return
        self._mark = max(self._mark, path.mark_beside(position, self._next))
        if (
            self._activity is Activity.WAITING
            or self._navigator.is_spinning
            or self._mark >= self._progress_at[0] + LEAST_PROGRESS
        ):
            self._note_progress()
        if self._is_failing_round_a_corner(now):
            self._lookahead.hold_back()
        waypoint = self._lookahead.waypoint(self._next, position, self._mark, self._reserved)
        target = min(path.marks[waypoint], self._reserved)
        is_waypoint = target == path.marks[waypoint]
        if not is_waypoint and self._must_wait(position, target):
            self._rest(Activity.WAITING)
        elif math.dist(position, path.at(self._mark)) > settings.leeway:
            self._rest(Activity.BLOCKED)
        elif now - self._progress_at[1] > settings.patience:
            refused = self._navigator.state is GoalState.REJECTED
            self._rest(Activity.REFUSED if refused else Activity.BLOCKED)
        else:
            self._steer(now, position, target, is_waypoint)

    def _turn(self, now: float, position: Point, yaw: float) -> bool:
        """Make the turns at the waypoint that was last passed, and tell whether any is left."""
        mark, place = self._path.marks[self._next - 1], self._path.points[self._next - 1]
        if not self._turning.is_due_by(mark):
            return False
        if self._reserved < 0:
            self._rest(Activity.WAITING)
            return True
        self._activity = Activity.DRIVING
        self._note_progress()
        is_there = math.dist(position, place) <= self._settings.arrival_distance
        return self._turning.carry_on(now, mark, place if is_there else position, yaw)

    def _has_arrived(self, position: Point) -> bool:
        if self._next == len(self._path.points):
            return False
        mark, reach = self._path.marks[self._next], self._settings.arrival_distance
        if mark <= self._reserved and self._lookahead.is_past(self._next, position):
            return True
        away = math.dist(position, self._path.points[self._next])
        if mark <= self._reserved and away <= _ALMOST * reach and self._hovers_at(mark):
            return True
        if mark > self._reserved or away > reach:
            return False
        # Unless the next goal takes over at once, the robot finishes driving to this one.
        drives_on = mark < self._path.length and not self._turning.is_due_by(mark)
        return drives_on or self._has_ended_at(mark)

    def _hovers_at(self, mark: float) -> bool:
        is_goal = self._activity is Activity.DRIVING and self._goal and self._goal.mark == mark
        return bool(is_goal) and self._stopwatch.elapsed - self._progress_at[1] > _HOVERING

    def _has_ended_at(self, mark: float) -> bool:
        ended = self._navigator.state is GoalState.ENDED and self._activity is Activity.DRIVING
        return ended and self._goal is not None and self._goal.mark == mark

    def _must_wait(self, position: Point, target: float) -> bool:
        """Tell whether the reservation ends where the robot is, or as near as it can get."""
        if target <= self._mark:
            return True
        goal, settings = self._goal, self._settings
        if math.dist(position, self._path.at(target)) <= settings.arrival_distance:
            return self._activity is Activity.WAITING or self._has_ended_at(target)
        tried = goal is not None and goal.mark == target and goal.attempts >= settings.attempts
        near = target - self._mark <= _NEARLY_AT_THE_END
        return tried and near and self._navigator.state is GoalState.ENDED

    def _is_failing_round_a_corner(self, now: float) -> bool:
        goal = self._goal
        if goal is None or goal.mark <= self._path.marks[self._next]:
            return False
        ended = goal.attempts > 1 and self._navigator.state is GoalState.ENDED
        return ended or now - self._progress_at[1] > self._settings.patience / 4

    def _steer(self, now: float, position: Point, target: float, is_waypoint: bool) -> None:
        goal, state, settings = self._goal, self._navigator.state, self._settings
        if goal is None or self._activity is Activity.WAITING or target < goal.mark:
            if state is GoalState.RUNNING and not self._may_drive_on(position, target):
                self._navigator.stop()
            self._send(now, position, target)
            return
        left = math.dist(position, self._path.at(goal.mark))
        if state is GoalState.RUNNING:
            worth_moving = target > goal.mark and (is_waypoint or target - goal.mark >= _LEAST_MOVE)
            # A fresh goal often cures a navigator that hangs.
            hangs = now - max(goal.sent_at, self._progress_at[1]) > settings.patience / 2
            if (worth_moving and left < max(_LEAD, settings.lookahead)) or hangs:
                self._send(now, position, target)
        elif state is GoalState.ENDED and target > goal.mark and left <= _AS_NEAR_AS_POSSIBLE:
            self._send(now, position, target)
        elif state is GoalState.ENDED and goal.attempts >= settings.attempts:
            if left > _AS_NEAR_AS_POSSIBLE:
                self._rest(Activity.BLOCKED)
            elif is_waypoint:
                self._pass_waypoint()
        elif now - goal.sent_at >= settings.retry_delay or (
            # Nav2 reports success for a new goal if it reaches the old one before it next plans.
            state is GoalState.ENDED and goal.attempts == 1
        ):
            self._send(now, position, target, goal.attempts + (state is GoalState.ENDED))

    def _may_drive_on(self, position: Point, target: float) -> bool:
        """Tell whether the running goal is harmless: Nav2 may heed it for another second."""
        if self._goal is None and self._next > 1:
            return True
        old, new = (
            complex(*point) - complex(*position) for point in (self._aim, self._path.at(target))
        )
        in_line = abs(cmath.phase(old * new.conjugate())) < _IN_LINE
        return in_line and abs(old) <= self._reserved - self._mark

    def _send(self, now: float, position: Point, mark: float, attempts: int = 1) -> None:
        self._activity, self._goal = Activity.DRIVING, _Goal(mark, now, attempts)
        x, y = self._aim = self._path.at(mark)
        # Facing the way it came spares the robot a turn on arrival.
        yaw = math.atan2(y - position[1], x - position[0])
        if (leg := self._path.leg_to(mark)) > self._next:
            yaw = self._path.heading(leg)
        ahead = self._path.at(min(self._mark + _FIRST_STRETCH, mark))
        heading = math.atan2(ahead[1] - position[1], ahead[0] - position[0])
        turns_back = abs(self._navigator.turn_to(heading)) > _TURNING_BACK
        self._navigator.go_to(x, y, yaw, heading if turns_back else None)

    def _pass_waypoint(self) -> None:
        self._mark = self._path.marks[self._next]
        if self._goal and self._goal.mark <= self._mark:
            self._goal = None
        self._next += 1

    def _note_progress(self) -> None:
        self._progress_at = self._mark, self._stopwatch.elapsed

    def _rest(self, activity: Activity) -> None:
        self._activity = activity
        self._turning.interrupt()
        if self._navigator.state is GoalState.RUNNING:
            self._navigator.stop()
