"""One drive in other frames, units and clocks gives one table, or a refusal that names why."""

import math
import re

import numpy as np
import pytest

from mgsp_planner.model.detection_table import parse_detection
from tests.mgsp.test_plan_command import mgsp
from tests.support.drives import (
    BEGINNING,
    OBJECT,
    OPTICAL,
    TABLE,
    box,
    link,
    moments,
    odometry,
    point,
    rectangles,
    turn,
    write_messages,
)

THERE, THERE_AND_BACK = moments(), moments(back=True)
CAMERA = "--field-of-view", "60deg"


@pytest.fixture
def calibrate(tmp_path, capsys, monkeypatch):
    """Return the table of a CSV text or of a bag's messages, or else the refusal."""
    monkeypatch.setattr("mgsp.pictures.calibration.draw_calibration", lambda *_: None)
    monkeypatch.setattr("mgsp.cli.calibrate.say_written", lambda *_: None)
    monkeypatch.chdir(tmp_path)

    def run(drive, *options):
        file = tmp_path / f"drive{len(list(tmp_path.iterdir()))}"
        if isinstance(drive, str):
            file.write_text(drive, encoding="utf-8")
        else:
            write_messages(file, drive)
        code = mgsp("calibrate", str(file), "--object", "5,1", "--step", "1", *options)
        output = capsys.readouterr()
        if code:
            assert code == 2
            return output.err
        return parse_detection(re.search(r"--detection (.*)", output.out)[1])

    return run


def poses(drive=THERE, *, topic="/tf", parent="map", child="base_link", yaw=0.0, aside=0.0):
    return [
        (topic, at.time, link(at.time, parent, child, at.x, at.y + aside, turn(at.yaw + yaw)))
        for at in drive
    ]


def fixed(parent, child, **pose):
    return [("/tf_static", BEGINNING, link(0, parent, child, **pose))]


def points(drive=THERE, *, topic="/seen", frame="base_link", stamp=lambda time: time):
    return [
        (topic, at.time, point(stamp(at.time), frame, (at.distance, 0, 0)))
        for at in drive
        if at.is_hit
    ]


def images(drive=THERE, *, hit=None, miss=None):
    hit, miss = hit or {"cup": 0.9}, miss or {}
    return [
        ("/seen", at.time, rectangles(at.time, "optical", hit if at.is_hit else miss))
        for at in drive
    ]


def csv(header="time,x,y,yaw,detected", row=None, drive=THERE):
    row = row or (lambda at: (at.time, at.x, at.y, at.yaw, int(at.is_hit)))
    return "\n".join([header, *(",".join(map(str, row(at))) for at in drive)])


def test_several_classes_need_a_choice(calibrate):
    bag = poses() + images(hit={"Cup": 0.9, "chair": 0.9}, miss={"chair": 0.9})
    assert "the classes 'chair', 'cup'; give the object's as --object-class" in calibrate(bag)
    assert "no class mug; give one of 'chair', 'cup'" in calibrate(bag, "--object-class", "mug")
    assert calibrate(bag, "--object-class", "cup") == TABLE
    assert calibrate(bag, "--object-class", "any")[-1][0] > 4


def test_scores_must_be_on_the_scale_of_the_least_score(calibrate):
    bag = poses() + images(hit={"cup": 90}, miss={"cup": 10})
    assert "scores go up to 90" in calibrate(bag)
    assert calibrate(bag, "--min-score", "50") == TABLE
    assert "best score is 0.9" in calibrate(poses() + images(), "--min-score", "50")


def odometry_of(child="base_link", ahead=0.0):
    """Return poses in a frame that is at (2, 1) on the map, and turned a quarter to the left."""
    right = turn(-math.pi / 2)
    return [
        ("/odom", at.time, odometry(at.time, "odom", child, 0, 2 - at.x - ahead, right))
        for at in THERE
    ]


ODOM = {"x": 2, "y": 1, "rotation": turn(math.pi / 2)}


def test_poses_are_put_on_the_map_by_their_frame(calibrate):
    bag, options = odometry_of() + points(), ("--pose-topic", "odom")
    assert calibrate(bag + fixed("map", "odom", **ODOM), *options) == TABLE
    assert "frame odom, and it has no transform from map" in calibrate(bag, *options)


