"""What Nav2 and localisation offer in one robot's namespace: NavigateToPose and TF."""

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from graph_builder.ros.runtime import LATCHED, AsyncNode
from mgsp_planner.ros.poses import from_pose_message, to_pose_message
from mgsp_planner.team import Pose
from robot_executor.navigator import GoalState
from search_sim.disc import GOAL_TOLERANCE, Disc

MAP_FRAME = "map"


class SimulatedNav2:
    """Makes a `disc` look like a robot that runs Nav2."""

    def __init__(self, node: AsyncNode, disc: Disc) -> None:
        self._node = node
        self._disc = disc
        self._latest: ServerGoalHandle | None = None
        name = disc.robot.name
        self._transforms = node.create_publisher(TFMessage, f"{name}/tf", 100)
        # Odometry is perfect, so its frame stays on the map's.
        odometry = TransformStamped(header=Header(frame_id=MAP_FRAME), child_frame_id="odom")
        fixed = node.create_publisher(TFMessage, f"{name}/tf_static", LATCHED)
        fixed.publish(TFMessage(transforms=[odometry]))
        ActionServer(
            node,
            NavigateToPose,
            f"{name}/navigate_to_pose",
            self._navigate,
            handle_accepted_callback=self._take_over,
            cancel_callback=self._cancel,
            result_timeout=60,
        )

    def publish_pose(self, stamp: Time) -> None:
        """Publish where the robot is."""
        pose = to_pose_message(Pose(*self._disc.position, self._disc.yaw))
        link = TransformStamped(header=Header(stamp=stamp, frame_id="odom"))
        link.child_frame_id = "base_link"
        link.transform.translation.x, link.transform.translation.y = self._disc.position
        link.transform.rotation = pose.orientation
        self._transforms.publish(TFMessage(transforms=[link]))

    def _take_over(self, goal: ServerGoalHandle) -> None:
        self._latest = goal
        target = _target(goal)
        if target is None:
            self._disc.stop()
            self._node.get_logger().error(
                f"{self._disc.robot.name} cannot drive to {goal.request.pose}; "
                f"give a finite pose in the frame {MAP_FRAME!r}"
            )
        else:
            self._disc.go_to(*target)
        goal.execute()

    def _cancel(self, goal: ServerGoalHandle) -> CancelResponse:
        if goal is self._latest:
            self._disc.stop()
        return CancelResponse.ACCEPT

    async def _navigate(self, goal: ServerGoalHandle) -> NavigateToPose.Result:
        while goal is self._latest and self._disc.state is GoalState.RUNNING:
            await self._node.pause()
        target = _target(goal)
        arrived = target and math.dist(self._disc.position, target[:2]) <= GOAL_TOLERANCE
        if goal.is_cancel_requested:
            goal.canceled()
        elif goal is self._latest and arrived:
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
