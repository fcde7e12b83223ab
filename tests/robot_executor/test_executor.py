import math
import subprocess
import sys

import pytest

from mgsp_base.protocol import Activity, Reservation, RouteCommand, Turn
from mgsp_base.stopwatch import Stopwatch
from robot_executor.driving.navigator import GoalState
from robot_executor.executor import Executor
from robot_executor.localisation.uncertainty import pose_error_of
from robot_executor.perception.detector_health import DetectorStatus
from robot_executor.settings import ExecutorSettings

ROUTE = [(0.0, 0.0), (5.0, 0.0), (5.0, 5.0)]


class ScriptedNavigator:
    """Notes its goals, and answers each with `reply`."""

    def __init__(self, reply=GoalState.RUNNING):
        self.reply = reply
        self.state = GoalState.ENDED
        self.goals, self.yaws, self.stops = [], [], 0

    @property
    def is_at_rest(self):
        return self.state is not GoalState.RUNNING

    def go_to(self, x, y, yaw):
        self.goals.append((x, y))
        self.yaws.append(yaw)
        self.state = self.reply

    def stop(self):
        self.stops += 1
        self.state = GoalState.ENDED


class Bench:
    """An executor on `ROUTE`. Unless the planner is `lost`, it clears each report up to `mark`."""

    def __init__(
        self, reply=GoalState.RUNNING, mark=math.inf, turns=(), bends=(), navigator=None, **settings
    ):
        self.navigator = navigator or ScriptedNavigator(reply)
        self.goals = self.navigator.goals
        # The tests put the robot down where they need it.
        settings = ExecutorSettings(**settings, largest_correction=100)
        self.executor = Executor(self.navigator, settings)
        self.mark, self.lost, self.revision, self.now = mark, False, 1, -2
        self.executor.follow(RouteCommand(1, ROUTE, turns, bends))
        self.be_at(0, 0, seconds=2)

    def be_at(self, x, y, seconds=1, yaw=0.0):
        for _ in range(seconds):
            self.now += 1
            self.report = self.executor.update(self.now, (x, y), yaw)
            if not self.lost:
                self.executor.reserve(Reservation(self.revision, self.mark, self.report.serial))
        return self.report.activity


def test_next_goal_is_sent_just_before_arrival():
    bench = Bench(arrival_distance=0.3)
    bench.be_at(4.6, 0)
    assert (bench.goals, bench.report.mark) == (ROUTE[1:2], 4.6)
    bench.be_at(4.8, 0)
    assert bench.goals == ROUTE[1:]


def test_a_robot_that_hovers_beside_its_goal_goes_on():
    bench = Bench()
    bench.be_at(4.65, 0, seconds=2)
    assert bench.goals == ROUTE[1:2]
    bench.be_at(4.65, 0, seconds=2)
    assert bench.goals == ROUTE[1:]


def test_last_goal_is_driven_to_its_end():
    bench = Bench()
    bench.be_at(5, 0)
    assert bench.be_at(5, 4.8) is Activity.DRIVING
    bench.navigator.state = GoalState.ENDED
    assert bench.be_at(5, 5) is Activity.DONE


def test_robot_stops_at_a_turn_and_makes_each_step_before_it_drives_on():
    bench = Bench(turns=(Turn(1, -2.0), Turn(1, 2.5)))
    bench.be_at(4.9, 0, seconds=2)
    assert bench.goals == ROUTE[1:2]
    for yaw in (0.0, -2.0, 2.5):
        bench.navigator.state = GoalState.ENDED
        assert bench.be_at(5, 0, seconds=2, yaw=yaw) is Activity.DRIVING
    assert bench.goals == [*[ROUTE[1]] * 3, ROUTE[2]]
    assert bench.navigator.yaws[1:3] == [-2.0, 2.5]


@pytest.mark.parametrize("reply", [GoalState.ENDED, GoalState.RUNNING])
def test_turn_that_navigation_does_not_make_is_left_out(reply):
    bench = Bench(reply, turns=(Turn(0, 3.0),), attempts=3, patience=4)
    assert bench.be_at(0, 0, seconds=5) is Activity.DRIVING
    assert bench.goals[0] == ROUTE[0]
    assert bench.goals[-1] == ROUTE[1]


def test_robot_does_not_turn_without_its_planner():
    bench = Bench(turns=(Turn(0, 3.0),))
    bench.lost = True
    assert bench.be_at(0, 0, seconds=4) is Activity.WAITING
    assert bench.navigator.state is GoalState.ENDED


def test_turn_beyond_the_route_is_refused():
    with pytest.raises(ValueError, match="waypoint 3"):
        Bench(turns=(Turn(3, 0.0),))


def test_goals_stay_within_the_reservation():
    bench = Bench(mark=2.0)
    bench.navigator.state = GoalState.ENDED
    assert bench.be_at(1.8, 0, seconds=100) is Activity.WAITING
    bench.mark = 4.0
    assert bench.be_at(1.8, 0, seconds=2) is Activity.DRIVING
    assert bench.goals == [(2, 0), (4, 0)]
    bench.mark = 1.0
    assert bench.be_at(2, 0, seconds=2) is Activity.WAITING
    assert bench.navigator.state is GoalState.ENDED


