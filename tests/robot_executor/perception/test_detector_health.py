import math
from types import SimpleNamespace

import pytest

from robot_executor.perception.detections import Wanted, view_of
from robot_executor.perception.detector_health import DetectorHealth


def health_of(classes="cup", timeout=3.0, class_names=""):
    return DetectorHealth(Wanted.of(classes, 0.5, class_names), timeout, "/ant/detections")


def test_a_publisher_alone_is_no_proof_and_frames_are_until_they_stop():
    health = health_of()
    assert "sent nothing on /ant/detections" in health.status(100, is_connected=True).detector_fault
    health.note_frame(101, [])
    assert health.status(103, is_connected=True)[:3] == (True, "", 2)
    stopped = health.status(104.1, is_connected=True)
    assert (stopped.has_detector, "stopped" in stopped.detector_fault) == (False, True)
    health.note_frame(200, [])
    assert health.status(200, is_connected=True)[:3] == (True, "", 0)


def test_a_clock_that_is_set_back_does_not_keep_a_dead_detector_alive():
    health = health_of()
    health.note_frame(100, [])
    health.status(10, is_connected=True)
    assert "stopped" in health.status(14, is_connected=True).detector_fault


def test_one_that_publishes_only_its_finds_needs_only_to_be_connected():
    health = health_of(timeout=math.inf)
    assert health.status(5, is_connected=True)[:3] == (True, "", 0)
    assert "nobody publishes" in health.status(6, is_connected=False).detector_fault


@pytest.mark.parametrize(
    ("wanted", "class_names", "heard", "can_match"),
    [
        ("cup", "", ["41"], False),
        ("41", "", ["chair"], False),
        ("mug", "chair, cup", ["0"], False),
        ("cup", "", [], True),
        ("cup", "", ["chair"], True),
        ("cup", "", ["7", "chair"], True),
        ("cup,41", "", ["56"], True),
        ("any", "", ["56"], True),
        ("Cup", "chair, cup", ["0"], True),
    ],
)
def test_words_never_match_numbers(wanted, class_names, heard, can_match):
    health = health_of(wanted, class_names=class_names)
    assert health.note_frame(0, heard) == heard
    assert health.note_frame(0, heard) == []
    fault = health.status(0, is_connected=True).detector_fault
    assert not fault if can_match else repr(heard[0]) in fault and repr(wanted) in fault


@pytest.mark.parametrize("given", ["cup", "1"])
def test_class_names_make_a_name_and_its_number_one(given):
    assert Wanted.of(given, 0.5, "chair, Cup,,bowl").classes == {"cup", "1"}


@pytest.mark.parametrize(
    ("width", "focal", "centre", "degrees"),
    [(640, 320, 320, 90), (1000, 320, 320, 90), (640, 0, 0, 0), (0, 320, 320, 0)],
)
def test_a_camera_is_credited_with_its_narrower_side(width, focal, centre, degrees):
    camera = SimpleNamespace(width=width, k=[focal, 0, centre, 0, focal, 240, 0, 0, 1])
    assert math.degrees(view_of(camera)) == pytest.approx(degrees)
