"""An executor among tilted frames, and in a terminal that closes."""

import math
import signal

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import TransformStamped
from mgsp_interfaces.msg import RouteProgress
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