def test_poses_are_put_on_the_map_by_their_stamp(calibrate):
    drifting = [("/tf", at.time, link(at.time, "map", "odom", at.x, at.y)) for at in THERE[::4]]
    still = [("/odom", at.time, odometry(at.time, "odom", "base_link", 0, 0)) for at in THERE]
    assert calibrate(drifting + still + points(), "--pose-topic", "/odom") == TABLE


def test_poses_of_another_frame_are_moved_to_the_base(calibrate):
    bag = odometry_of("lidar", ahead=0.7) + fixed("map", "odom", **ODOM) + points()
    options = "--pose-topic", "/odom"
    assert calibrate(bag + fixed("base_link", "lidar", x=0.7), *options) == TABLE
    assert "frame lidar, and it has no transform from base_link" in calibrate(bag, *options)


def test_detections_need_a_transform_which_may_come_late(calibrate):
    bag = poses() + points(frame="lidar")
    assert "frame lidar, and it has no transform from map" in calibrate(bag)
    late = ("/tf_static", BEGINNING + 119, link(0, "base_link", "lidar"))
    assert calibrate([*bag, late]) == TABLE


def recorded_by_the_wall_clock(messages):
    """Return `messages` as a recorder stores them beside a simulation at half speed."""
    return [(topic, 1.7e9 + 2 * time, message) for topic, time, message in messages]


def test_stamps_of_zero_are_the_time_of_arrival(calibrate):
    unstamped = points(stamp=lambda _: 0)
    assert calibrate(recorded_by_the_wall_clock(poses() + unstamped)) == TABLE
    links = [("/tf", at.time, link(0, "map", "base_link", at.x, at.y)) for at in THERE]
    assert calibrate(links + unstamped) == TABLE


@pytest.mark.parametrize(("offset", "words"), [(-20, "20.0 s before"), (3, "3.0 s after")])
def test_a_detector_on_another_clock_is_refused(calibrate, offset, words):
    bag = poses() + points(stamp=lambda time: time + offset)
    assert words in calibrate(bag)
    assert calibrate(bag, "--time-by", "arrival") == TABLE


def test_a_slow_detector_is_timed_by_its_stamps(calibrate):
    bag = poses() + [(topic, time + 3, message) for topic, time, message in points()]
    assert "3.0 s before" in calibrate(bag)
    assert calibrate(bag, "--time-by", "stamp") == TABLE


def test_transforms_must_share_a_clock_that_runs_forward(calibrate):
    other = [("/tf", at.time, link(at.time + 1e6, "map", "odom")) for at in THERE]
    assert "no time in common" in calibrate(other + poses(parent="odom") + points())
    again = [(topic, time + 121, message) for topic, time, message in poses()]
    assert "go back by 120.0 s" in calibrate(poses() + again + points())


def test_a_box_in_pixels_is_placed_by_its_pose_or_refused(calibrate):
    def bag(has_pose):
        return [
            (
                "/seen",
                at.time,
                box(at.time, "optical", (208, 208, 0), (0, 0, has_pose * at.distance)),
            )
            for at in THERE
            if at.is_hit
        ] + robot

    robot = poses() + fixed("base_link", "optical", rotation=OPTICAL)
    assert calibrate(bag(has_pose=True)) == TABLE
    assert "metres and not pixels" in calibrate(bag(has_pose=False))


@pytest.mark.parametrize("degrees", [0, 90, -90, 180])
def test_a_camera_looks_where_tf_says(calibrate, degrees):
    yaw = math.radians(degrees)
    mount = fixed("base_link", "optical", rotation=turn(yaw) * OPTICAL)
    bag = poses(THERE_AND_BACK, yaw=-yaw) + mount + images(THERE_AND_BACK)
    assert calibrate(bag, *CAMERA) == TABLE


def test_a_camera_on_a_turning_head_is_followed(calibrate):
    still = [at._replace(yaw=0.0) for at in THERE_AND_BACK]
    head = [
        ("/tf", at.time, link(at.time, "base_link", "optical", rotation=turn(at.yaw) * OPTICAL))
        for at in THERE_AND_BACK
    ]
    assert calibrate(poses(still) + head + images(still), *CAMERA) == TABLE


