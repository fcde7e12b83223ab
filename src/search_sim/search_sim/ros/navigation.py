"""What a robot offers in its namespace: NavigateToPose, TF, and perhaps scans."""

import math
from array import array

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from graph_builder.kernels import Floats
from mgsp_base.pose import Point, Pose
from mgsp_base.ros.messages import from_pose_message, to_pose_message
from mgsp_base.ros.qos import LATCHED
from mgsp_base.ros.runtime import AsyncNode
from mgsp_planner.ros.team_parameters import topic_of
from robot_executor.driving.navigator import GoalState
from search_sim.embedded.navigation import Navigation
from search_sim.nav2.frames import SCAN_FRAME

MAP_FRAME = "map"


class SimulatedNav2:
    """Makes a robot's `navigation` look like Nav2. Its pose comes only on TF."""

    def __init__(self, node: AsyncNode, navigation: Navigation) -> None:
        self._node = node
        self._navigation = navigation
        self._latest: ServerGoalHandle | None = None
        self._name = name = navigation.simulated.robot.name
        self._transforms = node.create_publisher(TFMessage, topic_of(name, "tf"), 100)
        # The whole error of a pose is put in the odometry, whose frame stays on the map's.
        odometry = TransformStamped(header=Header(frame_id=MAP_FRAME), child_frame_id="odom")
        fixed = node.create_publisher(TFMessage, topic_of(name, "tf_static"), LATCHED)
        lidar = TransformStamped(header=Header(frame_id="base_link"), child_frame_id=SCAN_FRAME)
        fixed.publish(TFMessage(transforms=[odometry, lidar]))
        self._scans = node.create_publisher(
            LaserScan, topic_of(name, "scan"), qos_profile_sensor_data
        )
        ActionServer(
            node,
            NavigateToPose,
            topic_of(name, "navigate_to_pose"),
            self._navigate,
            goal_callback=lambda _: GoalResponse.ACCEPT
            if navigation.is_active
            else GoalResponse.REJECT,
            handle_accepted_callback=self._take_over,
            cancel_callback=self._cancel,
            result_timeout=10,
        )

    @property
    def has_had_a_goal(self) -> bool:
        """Whether a goal has ever been accepted."""
        return self._latest is not None

    def publish_pose(self, position: Point, stamp: Time) -> None:
        """Publish where the robot believes that it is."""
        link = TransformStamped(header=Header(stamp=stamp, frame_id="odom"))
        link.child_frame_id = "base_link"
        link.transform.translation.x, link.transform.translation.y = position
        link.transform.rotation = to_pose_message(
            (0, 0, self._navigation.simulated.yaw)
        ).orientation
        self._transforms.publish(TFMessage(transforms=[link]))

    def publish_scan(self, ranges: Floats, reach: float, stamp: Time) -> None:
        """Publish `ranges` that are evenly spread over a turn from the map's x axis."""
        step, first = math.tau / len(ranges), -float(self._navigation.simulated.yaw)
        self._scans.publish(
            LaserScan(
                header=Header(stamp=stamp, frame_id=SCAN_FRAME),
                angle_min=first,
                angle_max=first + math.tau - step,
                angle_increment=step,
                range_max=reach,
                ranges=array("f", ranges.astype("f4").tobytes()),
            )
        )

    def _take_over(self, goal: ServerGoalHandle) -> None:
        self._latest = goal
        target = _target(goal)
        if target is None:
            self._navigation.stop()
            self._node.get_logger().error(
                f"{self._name} cannot drive to {goal.request.pose}; "
                f"give a finite pose in the frame {MAP_FRAME!r}"
            )
        else:
            self._navigation.go_to(*target)
        goal.execute()

    def _cancel(self, goal: ServerGoalHandle) -> CancelResponse:
        if goal is self._latest:
            self._navigation.stop()
        return CancelResponse.ACCEPT

    async def _navigate(self, goal: ServerGoalHandle) -> NavigateToPose.Result:
        while goal is self._latest and self._navigation.state is GoalState.RUNNING:
            await self._node.pause()
        if goal.is_cancel_requested:
            goal.canceled()
        elif goal is self._latest and self._navigation.succeeds:
            goal.succeed()
        else:
            # Nav2 too ends a replaced goal in the same way as a failed one.
            goal.abort()
        return NavigateToPose.Result()


def _target(goal: ServerGoalHandle) -> Pose | None:
    """Return where `goal` leads, or None if that is no place in the map's frame."""
    stamped = goal.request.pose
    pose = from_pose_message(stamped.pose)
    return pose if stamped.header.frame_id == MAP_FRAME and all(map(math.isfinite, pose)) else None