def test_goal_that_ends_short_is_retried_then_given_up():
    bench = Bench(GoalState.ENDED, attempts=3)
    assert bench.be_at(0, 0, seconds=10) is Activity.BLOCKED
    assert (bench.goals, bench.report.goal) == ([ROUTE[1]] * 3, ROUTE[1])


def test_goal_that_ends_short_goes_again_at_once():
    bench = Bench(GoalState.ENDED, retry_delay=9)
    bench.be_at(0, 0, seconds=5)
    assert bench.goals == [ROUTE[1]] * 2


def test_waypoint_in_a_pillar_is_passed():
    bench = Bench(GoalState.ENDED)
    assert bench.be_at(4.4, 0, seconds=5) is Activity.DRIVING
    assert bench.goals[-1] == ROUTE[2]


def test_rejected_goal_is_retried_while_patience_lasts():
    bench = Bench(GoalState.REJECTED, patience=20, retry_delay=2)
    assert bench.be_at(0, 0, seconds=21) is Activity.REFUSED
    assert bench.goals == [ROUTE[1]] * 11


def test_stalled_goal_is_sent_again_and_then_cancelled():
    bench = Bench(patience=5)
    assert bench.be_at(0, 0, seconds=10) is Activity.BLOCKED
    assert (bench.goals, bench.navigator.state) == ([ROUTE[1]] * 2, GoalState.ENDED)


def test_robot_that_is_led_far_off_its_route_is_stopped():
    bench = Bench(leeway=1.5)
    assert bench.be_at(1, 1.4) is Activity.DRIVING
    assert bench.be_at(1, 1.6) is Activity.BLOCKED
    assert bench.navigator.state is GoalState.ENDED


def test_driving_in_circles_is_not_headway():
    bench = Bench(patience=5)
    activities = [bench.be_at(math.cos(turn), math.sin(turn)) for turn in range(20)]
    assert activities[-1] is Activity.BLOCKED


def test_only_a_newer_route_is_obeyed_and_only_once_it_is_reserved():
    bench = Bench()
    for revision, x in [(3, 1.0), (2, 2.0), (3, 3.0)]:
        bench.executor.follow(RouteCommand(revision, [(0.0, 0.0), (x, 1.0)]))
    bench.be_at(0, 0, seconds=2)
    assert bench.goals == [ROUTE[1]]
    bench.revision = 3
    bench.be_at(0, 0, seconds=2)
    assert bench.goals == [ROUTE[1], (1, 1)]


@pytest.mark.parametrize(("end", "stops"), [((9.0, 1.0), 0), ((0.0, 9.0), 1), ((2.0, 0.0), 1)])
def test_old_goal_is_cancelled_unless_the_new_route_passes_it(end, stops):
    bench = Bench()
    bench.executor.follow(RouteCommand(2, [(0.0, 0.0), end]))
    bench.revision, bench.mark = 2, math.hypot(*end)
    bench.be_at(0, 0, seconds=2)
    assert (bench.goals[-1], bench.navigator.stops) == (end, stops)


@pytest.mark.parametrize("policy", ["stop", "finish"])
def test_route_from_before_a_restart_is_not_driven(policy):
    predecessor, navigator = Bench(), ScriptedNavigator()
    executor = Executor(navigator, ExecutorSettings(on_planner_loss=policy))
    executor.follow(RouteCommand(1, ROUTE))
    for now in range(10):
        executor.reserve(Reservation(1, math.inf, predecessor.report.serial))
        executor.update(now, (0.0, 0.0))
    assert navigator.goals == []


def test_robot_stops_without_its_planner_and_for_a_reservation_that_comes_late():
    bench = Bench(planner_timeout=2)
    bench.lost = True
    bench.be_at(0.5, 0)
    late = Reservation(1, math.inf, bench.report.serial)
    assert bench.be_at(1, 0, seconds=3) is Activity.WAITING
    bench.executor.reserve(late)
    assert bench.be_at(1, 0) is Activity.WAITING
    assert bench.navigator.state is GoalState.ENDED
    bench.lost = False
    assert bench.be_at(1, 0, seconds=2) is Activity.DRIVING


@pytest.mark.parametrize("fault", ["", "it has stopped"])
def test_what_a_robot_drove_unheard_is_passed_on_only_if_its_detector_ran(fault):
    bench = Bench(on_planner_loss="finish")
    for step in range(50):
        status = DetectorStatus(detector_fault=fault)
        bench.executor.update(step / 10, (step / 20, 0.0), detector=status)
    report = bench.executor.update(5.0, (2.5, 0.0))
    bench.executor.reserve(Reservation(1, math.inf, report.serial))
    trail = bench.executor.update(5.1, (2.5, 0.0)).trail
    assert any(pose.x < 2.5 for pose in trail) == (not fault)


