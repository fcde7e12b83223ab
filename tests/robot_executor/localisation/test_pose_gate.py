import cmath
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mgsp_base.pose import Pose
from robot_executor.localisation.pose_gate import Fix, PoseGate


def driven(shift_at, *, has_odometry, seconds=12, rate=10):
    """Return the gate, and what it trusts of a robot that drives east at 0.5 m/s."""
    gate, trusted = PoseGate(0.3), []
    for tick in range(seconds * 10):
        stamp = tick * rate // 10 / rate
        dx, dy, turn = shift_at(tick / 10)
        odometry = Pose(0, stamp / 2, math.pi / 2) if has_odometry else None
        fix = Fix(Pose(stamp / 2 + dx, dy, turn), odometry, stamp)
        trusted.append(gate.check(tick / 10, fix, 2.0))
    return gate, trusted


@given(st.floats(0.7, 50), st.floats(0, math.tau), st.floats(0.1, 2.9), st.booleans())
def test_pose_that_comes_back_is_never_trusted(metres, direction, seconds, has_odometry):
    shift = cmath.rect(metres, direction)
    gate, trusted = driven(
        lambda time: (shift.real, shift.imag, 0) if 2 <= time < 2 + seconds else (0, 0, 0),
        has_odometry=has_odometry,
    )
    assert (gate.jumps, gate.is_in_doubt, trusted[-1].x) == (0, False, 5.95)
    assert all(pose.y == 0 and 0 <= pose.x <= tick / 20 for tick, pose in enumerate(trusted))


@pytest.mark.parametrize("has_odometry", [False, True])
def test_pose_is_trusted_once_it_has_lasted(has_odometry):
    gate, trusted = driven(lambda time: (0, 4 * (time >= 2), 0), has_odometry=has_odometry)
    assert [pose.y for pose in trusted] == [0] * 50 + [4] * 70
    assert gate.jumps == 1
    assert gate.last_jump == pytest.approx((0, 4, 0), abs=0.06)


@pytest.mark.parametrize(
    ("shift_at", "jumps"),
    [
        (lambda time: (0, 0.35 * (time >= 2), 0), 1),
        (lambda time: (0, 0, 0.55 * (time >= 2)), 1),
        (lambda time: (0, min(max(time - 2, 0), 1), 0), 1),
        (lambda time: (0, 0.25 * (time >= 2), 0.1 * (time >= 2)), 0),
        (lambda time: (0, 0.05 * time, 0), 0),
    ],
)
def test_odometry_shows_small_jumps_turns_and_smoothed_corrections(shift_at, jumps):
    assert driven(shift_at, has_odometry=True, seconds=7)[0].jumps == jumps


def test_transforms_that_come_seldom_are_no_jumps():
    gate, trusted = driven(lambda _: (0, 0, 0), has_odometry=False, rate=0.5)
    assert (gate.jumps, trusted[-1].x) == (0, 5)


def test_reset_of_odometry_alone_is_no_jump():
    gate = PoseGate(0.3)
    for tick in range(50):
        gate.check(tick / 10, Fix(Pose(9, 9), Pose(20 * (tick < 10), 0)), 2.0)
        assert not gate.is_in_doubt
