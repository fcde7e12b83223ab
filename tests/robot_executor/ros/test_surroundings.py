"""An executor among tilted frames, beside any localiser, and in a terminal that closes."""

import math
import signal

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from mgsp_interfaces.msg import RouteProgress
from rclpy.qos import qos_profile_sensor_data
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from mgsp_base.ros.messages import from_pose_message
from mgsp_base.ros.qos import LATCHED
from tests.support.ros.dispatcher import Dispatcher


def link(parent, child, x=0.0, y=0.0, roll=0.0, yaw=0.0):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    message.transform.translation.x, message.transform.translation.y = x, y
    turn = message.transform.rotation
    turn.x, turn.y, turn.z, turn.w = Rotation.from_euler("xz", [roll, yaw]).as_quat().tolist()
    return message


def test_pose_comes_through_an_upside_down_lidar_and_a_frame_above_the_map(probe, start):
    fixed = [
        link("world", "map", x=1.0),
        link("world", "odom", roll=math.pi),
        link("lidar", "base_link", roll=math.pi),
    ]
    probe.node.create_publisher(TFMessage, "tf_static", LATCHED).publish(
        TFMessage(transforms=fixed)
    )
    moving = probe.node.create_publisher(TFMessage, "tf", 100)
    odometry = TFMessage(transforms=[link("odom", "lidar", 11.0, -5.0, yaw=-1.0)])
    probe.node.create_timer(0.1, lambda: moving.publish(odometry))
    reports = probe.listen(RouteProgress, "route_progress")
    start("robot_executor", "executor")
    probe.until(lambda: reports)
    assert from_pose_message(reports[-1].pose) == pytest.approx((10, 5, 1))


def estimate(deviation):
    message = PoseWithCovarianceStamped()
    message.pose.covariance[0] = deviation**2
    return message


@pytest.fixture
def reports(probe):
    """What an executor will report of a robot that stands on the map."""
    moving = probe.node.create_publisher(TFMessage, "tf", 100)
    links = TFMessage(transforms=[link("map", "odom"), link("odom", "base_link")])
    probe.node.create_timer(0.1, lambda: moving.publish(links))
    return probe.listen(RouteProgress, "route_progress")


def test_pose_that_amcl_latched_before_the_executor_started_is_heard(probe, start, reports):
    probe.node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", LATCHED).publish(
        estimate(0.5)
    )
    start("robot_executor", "executor")
    probe.until(lambda: len(reports) > 200 or (reports and reports[-1].pose_error))
    assert reports[-1].pose_error == 0.5


@pytest.mark.parametrize("quality", [10, qos_profile_sensor_data], ids=["reliable", "best effort"])
def test_localiser_that_does_not_latch_is_heard(probe, start, reports, quality):
    localiser = probe.node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", quality)
    probe.node.create_timer(0.1, lambda: localiser.publish(estimate(0.25)))
    start("robot_executor", "executor")
    probe.until(lambda: len(reports) > 200 or (reports and reports[-1].pose_error))
    assert reports[-1].pose_error == 0.25


def test_closed_terminal_cancels_the_goal(probe, start, corridor):
    dispatcher = Dispatcher(probe)
    updates = probe.listen(GoalStatusArray, "robot1/navigate_to_pose/_action/status", LATCHED)
    start("search_sim", "simulator", map_file=corridor, starts="1,1")
    # Under `nohup`, the executor would inherit that SIGHUP is ignored.
    inherited = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    executor = start("robot_executor", "executor", "robot1", use_sim_time=True, planner_timeout=60)
    signal.signal(signal.SIGHUP, inherited)
    dispatcher.send(1, 1, 29)
    dispatcher.mark = 99.0
    probe.until(lambda: dispatcher.reports and dispatcher.reports[-1].pose.position.x > 1.5)
    executor.send_signal(signal.SIGHUP)
    probe.until(lambda: executor.poll() is not None)
    assert executor.returncode == 0
    assert probe.last_goal_ending(updates) == GoalStatus.STATUS_CANCELED
