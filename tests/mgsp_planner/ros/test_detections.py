"""A camera's detections as vision_msgs, and the operator's word on them, over real DDS."""

import json
import math
import signal

import pytest
from geometry_msgs.msg import Point, Quaternion, TransformStamped
from mgsp_interfaces.action import Search
from mgsp_interfaces.srv import Decide, Hint
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import CameraInfo
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage

from mgsp_base.ros.qos import LATCHED
from tests.support.ros.team import ROBOTS

vision = pytest.importorskip("vision_msgs.msg")

OPTICAL, AHEAD, FOCAL = "camera_optical", 0.1, 300.0
VIEW = 2 * math.atan(320 / FOCAL)
POSTER, CUP, CHAIR = (19.0, 1.6), (26.0, 0.6), (12.0, 1.0)


class Camera:
    """Reports the cup, a chair, and from afar the poster, each half a second late."""

    def __init__(self, probe, robot, kind):
        self._kind, self._late, self.is_on = kind, [], True
        publisher = probe.node.create_publisher
        self._detections = publisher(kind, f"{robot}/detections_{kind.__name__[9]}d", 10)
        self._info = publisher(CameraInfo, f"{robot}/camera_info", 10)
        self._mount = publisher(TFMessage, f"{robot}/tf_static", LATCHED)
        mount = TransformStamped(header=Header(frame_id="base_link"), child_frame_id=OPTICAL)
        mount.transform.translation.x, mount.transform.translation.z = AHEAD, 0.3
        mount.transform.rotation = Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)
        self._mount.publish(TFMessage(transforms=[mount]))
        probe.node.create_subscription(TFMessage, f"{robot}/tf", self._on_pose, 10)

    def _on_pose(self, message):
        (link,) = message.transforms
        header, place = (
            Header(stamp=link.header.stamp, frame_id=OPTICAL),
            link.transform.translation,
        )
        yaw = 2 * math.atan2(link.transform.rotation.z, link.transform.rotation.w)
        array = self._kind(header=header)
        for (x, y), name in ((POSTER, "cup"), (CUP, "cup"), (CHAIR, "chair")):
            local = complex(x - place.x, y - place.y) * complex(math.cos(yaw), -math.sin(yaw))
            in_view = abs(local) <= 3 and abs(math.atan2(local.imag, local.real)) <= VIEW / 2
            score = 0.3 if (x, y) == POSTER and abs(local) < 1.5 else 0.9
            if in_view and local.real > 2 * AHEAD:
                array.detections.append(
                    self._detection(name, score, -local.imag, local.real - AHEAD)
                )
        matrix = [FOCAL, 0, 320, 0, FOCAL, 240, 0, 0, 1]
        self._info.publish(CameraInfo(header=header, width=640, k=matrix))
        self._late.append(array)
        if self.is_on and len(self._late) > 5:
            self._detections.publish(self._late.pop(0))

    def _detection(self, name, score, right, depth):
        result = vision.ObjectHypothesisWithPose()
        result.hypothesis.class_id, result.hypothesis.score = name, score
        if self._kind is vision.Detection3DArray:
            detection = vision.Detection3D(results=[result])
            detection.bbox.center.position = Point(x=right, y=0.2, z=depth)
        else:
            detection = vision.Detection2D(results=[result])
            detection.bbox.center.position.x = 320 + FOCAL * right / depth
            detection.bbox.center.position.y = 240 + FOCAL * 0.2 / depth
        return detection


@pytest.mark.parametrize(
    "kind", ["Detection3DArray", pytest.param("Detection2DArray", marks=pytest.mark.long)]
)
def test_a_search_rejects_a_poster_and_ends_at_the_cup(probe, team, kind):
    cameras = [Camera(probe, robot, getattr(vision, kind)) for robot in ROBOTS]
    team.traits = {"field_of_view": VIEW}
    team.start_node("planner")
    for robot in ROBOTS:
        team.start_node(robot, object_class="Cup")
    team.start(["graph_builder", "simulator"], time_scale=5)
    _, result = probe.finish(probe.send_goal(Search, "search"))
    assert (result.outcome, len(cameras)) == (Search.Result.FOUND, 2)

    def near(candidate, place):
        return math.dist((candidate.position.x, candidate.position.y), place) < 0.4

    (found,) = result.objects
    assert near(found, CUP)
    assert (found.finder in ROBOTS, result.object.point) == (True, found.position)
    assert any(
        near(candidate, POSTER) and candidate.verdict == "rejected"
        for candidate in result.candidates
    )
    assert not any(near(candidate, CHAIR) for candidate in result.candidates)


def test_cameras_give_their_view_and_those_that_hang_clear_nothing(probe, team):
    cameras = [Camera(probe, robot, vision.Detection3DArray) for robot in ROBOTS]
    descriptions = probe.listen(String, "search_briefing", LATCHED)
    team.start_node("planner", wait_for_robots=0)
    for robot in ROBOTS:
        team.start_node(robot, object_class="key")
    team.start(["graph_builder", "simulator"], time_scale=2)
    goal = team.set_off()
    for camera in cameras:
        camera.is_on = False
    _, result = probe.finish(goal)
    assert (result.outcome, result.coverage < 0.5) == ("incomplete", True)
    assert result.reason.count("is blind, as its detector has stopped") == 2
    probe.until(lambda: descriptions)
    robots = json.loads(descriptions[-1].data)["robots"]
    assert [robot["field_of_view"] for robot in robots] == pytest.approx([VIEW] * 2)


def test_an_operator_hints_rejects_and_after_a_restart_confirms(probe, team):
    beliefs = probe.listen(OccupancyGrid, "belief", LATCHED)
    team.start_node("planner", confirm=True, confirm_distance=0.01, count=1, chance_present=0.5)
    team.start([*ROBOTS, "graph_builder", "simulator"], object="11,1 19,1")
    team.set_off()
    probe.until(lambda: team.statuses and len(team.statuses[-1].candidates) == 2)
    assert 0 < team.statuses[-1].chance_present < 0.5

    corners = [Point(x=x, y=y) for x, y in ((0.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0))]
    assert "no area" in probe.call(Hint, "hint", Hint.Request(corners=corners[:2])).message
    assert probe.call(Hint, "hint", Hint.Request(corners=corners)).success
    probe.until(lambda: beliefs and list(beliefs[-1].data).count(98) == 400)
    assert probe.call(Decide, "reject", Decide.Request(candidate=1)).success
    assert "no candidate 9" in probe.call(Decide, "confirm", Decide.Request(candidate=9)).message

    team.nodes["planner"].send_signal(signal.SIGINT)
    team.nodes["planner"].wait()
    team.statuses.clear()
    team.start_node("planner", confirm=True, confirm_distance=0.01)
    probe.until(lambda: team.statuses and "working" in team.statuses[-1].conditions)
    assert [candidate.verdict for candidate in team.statuses[-1].candidates] == ["rejected", "open"]
    assert probe.call(Decide, "confirm", Decide.Request(candidate=2)).success
    assert team.wait_for(outcome="found").chance_present == 1
