"""Scans of a square room, whose ranges have a closed form, from lidars mounted in every way."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mgsp_base.scan import NO_DATA, NO_RETURN
from robot_executor.localisation.transform_tree import Transform
from robot_executor.perception import scan_thinning
from robot_executor.perception.lidar import LidarSettings
from robot_executor.perception.scan_thinning import Sweep

ORIGIN, HALF = np.array([0.7, -0.4]), 3.0


def thinned(sweep, first, last, **lidar):
    return scan_thinning.thinned(sweep, first, last, LidarSettings(**lidar))


def to_the_wall(directions):
    with np.errstate(divide="ignore"):
        return np.abs((HALF * np.where(directions < 0, -1, 1) - ORIGIN) / directions).min(axis=1)


def mounted(roll=0.0, pitch=0.0, yaw=0.0, height=0.8):
    return Transform(
        (*ORIGIN, height), tuple(Rotation.from_euler("xyz", (roll, pitch, yaw)).as_quat())
    )


def sweep_of(first, step, count, roll=0.0, pitch=0.0, yaw=0.0, swing=0.0):
    angles, yaws = first + step * np.arange(count), yaw + np.linspace(0, swing, count)
    turns = Rotation.from_euler("xyz", [(roll, pitch, heading) for heading in yaws])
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
    poses = mounted(yaw=0.5), mounted(yaw=0.7)
    assert_is_the_room(thinned(sweep, *poses, scan_order="forward"), measured=1)
    assert_is_the_room(thinned(sweep, *poses[::-1], scan_order="reversed"), measured=1)


def test_a_turn_smears_a_sweep_whose_order_is_unknown():
    sweep = sweep_of(0, math.tau / 720, 720)
    assert thinned(sweep, mounted(), mounted(yaw=0.2)).is_smeared
    assert not thinned(sweep, mounted(), mounted(yaw=0.01)).is_smeared
    assert not thinned(sweep, mounted(), mounted(yaw=0.2), scan_order="forward").is_smeared


@pytest.mark.parametrize(
    ("lidar", "empty"),
    [
        ({}, {0, 5}),
        ({"scan_no_return": math.nan}, {1}),
        ({"scan_no_return": "zero"}, {3}),
        ({"scan_no_return": "none"}, set()),
    ],
)
def test_only_what_the_driver_sends_for_no_return_is_open_space(lidar, empty):
    ranges = [math.inf, math.nan, -math.inf, 0.0, 0.05, 11.99, 13.0, 2.5]
    scan = thinned(Sweep(0, math.tau / 8, 0.1, 12.0, ranges), mounted(), mounted(), **lidar)
    expected = dict.fromkeys(empty, NO_RETURN) | {2: 100, 7: 2500}
    assert scan.ranges == [expected.get(beam, NO_DATA) for beam in range(8)]


def test_a_lidar_reaches_only_as_far_as_its_owner_says():
    scan = thinned(sweep_of(0, math.tau / 360, 360), mounted(), mounted(), lidar_range=3)
    assert (scan.reach, scan.ranges[0], scan.ranges[180]) == (3, 2300, NO_RETURN)


@pytest.mark.parametrize("arc", ["90deg:270deg", "1.57:-1.57", "90deg:180deg -180deg:-90deg"])
def test_a_blind_sector_turns_with_the_lidar(arc):
    sweep, mount = sweep_of(0, math.tau / 360, 360, yaw=math.pi / 2), mounted(yaw=math.pi / 2)
    ranges = np.array(thinned(sweep, mount, mount, blind_sectors=arc).ranges)
    assert (ranges[182:359] == NO_DATA).all()
    assert (ranges[2:179] != NO_DATA).all()


@pytest.mark.parametrize(
    "lidar",
    [
        {"blind_sectors": "90:270"},
        {"blind_sectors": "1"},
        {"lidar_range": 0},
        {"scan_no_return": 0},
    ],
)
def test_a_bad_setting_is_named(lidar):
    with pytest.raises(ValueError, match=next(iter(lidar))):
        LidarSettings(**lidar)


def test_a_return_from_the_floor_is_no_wall():
    """From a height of 0.15 m, the beam ahead meets the floor before the wall at 2.3 m."""
    mount, sweep = mounted(pitch=0.12, height=0.15), sweep_of(0, math.tau / 360, 360, pitch=0.12)
    falls = np.sin(0.12) * np.cos(np.radians(np.arange(360)))
    to_the_floor = np.divide(0.15, falls, out=np.full(360, np.inf), where=falls > 1e-9)
    ranges = np.minimum(sweep.ranges, to_the_floor)
    scan = thinned(sweep._replace(ranges=ranges.tolist()), mount, mount)
    assert (ranges < sweep.ranges).mean() > 0.3
    assert_is_the_room(scan, measured=(0.15 - falls * ranges > 0.03).mean())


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
