"""An executor whose controller turns back quickly or slowly, and a behaviour that spins."""

import math

import pytest

from mgsp_base.protocol import Activity, Reservation, RouteCommand, Turn
from robot_executor.driving.navigator import GoalState
from robot_executor.executor import Executor
from robot_executor.settings import ExecutorSettings

STEP, SPEED, SPIN_RATE = 0.1, 0.5, 1.0
TO_AND_FRO = [(0.0, 0.0), *[(3.0, 0.0), (0.0, 0.0)] * 3]


class Base:
    """Turns at `turn_rate` toward each goal, drives there, and turns to its yaw."""

    def __init__(self, turn_rate, can_spin=True):
        self.turn_rate, self.can_spin = turn_rate, can_spin
        self.place, self.yaw, self.goal, self.to_spin, self.spins = 0j, 0.0, None, None, 0

    @property
    def state(self):
        return GoalState.ENDED if self.is_at_rest else GoalState.RUNNING

    @property
    def is_at_rest(self):
        return self.goal is None and self.to_spin is None

    def go_to(self, x, y, yaw):
        assert self.to_spin is None, "two servers would command the wheels"
        self.goal = complex(x, y), yaw

    def spin(self, angle):
        assert self.is_at_rest, "two servers would command the wheels"
        self.to_spin, self.spins = self.yaw + angle, self.spins + 1

    def stop(self):
        self.goal = self.to_spin = None

    def step(self):
        if self.to_spin is not None and self._turn(self.to_spin, SPIN_RATE):
            self.to_spin = None
        elif self.goal:
            way = self.goal[0] - self.place
            if abs(way) < 0.1:
                self.goal = None if self._turn(self.goal[1], self.turn_rate) else self.goal
            elif self._turn(math.atan2(way.imag, way.real), self.turn_rate):
                self.place += SPEED * STEP * way / abs(way)

    def _turn(self, heading, rate):
        left = math.remainder(heading - self.yaw, math.tau)
        self.yaw += min(max(left, -rate * STEP), rate * STEP)
        return abs(left) < 0.2


def seconds_for(base, command, until=lambda report: report.activity is Activity.DONE):
    executor = Executor(base, ExecutorSettings(), spinner=base)
    executor.follow(command)
    for step in range(3000):
        report = executor.update(step * STEP, (base.place.real, base.place.imag), base.yaw)
        executor.reserve(Reservation(1, math.inf, report.serial))
        if report.revision == 1 and until(report):
            return step * STEP, executor
        base.step()
    pytest.fail("the robot never got there")


def test_a_controller_that_turns_quickly_is_left_to_it():
    seconds_for(base := Base(1.8), RouteCommand(1, TO_AND_FRO))
    assert base.spins == 0


def test_a_slow_controller_is_tried_twice_and_then_spun_at_once():
    seconds, _ = seconds_for(base := Base(0.3), RouteCommand(1, TO_AND_FRO))
    assert base.spins == 5
    assert seconds < 18 / SPEED + 5 * math.pi / SPIN_RATE + 2 * 2.5
    assert seconds_for(Base(0.3, can_spin=False), RouteCommand(1, TO_AND_FRO))[0] > seconds + 20


def test_a_camera_is_turned_by_spins_too():
    turns = tuple(Turn(1, yaw) for yaw in (2.0, 4.0, 6.0))
    seconds, _ = seconds_for(base := Base(0.1), RouteCommand(1, TO_AND_FRO[:2], turns))
    assert (base.spins, base.yaw) == (3, pytest.approx(6.0, abs=0.3))
    assert seconds < 3 / SPEED + 6 / SPIN_RATE + 2 * 2.5 + 1


def test_a_stop_ends_a_spin_and_the_goal_behind_it():
    base = Base(0.3)
    now, executor = seconds_for(base, RouteCommand(1, TO_AND_FRO), lambda _: base.spins)
    executor.follow(RouteCommand(2, []))
    for second in range(12):
        executor.update(now + second, (base.place.real, base.place.imag), base.yaw)
        assert base.is_at_rest
