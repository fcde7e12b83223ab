"""Our frame tree against tf2's buffer."""

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from rclpy.time import Time

from robot_executor.localisation.transform_tree import Transform, TransformError, TransformTree
from tests.robot_executor.localisation.test_transform_tree import matrix, random_transform

pytestmark = pytest.mark.tf2

FRAMES = 9
# Stamps are whole ticks, which both floats and nanoseconds hold exactly.
TICKS_A_SECOND = 64


@pytest.fixture
def tf2_ros():
    return pytest.importorskip("tf2_ros", reason="needs tf2_ros from a sourced ROS")


def time_of(tick):
    return Time(nanoseconds=int(tick) * (10**9 // TICKS_A_SECOND))


def message_of(parent, child, pose, tick):
    link = TransformStamped(child_frame_id=child)
    link.header.frame_id, link.header.stamp = parent, time_of(tick).to_msg()
    shift, turn = link.transform.translation, link.transform.rotation
    shift.x, shift.y, shift.z = map(float, pose.translation)
    turn.x, turn.y, turn.z, turn.w = map(float, pose.rotation)
    return link


def grow_forest(rng, tree, buffer):
    """Give both the same links, a third of them static. The last two frames are a tree apart."""
    links = [(rng.integers(child), child) for child in range(1, FRAMES - 2)]
    for numbers in (*links, (FRAMES - 2, FRAMES - 1)):
        parent, child = (f"f{number}" for number in numbers)
        if rng.random() < 1 / 3:
            pose = random_transform(rng)
            tree.set(parent, child, pose)
            buffer.set_transform_static(message_of(parent, child, pose, 0), "test")
            continue
        # Some come late. All fit in the history, since releases of tf2 prune at different moments.
        ticks = rng.choice(np.arange(6400, 7000), 30, replace=False)
        for tick in sorted(ticks, key=lambda tick: tick + rng.uniform(0, 60)):
            pose = random_transform(rng)
            tree.set(parent, child, pose, tick / TICKS_A_SECOND)
            buffer.set_transform(message_of(parent, child, pose, tick), "test")


@pytest.mark.parametrize("seed", range(30))
def test_answers_and_refusals_equal_those_of_tf2(tf2_ros, seed):
    rng, tree, buffer = np.random.default_rng(seed), TransformTree(), tf2_ros.Buffer()
    grow_forest(rng, tree, buffer)
    outcomes = set()
    for numbers in np.ndindex(FRAMES, FRAMES):
        target, source = (f"f{number}" for number in numbers)
        # To tf2, the time zero means the latest common time.
        for tick in (0, *rng.integers(6380, 7020, 10)):
            stamp = tick / TICKS_A_SECOND or None
            try:
                answer = buffer.lookup_transform(target, source, time_of(tick))
            except tf2_ros.TransformException:
                outcomes.add("refused")
                with pytest.raises(TransformError):
                    tree.lookup(target, source, stamp)
                continue
            shift, turn = answer.transform.translation, answer.transform.rotation
            expected = Transform((shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))
            found = tree.lookup(target, source, stamp)
            np.testing.assert_allclose(matrix(found), matrix(expected), atol=1e-6)
            if stamp is None and target != source:
                outcomes.add("answered")
                common_time = tree.latest_common_time(target, source) or 0
                assert time_of(common_time * TICKS_A_SECOND).to_msg() == answer.header.stamp
    assert outcomes == {"answered", "refused"}