@pytest.mark.parametrize("degrees", [90, 180])
def test_a_mount_that_nothing_tells_must_be_given(calibrate, degrees):
    drive = [at._replace(yaw=at.yaw - math.radians(degrees)) for at in THERE_AND_BACK]
    for recording in csv(drive=drive), poses(drive) + images(drive):
        refusal = calibrate(recording, *CAMERA)
        assert re.search(f"bearings from -?{degrees} to .* --camera-yaw", refusal)
        assert calibrate(recording, *CAMERA, "--camera-yaw", f"{degrees}deg") == TABLE


def test_a_camera_is_not_calibrated_as_all_round(calibrate):
    drive = THERE_AND_BACK
    for recording in csv(drive=drive), poses(drive) + points(drive), poses(drive) + images(drive):
        assert "--field-of-view" in calibrate(recording)
        assert calibrate(recording, *CAMERA) == TABLE


def test_a_known_camera_needs_its_view_however_briefly_it_looks_away(calibrate):
    drive = THERE_AND_BACK[:248]
    assert "its detections are a camera's" in calibrate(poses(drive) + images(drive))


def test_robots_with_a_tf_each_are_told_apart(calibrate):
    team = poses(topic="/ant/tf") + poses(topic="/bee/tf", aside=3)
    assert calibrate(team + points(topic="/ant/camera/seen")) == TABLE
    assert "several robots, on /ant/tf, /bee/tf" in calibrate(team + points())
    assert calibrate(team + points(), "--tf-topic", "/ant/tf") == TABLE


def test_robots_on_one_tf_are_told_apart_by_their_frames(calibrate):
    team = poses(child="ant/base") + poses(child="bee/base", aside=3)
    bag = team + points(frame="ant/base")
    assert calibrate(bag, "--base-frame", "ant/base") == TABLE
    assert "does not move with bee/base" in calibrate(bag, "--base-frame", "bee/base")
    anonymous = [("/seen", time, point(time, "map", (*OBJECT, 0))) for _, time, _ in points()]
    on_a_wall = fixed("map", "optical", rotation=OPTICAL)
    assert "does not move with base_link" in calibrate(poses() + on_a_wall + images())
    assert "do not say whose" in calibrate(team + anonymous, "--base-frame", "ant/base")


@pytest.mark.parametrize("delay", [0, 0.1])
def test_robots_with_one_name_are_refused(calibrate, delay):
    other = [at._replace(time=at.time + delay, y=at.y + 3) for at in THERE]
    assert "one robot" in calibrate(poses() + poses(other) + points())
    assert "one robot" in calibrate(csv(drive=sorted(THERE + other)))


def test_a_gap_in_a_detector_that_reports_every_frame_is_left_out(calibrate):
    running = [at for at in THERE if not 85 < at.time - BEGINNING < 96]
    near, far = calibrate(poses() + images(running))
    assert near == TABLE[0]
    # The seconds from 75 to 85 and from 96 to 105 are left, and the frame at 85 stands for no more.
    assert far[1] == round(19 / 20, 3)


def test_a_long_silence_of_another_detector_is_refused(calibrate):
    again = [at._replace(time=at.time + 200, is_hit=False) for at in THERE]
    bag = poses(THERE + again) + points()
    assert "the detector is silent" in calibrate(bag)
    assert calibrate(bag, "--always-on") == ((0.75, 0.5), (1.5, 0.5))


@pytest.mark.parametrize(
    ("header", "second", "metre", "radian"),
    [
        ("time (ms),x (mm),y (mm),yaw (deg),detected", 1e3, 1e3, 180 / math.pi),
        ("Time [ns],X [cm],Y [CM],Yaw [°],Detected", 1e9, 100, 180 / math.pi),
        ("time (\N{MICRO SIGN}s),x (ft),y (ft),yaw (rad),detected", 1e6, 1 / 0.3048, 1),
    ],
)
def test_units_in_the_header_are_converted(calibrate, header, second, metre, radian):
    def row(at):
        return (at.time + 1.7e9) * second, at.x * metre, at.y * metre, at.yaw * radian, at.is_hit

    assert calibrate(csv(header, row, THERE_AND_BACK), *CAMERA) == TABLE


