"""Follows one robot's route as far as it is cleared, one navigation goal at a time."""

import cmath
import math
from dataclasses import dataclass

from robot_executor.contact import Contact
from robot_executor.course import Course, Point
from robot_executor.lookahead import Lookahead
from robot_executor.navigator import GoalState, Navigator
from robot_executor.protocol import Activity, Clearance, Order, Report, require_turns
from robot_executor.settings import ExecutorSettings
from robot_executor.stopping import StoppingNavigator
from robot_executor.stopwatch import Stopwatch
from robot_executor.turning import Turning

# Metres along the route that count as headway.
HEADWAY = 0.1
# Metres. Nav2 slows down before a goal, so one that is only the end of a clearance is moved on
# when the robot is this near or within its lookahead, if it can be moved by that much.
_LEAD, _LEAST_MOVE = 1.0, 0.25
# Metres. Nav2 ends this far from a goal that lies in a small obstacle.
_AS_NEAR_AS_POSSIBLE = 0.75
# Metres. A robot that gets no nearer than this to the end of a clearance waits where it is.
_NEARLY_AT_THE_SIGNAL = 0.5
# Radians. A new route that turns off by more has the old goal cancelled, not just replaced.
_IN_LINE = 0.3
# The clearance of a robot that may not even turn.
_NOT_AT_ALL = -1.0


@dataclass
class _Goal:
    """The mark that navigation was last sent to."""

    mark: float
    sent_at: float
    attempts: int = 1