def test_robot_may_finish_without_its_planner_and_then_says_where_it_was():
    bench = Bench(mark=2.0, on_planner_loss="finish")
    bench.lost, unheard = True, [(1, 0), (2, 0), (3, 0), (4, 0), (5, 0), (5, 1)]
    for place in unheard:
        bench.be_at(*place)
    assert bench.goals[-1] == ROUTE[2]
    bench.lost = False
    bench.be_at(5, 1, seconds=2)
    assert {pose[:2] for pose in bench.report.trail} == set(unheard)


def test_empty_route_stops_the_robot_at_once():
    bench = Bench()
    bench.executor.follow(RouteCommand(2, []))
    assert bench.navigator.state is GoalState.ENDED
    assert (bench.be_at(0, 0), bench.report.revision) == (Activity.DONE, 2)


def test_route_with_a_bad_waypoint_is_refused():
    with pytest.raises(ValueError, match="nan"):
        Bench().executor.follow(RouteCommand(2, [(math.nan, 0.0)]))


def test_time_never_runs_backwards_or_twice():
    stopwatch = Stopwatch()
    clock = [100, 101, 100.5, 101, 102, 3, 4, 1e9, 1e9 + 1]
    assert list(map(stopwatch.read, clock)) == [0, 1, 1, 1, 2, 2, 3, 3, 4]


@pytest.mark.parametrize("value", [0, -1.0, math.nan, "soon"])
def test_bad_setting_is_named(value):
    with pytest.raises(ValueError, match=f"patience is {value!r}"):
        ExecutorSettings(patience=value)


def test_executor_needs_nothing_compiled():
    script = "import sys, robot_executor.executor, robot_executor.localisation.transform_tree\n"
    script += "print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "shapely", "triangle", "graph_builder"} & set(loaded)


class SlowToStop(ScriptedNavigator):
    """Like Nav2, it ends a cancelled goal only a while later, and not at all if another comes."""

    def stop(self):
        self.stops += 1


@pytest.mark.parametrize(("confirms", "wait"), [(True, 1), (False, 2)])
def test_goal_after_a_cancel_waits_until_that_is_confirmed_or_overdue(confirms, wait):
    bench = Bench(navigator=SlowToStop())
    bench.executor.follow(RouteCommand(2, [(0.0, 0.0), (0.0, 9.0)]))
    bench.revision = 2
    bench.be_at(0, 0, seconds=2)
    assert (bench.goals, bench.navigator.stops) == ([ROUTE[1]], 1)
    bench.navigator.state = GoalState.ENDED if confirms else GoalState.RUNNING
    bench.be_at(0, 0, seconds=wait - 1)
    assert bench.goals == [ROUTE[1]]
    bench.be_at(0, 0)
    assert bench.goals == [ROUTE[1], (0, 9)]


def test_goal_lies_beyond_a_corner_that_only_leads_round_a_wall():
    bench = Bench(bends=(1,))
    bench.be_at(2, 0)
    assert bench.goals == [ROUTE[1]]
    bench.be_at(3, 0)
    assert (bench.goals, bench.navigator.yaws[-1]) == (ROUTE[1:], pytest.approx(math.pi / 2))
    # It swings wide, and never comes near the corner.
    bench.be_at(5.5, 0.2)
    bench.be_at(5.4, 1)
    assert (bench.goals, bench.report.mark, bench.navigator.stops) == (ROUTE[1:], 6, 0)


@pytest.mark.parametrize("options", [{"lookahead": 0}, {"turns": (Turn(1, 2.0),)}, {"mark": 5.0}])
def test_goal_stays_at_a_bend_without_lookahead_for_a_turn_and_within_the_reservation(options):
    bench = Bench(bends=(1,), **options)
    bench.be_at(4, 0, seconds=2)
    assert bench.goals == [ROUTE[1]]


def test_a_reservation_that_creeps_round_a_hairpin_does_not_cut_off_its_tip():
    bench = Bench(mark=0.0)
    bench.executor.follow(RouteCommand(2, [(0.0, 0.0), (3.0, 0.0), (0.0, 0.1)]))
    bench.revision = 2
    for step in range(12):
        bench.mark = 2.8 + step / 5
        bench.be_at(step / 5, 0)
    assert bench.goals[-1] == (3, 0)


def test_robot_that_does_not_get_round_a_bend_is_sent_to_the_bend_itself():
    bench = Bench(bends=(1,))
    bench.be_at(3, 0, seconds=6)
    assert bench.goals == [*ROUTE[1:], ROUTE[1]]


def test_pose_error_is_the_deviation_along_the_worst_axis():
    cos, sin = math.cos(0.7), math.sin(0.7)
    covariance = [0.0] * 36
    covariance[0], covariance[7] = 0.09 * cos**2 + 0.01 * sin**2, 0.09 * sin**2 + 0.01 * cos**2
    covariance[1] = covariance[6] = 0.08 * sin * cos
    assert pose_error_of(covariance) == pytest.approx(0.3)
    assert pose_error_of([math.nan] * 36) == pose_error_of([-1.0] + [0.0] * 35) == 0
