import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from robot_executor.frames import FrameTree, Transform

transforms = st.builds(Transform, st.floats(-50, 50), st.floats(-50, 50), st.floats(-7, 7))


def matrix(transform):
    cos, sin = math.cos(transform.yaw), math.sin(transform.yaw)
    return np.array([[cos, -sin, transform.x], [sin, cos, transform.y], [0, 0, 1]])


@given(st.lists(transforms, min_size=1, max_size=5))
def test_chain_equals_the_product_of_its_matrices(chain):
    tree, product = FrameTree(), np.eye(3)
    for depth, transform in enumerate(chain):
        tree.set(f"frame{depth}", f"frame{depth + 1}", transform)
        product = product @ matrix(transform)
    pose = tree.locate(f"frame{len(chain)}", "frame0")
    np.testing.assert_allclose(matrix(pose), product, atol=1e-9)


def test_missing_broken_or_looping_chain_gives_no_pose():
    tree = FrameTree()
    tree.set("odom", "base_link", Transform())
    assert tree.locate("base_link", "map") is None
    tree.set("map", "odom", Transform(math.nan))
    assert tree.locate("base_link", "map") is None
    tree.set("base_link", "odom", Transform())
    assert tree.locate("base_link", "map") is None


def test_transform_that_has_not_been_renewed_gives_no_pose():
    frames = FrameTree()
    frames.set("map", "base_link", Transform(1.0, 2.0), until=3.0)
    assert frames.locate("base_link", "map", now=2.0) == (1, 2, 0)
    assert frames.locate("base_link", "map", now=4.0) is None
