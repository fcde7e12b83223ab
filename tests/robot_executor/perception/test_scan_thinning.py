"""Scans of a square room, whose ranges have a closed form, from lidars mounted in every way."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mgsp_base.scan import NO_DATA, NO_RETURN
from robot_executor.localisation.transform_tree import Transform
from robot_executor.perception.scan_thinning import Sweep, thinned

ORIGIN, HALF = np.array([0.7, -0.4]), 3.0


def to_the_wall(directions):
    with np.errstate(divide="ignore"):
        return np.abs((HALF * np.where(directions < 0, -1, 1) - ORIGIN) / directions).min(axis=1)


def mounted(roll=0.0, pitch=0.0, yaw=0.0):
    return Transform(
        (*ORIGIN, 0.3), tuple(Rotation.from_euler("xyz", (roll, pitch, yaw)).as_quat())
    )


def sweep_of(first, step, count, roll=0.0, pitch=0.0, yaw=0.0, swing=0.0):
    angles, yaws = first + step * np.arange(count), yaw + np.linspace(0, swing, count)
    turns = Rotation.from_euler("xyz", [(roll, pitch, it) for it in yaws])
    beams = turns.apply(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    return Sweep(first, step, 0.1, 12.0, to_the_wall(beams[:, :2]).tolist())


def assert_is_the_room(scan, measured):
    count, ranges = len(scan.ranges), np.array(scan.ranges) / 1000
    angles = (np.arange(count)[:, None] + np.linspace(-0.55, 0.55, 12)) * math.tau / count
    true = to_the_wall(np.column_stack([np.cos(angles.ravel()), np.sin(angles.ravel())])).reshape(
        count, -1
    )
    has_data = ranges > 0
    assert has_data.mean() == pytest.approx(measured, abs=0.01)
    assert (ranges >= true.min(axis=1) - 0.01)[has_data].all()
    assert (ranges <= true.max(axis=1) + 0.01).all()
    assert scan.origin == pytest.approx(tuple(ORIGIN))


@pytest.mark.parametrize(
    "mount",
    [{}, {"yaw": 2.0}, {"roll": math.pi, "yaw": -1.0}, {"pitch": 0.1}, {"yaw": math.tau / 720}],
)
@pytest.mark.parametrize(
    ("first", "step", "count"),
    [
        (0, math.tau / 360, 360),
        (math.pi, -math.tau / 1440, 1440),
        (-2.1, 0.006, 700),
        (0, math.tau / 90, 90),
    ],
)
def test_any_mounting_gives_the_room(first, step, count, mount):
    scan = thinned(sweep_of(first, step, count, **mount), mounted(**mount), mounted(**mount))
    assert len(scan.ranges) <= 360
    assert_is_the_room(scan, measured=abs(step) * count / math.tau)


def test_a_turn_during_the_sweep_is_taken_out():
    sweep = sweep_of(0, math.tau / 720, 720, yaw=0.5, swing=0.2)
    assert_is_the_room(thinned(sweep, mounted(yaw=0.5), mounted(yaw=0.7)), measured=1)


def test_special_ranges_are_read_as_rep_117_has_them():
    ranges = [math.inf, math.nan, -math.inf, 0.0, 0.05, 12.0, 13.0, 2.5]
    scan = thinned(Sweep(0, math.tau / 8, 0.1, 12.0, ranges), mounted(), mounted())
    assert scan.ranges == [NO_RETURN, NO_DATA, 100, NO_RETURN, NO_DATA, NO_RETURN, NO_RETURN, 2500]


def test_beams_that_meet_the_floor_are_no_data():
    scan = thinned(sweep_of(0, math.tau / 360, 360), mounted(pitch=0.6), mounted(pitch=0.6))
    assert (scan.ranges[0], scan.ranges[180], scan.ranges[90] > 0) == (NO_DATA, NO_DATA, True)


@pytest.mark.parametrize(
    "sweep",
    [
        Sweep(0, 0.01, 0, 5, []),
        Sweep(0, 0, 0, 5, [1]),
        Sweep(0, 0.01, 0, 0, [1]),
        Sweep(math.nan, 0.01, 0, 5, [1]),
    ],
)
def test_nonsense_is_refused(sweep):
    with pytest.raises(ValueError, match=r"beams|ranges"):
        thinned(sweep, mounted(), mounted())
