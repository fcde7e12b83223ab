"""The `placer` node: puts a robot of Nav2's loopback simulator at its start."""

import signal

from geometry_msgs.msg import PoseWithCovarianceStamped
from tf2_msgs.msg import TFMessage

from mgsp_base.ros.messages import to_pose_message
from mgsp_base.ros.runtime import AsyncNode, run_node
from mgsp_planner.model.robot import as_pose
from search_sim.ros.navigation import MAP_FRAME

_PERIOD = 0.5


class PlacerNode(AsyncNode):
    """Publishes `start` on `initialpose` until TF shows the robot on the map, and then exits."""

    def __init__(self) -> None:
        super().__init__("placer", {"start": [0.0, 0.0, 0.0]})
        message = PoseWithCovarianceStamped()
        message.header.frame_id = MAP_FRAME
        message.pose.pose = to_pose_message(as_pose(self.parameter("start")))
        poses = self.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)
        self.create_wall_timer(_PERIOD, lambda: poses.publish(message))
        self.create_subscription(TFMessage, "tf", self._on_transforms, 10)
        self.is_ready = True

    def _on_transforms(self, message: TFMessage) -> None:
        if any(link.header.frame_id == MAP_FRAME for link in message.transforms):
            signal.raise_signal(signal.SIGTERM)


def main() -> None:
    """Run the node until its robot is placed."""
    run_node(PlacerNode)