@pytest.mark.parametrize(
    ("field", "factor", "cause"),
    [
        ("time", 1e3, "time (ms)"),
        ("time", 1e9, "time (ms)"),
        ("x", 1e3, "in metres"),
        ("x", 100, "in metres"),
        ("yaw", 180 / math.pi, "yaw (deg)"),
    ],
)
def test_other_units_that_the_header_omits_are_refused(calibrate, field, factor, cause):
    drive = [at._replace(**{field: getattr(at, field) * factor}) for at in THERE_AND_BACK]
    assert cause in calibrate(csv(drive=drive))


def test_false_alarms_with_no_place_are_taken_off(calibrate):
    def row(at):
        # Every fifth second has a false alarm, and the object is detected in every other one.
        second = int(at.time)
        return *at[:4], int(second % 5 == 0 or (at.is_hit and second % 2 == 0))

    laps = [at._replace(time=at.time + 251 * lap) for lap in range(10) for at in THERE_AND_BACK]
    distances, chances = np.transpose(calibrate(csv(row=row, drive=laps), *CAMERA))
    assert list(distances) == [0.75, 1.5]
    assert chances == pytest.approx([0.5, 0.5], abs=0.01)


def with_column(name, cell, detected=lambda at: at.is_hit):
    return csv(f"time,x,y,detected,{name}", lambda at: (*at[:3], detected(at), cell(at)))


def test_further_columns_are_heeded(calibrate):
    classes = with_column("class", lambda at: "cup" if at.is_hit else "chair", lambda _: 1)
    assert "the classes 'chair', 'cup'" in calibrate(classes)
    assert calibrate(classes, "--object-class", "cup") == TABLE
    scores = with_column("score (%)", lambda at: 90 if at.is_hit else 10, lambda _: 1)
    assert calibrate(scores) == TABLE
    assert "scores go up to 90" in calibrate(scores.replace(" (%)", ""))
    assert "the robots 'ant', 'bee'" in calibrate(
        with_column("robot", lambda at: "ant" if at.is_hit else "bee")
    )
    assert "frame 'odom', and the object in map" in calibrate(
        with_column("frame_id", lambda _: "odom")
    )


def test_poses_off_the_map_are_refused(calibrate, tmp_path):
    room = tmp_path / "room.wkt"
    room.write_text("POLYGON ((0 0, 6 0, 6 2, 0 2, 0 0))")
    assert calibrate(csv(), "--map", str(room)) == TABLE
    shifted = [at._replace(y=at.y + 2) for at in THERE]
    assert "100% of the poses are inside a wall" in calibrate(
        csv(drive=shifted), "--map", str(room)
    )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("half_view", [math.pi, 0.6])
def test_an_honest_drive_with_noise_and_misses_is_not_refused(calibrate, seed, half_view):
    random = np.random.default_rng(seed)
    times = np.arange(0, 1200, 0.5)
    distances, yaws = (
        0.3 + abs(times / 10 % 7.4 - 3.7),
        np.cumsum(random.normal(0, 0.2, len(times))),
    )
    in_view = abs(np.angle(np.exp(1j * yaws))) <= half_view
    hits = in_view & (random.random(len(times)) < 0.5 * (distances < 2))
    places = OBJECT[0] - distances + random.normal(0, 0.03, len(times))
    bag = [
        ("/tf", time, link(time, "map", "base_link", x, OBJECT[1], turn(yaw)))
        for time, x, yaw in zip(times + BEGINNING, places, yaws, strict=True)
    ]
    bag += [("/seen", time, point(time, "map", (*OBJECT, 0))) for time in times[hits] + BEGINNING]
    table = calibrate(bag, "--field-of-view", str(2 * half_view))
    assert isinstance(table, tuple), table
    # Two frames a second give a chance of 0.75, and a thin band has less.
    assert 0.3 < table[1][1] < 0.9
