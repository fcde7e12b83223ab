import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from mgsp_base.pose import yaw_of
from robot_executor.localisation.transform_tree import Transform, TransformError, TransformTree


def random_transform(rng):
    turn = rng.normal(size=4)
    return Transform(tuple(rng.uniform(-20, 20, 3)), tuple(turn / np.linalg.norm(turn)))


def matrix(transform):
    result = np.eye(4)
    result[:3, :3] = Rotation.from_quat(transform.rotation).as_matrix()
    result[:3, 3] = transform.translation
    return result


def ahead(x):
    return Transform((x, 0.0, 0.0))


@pytest.mark.parametrize("seed", range(10))
def test_any_two_frames_of_a_tree_compose_as_their_matrices(seed):
    rng, tree, in_root = np.random.default_rng(seed), TransformTree(), [np.eye(4)]
    for child in range(1, 8):
        parent, transform = rng.integers(child), random_transform(rng)
        tree.set(f"f{parent}", f"/f{child}", transform, 5.0 if child % 2 else None)
        in_root.append(in_root[parent] @ matrix(transform))
    for target, source in np.ndindex(8, 8):
        expected = np.linalg.inv(in_root[target]) @ in_root[source]
        for ask in (tree.lookup, tree.freshest):
            np.testing.assert_allclose(matrix(ask(f"f{target}", f"f{source}")), expected, atol=1e-9)


@pytest.mark.parametrize("tilt", [(0, 30, 0), (180, 0, 0)], ids=["pitched", "upside down"])
def test_odometry_of_a_tilted_lidar_gives_the_level_pose(tilt):
    mount = Transform((0.2, 0.0, 0.5), tuple(Rotation.from_euler("xyz", tilt, True).as_quat()))
    robot = Transform((10.0, 5.0, 0.0), tuple(Rotation.from_euler("z", 2.0).as_quat()))
    tree = TransformTree()
    tree.set("map", "lidar_start", mount)
    tree.set("lidar_start", "lidar", mount.inverse().then(robot).then(mount), 1.0)
    tree.set("lidar", "base_link", mount.inverse())
    pose = tree.freshest("map", "base_link")
    assert (*pose.position, pose.yaw) == pytest.approx((10, 5, 2))


def test_yaw_is_that_of_the_euler_angles_whatever_the_tilt_length_and_sign():
    for turn in np.random.default_rng(0).normal(size=(100, 4)):
        assert yaw_of(*turn) == pytest.approx(Rotation.from_quat(turn).as_euler("ZYX")[0])


@pytest.mark.parametrize("seed", range(5))
def test_pose_between_stamps_is_interpolated_in_whatever_order_they_came(seed):
    rng, tree = np.random.default_rng(seed), TransformTree()
    stamps = np.sort(rng.uniform(100, 109, 6))
    poses = [random_transform(rng) for _ in stamps]
    for index in rng.permutation(6):
        tree.set("odom", "base_link", poses[index], stamps[index])
    turning = Slerp(stamps, Rotation.from_quat([pose.rotation for pose in poses]))
    axes = np.transpose([pose.translation for pose in poses])
    for stamp in (*stamps, *rng.uniform(stamps[0], stamps[-1], 20)):
        place = [np.interp(stamp, stamps, axis) for axis in axes]
        expected = matrix(Transform(place, turning(stamp).as_quat()))
        found = tree.lookup("odom", "base_link", stamp)
        np.testing.assert_allclose(matrix(found), expected, atol=1e-9)


def test_only_the_last_ten_seconds_are_known():
    tree = TransformTree()
    for second in range(31):
        tree.set("odom", "base_link", ahead(second), second)
    assert tree.lookup("odom", "base_link", 20.5).position == (20.5, 0)
    for stamp in (19.5, 30.5):
        with pytest.raises(TransformError, match=r"from 20\.000 s to 30\.000 s"):
            tree.lookup("odom", "base_link", stamp)


@pytest.mark.parametrize(("localised_at", "common_time"), [(2.0, 2.0), (5.0, 4.0)])
def test_freshest_pose_waits_for_no_common_time(localised_at, common_time):
    tree = TransformTree()
    tree.set("map", "odom", ahead(100), 0.0)
    tree.set("map", "odom", ahead(100), localised_at)
    for second in range(5):
        tree.set("odom", "base_link", ahead(second), second)
    assert tree.latest_common_time("map", "base_link") == common_time
    assert tree.lookup("map", "base_link").position == (100 + common_time, 0)
    assert tree.freshest("map", "base_link").position == (104, 0)


@pytest.mark.parametrize("step", [0.0, 0.5, 5.0, 500.0])
def test_freshest_pose_is_the_last_to_come_when_stamps_step_back(step):
    tree = TransformTree()
    tree.set("map", "base_link", ahead(1), 1000.0)
    tree.set("map", "base_link", ahead(2), 1000.0 - step)
    assert tree.freshest("map", "base_link").position == (2, 0)
    assert tree.lookup("map", "base_link", 1000.0 - step).position == (2, 0)


def test_forgotten_past_is_not_mixed_with_what_follows():
    tree = TransformTree()
    tree.set("map", "base_link", ahead(50), 4.0)
    tree.forget_past()
    tree.set("map", "base_link", ahead(3), 3.0)
    tree.set("map", "base_link", ahead(5), 5.0)
    assert tree.lookup("map", "base_link", 4.0).position == (4, 0)


@pytest.mark.parametrize(
    "link",
    [
        ("elsewhere", "odom", Transform()),
        ("map", "odom", ahead(math.nan)),
        ("map", "odom", Transform(rotation=(0, 0, 0, 0))),
        ("base_link", "odom", Transform()),
    ],
)
def test_missing_broken_or_looping_chain_gives_no_pose(link):
    tree = TransformTree()
    tree.set("odom", "base_link", Transform())
    tree.set(*link)
    for ask in (tree.lookup, tree.freshest):
        with pytest.raises(TransformError):
            ask("map", "base_link")


def test_stale_link_gives_no_pose_unless_it_is_above_the_common_ancestor():
    tree = TransformTree()
    tree.set("earth", "world", ahead(9), 0.0, until=1.0)
    tree.set("world", "map", ahead(1))
    tree.set("world", "base_link", ahead(3), 0.0, until=3.0)
    assert tree.freshest("map", "base_link", now=2.0).position == (2, 0)
    with pytest.raises(TransformError, match="from map to base_link"):
        tree.freshest("map", "base_link", now=4.0)
