"""Detections from a camera at 2,1 that faces along the map's y axis."""

import math

import pytest

from robot_executor.localisation.transform_tree import Transform, TransformTree
from robot_executor.perception.detections import Detection
from robot_executor.perception.detector_clock import DetectorClock


def placed(frame, point):
    tree = TransformTree()
    tree.set("map", "camera", Transform((2, 1, 0), (0, 0, math.sqrt(0.5), math.sqrt(0.5))), None)
    return Detection(frame, 0.0, point).placed(tree, "map")


def test_a_vector_of_length_1_is_a_bearing_unless_it_is_on_the_map():
    ray = placed("camera", (0.6, 0.8, 0))
    assert (ray.place, ray.bearing) == (None, pytest.approx(math.atan2(0.6, -0.8)))
    assert placed("camera", (0.6, 0.81, 0)).place == pytest.approx((1.19, 1.6))
    assert placed("map", (0.6, 0.8, 0)).place == (0.6, 0.8)


@pytest.mark.parametrize(
    ("lags", "skew"),
    [
        ([2.1, 2.0, 2.2], 2.0),
        ([-5, -5, -5], -5),
        ([0.6] * 9, 0),
        ([0.1, 3, 3], 0),
        ([3, 3, 3, 0.1], 0),
    ],
)
def test_only_a_lasting_lag_is_a_wrong_clock(lags, skew):
    clock = DetectorClock()
    for arrival, lag in enumerate(lags, 100):
        clock.note(arrival - lag, arrival)
    assert clock.skew == pytest.approx(skew)