class Executor:
    """Turns orders into goals for a navigator, and judges progress by the robot's position."""

    def __init__(self, navigator: Navigator, settings: ExecutorSettings) -> None:
        self._navigator = StoppingNavigator(navigator)
        self._settings = settings
        self._stopwatch = Stopwatch()
        self._contact = Contact(settings.planner_timeout)
        self._pending: Order | None = None
        self._clearance: Clearance | None = None
        self._aim: Point = (0.0, 0.0)
        self._take_up(Order(0, []))

    @property
    def has_planner(self) -> bool:
        """Whether the planner has heard a recent report."""
        return self._contact.is_up(self._stopwatch.elapsed)

    def follow(self, order: Order) -> None:
        """Stop at once if told to. Keep any other new order until it is cleared."""
        if order.revision <= (self._pending.revision if self._pending else self._revision):
            return
        for waypoint in order.waypoints:
            if not all(map(math.isfinite, waypoint)):
                raise ValueError(f"a waypoint is {waypoint}; give finite coordinates")
        require_turns(order.turns, len(order.waypoints))
        self._pending = order
        if not order.waypoints:
            self._take_up(order)
            self._navigator.stop()

    def clear(self, clearance: Clearance) -> None:
        """Take note of a clearance, unless it is stale."""
        if not math.isnan(clearance.mark) and self._contact.confirm(clearance.serial):
            self._clearance = clearance

    def halt(self) -> None:
        """Stand still until the next update, as when the robot's position is unknown."""
        if self._activity is Activity.DRIVING:
            self._rest(Activity.WAITING)

    def update(
        self, clock: float, position: Point, yaw: float = 0.0, pose_error: float = 0.0
    ) -> Report:
        """Act on where the robot is, and report it. Call this several times a second."""
        now = self._stopwatch.read(clock)
        self._heed_clearance(now)
        if self._activity in (Activity.DRIVING, Activity.WAITING):
            self._drive(now, position, yaw)
        self._navigator.update(now)
        serial, trail = self._contact.next_report(now, (*position, yaw))
        goal = self._course.at(self._goal.mark) if self._goal else position
        return Report(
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
        )

    def _take_up(self, order: Order) -> None:
        self._revision, self._pending = order.revision, None
        self._course = Course(order.waypoints or [(0.0, 0.0)])
        self._activity = Activity.WAITING if order.waypoints else Activity.DONE
        self._next, self._mark, self._cleared = 1, 0.0, 0.0
        self._goal: _Goal | None = None
        self._turning = Turning(order, self._navigator, self._settings)
        self._lookahead = Lookahead(
            order, self._course, self._settings.lookahead, self._settings.arrival_distance
        )
        self._note_headway()

    def _heed_clearance(self, now: float) -> None:
        clearance = self._clearance
        if clearance is None or not self._contact.is_up(now):
            # A route that is known to be replaced is stale, whatever the policy.
            current = not self._pending and clearance and clearance.revision == self._revision
            finishing = current and self._settings.on_planner_loss == "finish"
            self._cleared = math.inf if finishing else _NOT_AT_ALL
            return
        if self._pending and self._pending.revision == clearance.revision:
            self._take_up(self._pending)
        if clearance.revision == self._revision:
            self._cleared = clearance.mark

    def _drive(self, now: float, position: Point, yaw: float) -> None:
        course, settings = self._course, self._settings
        while not (turning := self._turn(now, position, yaw)) and self._has_arrived(position):
            self._pass_waypoint()
        if turning:
            return
        if self._next == len(course.points):
            self._rest(Activity.DONE)
            return
        self._mark = max(self._mark, course.mark_beside(position, self._next))
        if self._activity is Activity.WAITING or self._mark >= self._headway[0] + HEADWAY:
            self._note_headway()
        if self._is_failing_round_a_corner(now):
            self._lookahead.hold_back()
        waypoint = self._lookahead.waypoint(self._next, position, self._mark, self._cleared)
        target = min(course.marks[waypoint], self._cleared)
        is_waypoint = target == course.marks[waypoint]
        if not is_waypoint and self._must_wait(position, target):
            self._rest(Activity.WAITING)
        elif math.dist(position, course.at(self._mark)) > settings.leeway:
            self._rest(Activity.BLOCKED)
        elif now - self._headway[1] > settings.patience:
            refused = self._navigator.state is GoalState.REJECTED
            self._rest(Activity.REFUSED if refused else Activity.BLOCKED)
        else:
            self._steer(now, position, target, is_waypoint)

    def _turn(self, now: float, position: Point, yaw: float) -> bool:
        """Make the turns at the waypoint that was last passed, and tell whether any is left."""
        mark, place = self._course.marks[self._next - 1], self._course.points[self._next - 1]
        if not self._turning.is_due_by(mark):
            return False
        if self._cleared < 0:
            self._rest(Activity.WAITING)
            return True
        self._activity = Activity.DRIVING
        self._note_headway()
        is_there = math.dist(position, place) <= self._settings.arrival_distance
        return self._turning.carry_on(now, mark, place if is_there else position, yaw)

    def _has_arrived(self, position: Point) -> bool:
        if self._next == len(self._course.points):
            return False
        mark, reach = self._course.marks[self._next], self._settings.arrival_distance
        if mark <= self._cleared and self._lookahead.is_past(self._next, position):
            return True
        if mark > self._cleared or math.dist(position, self._course.points[self._next]) > reach:
            return False
        # Unless the next goal takes over at once, the robot finishes driving to this one.
        drives_on = mark < self._course.length and not self._turning.is_due_by(mark)
        return drives_on or self._has_ended_at(mark)

    def _has_ended_at(self, mark: float) -> bool:
        ended = self._navigator.state is GoalState.ENDED and self._activity is Activity.DRIVING
        return ended and self._goal is not None and self._goal.mark == mark

    def _must_wait(self, position: Point, target: float) -> bool:
        """Tell whether the clearance ends where the robot is, or as near as it can get."""
        if target <= self._mark:
            return True
        goal, settings = self._goal, self._settings
        if math.dist(position, self._course.at(target)) <= settings.arrival_distance:
            return self._activity is Activity.WAITING or self._has_ended_at(target)
        tried = goal is not None and goal.mark == target and goal.attempts >= settings.attempts
        near = target - self._mark <= _NEARLY_AT_THE_SIGNAL
        return tried and near and self._navigator.state is GoalState.ENDED

    def _is_failing_round_a_corner(self, now: float) -> bool:
        goal = self._goal
        if goal is None or goal.mark <= self._course.marks[self._next]:
            return False
        ended = goal.attempts > 1 and self._navigator.state is GoalState.ENDED
        return ended or now - self._headway[1] > self._settings.patience / 4

    def _steer(self, now: float, position: Point, target: float, is_waypoint: bool) -> None:
        goal, state, settings = self._goal, self._navigator.state, self._settings
        if goal is None or self._activity is Activity.WAITING or target < goal.mark:
            if state is GoalState.RUNNING and not self._may_drive_on(position, target):
                self._navigator.stop()
            self._send(now, position, target)
            return
        left = math.dist(position, self._course.at(goal.mark))
        if state is GoalState.RUNNING:
            worth_moving = target > goal.mark and (is_waypoint or target - goal.mark >= _LEAST_MOVE)
            # A fresh goal often cures a navigator that hangs.
            hangs = now - max(goal.sent_at, self._headway[1]) > settings.patience / 2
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
            complex(*it) - complex(*position) for it in (self._aim, self._course.at(target))
        )
        in_line = abs(cmath.phase(old * new.conjugate())) < _IN_LINE
        return in_line and abs(old) <= self._cleared - self._mark

    def _send(self, now: float, position: Point, mark: float, attempts: int = 1) -> None:
        self._activity, self._goal = Activity.DRIVING, _Goal(mark, now, attempts)
        x, y = self._aim = self._course.at(mark)
        # Facing the way it came spares the robot a turn on arrival.
        yaw = math.atan2(y - position[1], x - position[0])
        if (leg := self._course.leg_to(mark)) > self._next:
            yaw = self._course.heading(leg)
        self._navigator.go_to(x, y, yaw)

    def _pass_waypoint(self) -> None:
        self._mark = self._course.marks[self._next]
        if self._goal and self._goal.mark <= self._mark:
            self._goal = None
        self._next += 1

    def _note_headway(self) -> None:
        self._headway = self._mark, self._stopwatch.elapsed

    def _rest(self, activity: Activity) -> None:
        self._activity = activity
        self._turning.interrupt()
        if self._navigator.state is GoalState.RUNNING:
            self._navigator.stop()
