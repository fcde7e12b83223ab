"""Listens to TF, without tf2."""

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from mgsp_base.pose import Pose
from mgsp_base.ros.subscriptions import subscribe_to_any
from mgsp_base.stopwatch import Stopwatch
from robot_executor.localisation.pose_gate import Fix
from robot_executor.localisation.transform_tree import Transform, TransformTree

# Seconds: how long a transform holds, and how far its stamp may be from the listener's clock.
POSE_TIMEOUT, LARGEST_SKEW = 3.0, 5.0
# Seconds. Two publishers of one simulated clock disagree by less.
_STEP_BACK = 1.0


class TransformListener:
    """Keeps `tree` up to date from `topic`, and from the same name with `_static`."""

    def __init__(self, node: Node, topic: str = "tf") -> None:
        self.tree = TransformTree()
        self._clock = node.get_clock()
        self._stopwatch = Stopwatch()
        self._heard_at = 0.0
        self._skews: dict[str, float] = {}
        subscribe_to_any(node, TFMessage, topic, self._on_moving, 100)
        subscribe_to_any(node, TFMessage, f"{topic}_static", self._on_static, 100, latched=True)

    def freshest(self, target: str, source: str) -> Transform:
        """Return where `source` now is in `target`, or raise a `TransformError`.

        A link goes stale by when it came, not by its stamp, which may be skewed or post-dated.
        """
        return self.tree.freshest(target, source, self._stopwatch.read(self._seconds()))

    def fix(self, target: str, source: str) -> Fix:
        """Return the same from above, with the odometry if that has a frame named as in REP 105."""
        pose, moving = self.freshest(target, source), self.tree.moving_frames(target, source)
        origin, odometry = target, None
        if len(moving) > 1 and "odom" in moving[-1]:
            origin, driven = moving[-1], self.freshest(moving[-1], source)
            odometry = Pose(*driven.position, driven.yaw)
        stamp = self.tree.latest_common_time(origin, source) or 0.0
        return Fix(Pose(*pose.position, pose.yaw), odometry, stamp)

    def skew(self, target: str, source: str) -> float:
        """Return by how much the worst stamp between two frames was ahead of the node's clock."""
        skews = (self._skews[frame] for frame in self.tree.moving_frames(target, source))
        return max(skews, key=abs, default=0.0)

    def _seconds(self) -> float:
        return self._clock.now().nanoseconds / 1e9

    def _on_moving(self, message: TFMessage) -> None:
        clock = self._seconds()
        if clock < self._heard_at - _STEP_BACK:
            self.tree.forget_past()
        self._heard_at = clock
        until = self._stopwatch.read(clock) + POSE_TIMEOUT
        for link in message.transforms:
            stamp = link.header.stamp.sec + link.header.stamp.nanosec / 1e9
            self.tree.set(link.header.frame_id, link.child_frame_id, _pose(link), stamp, until)
            self._skews[link.child_frame_id.lstrip("/")] = stamp - clock

    def _on_static(self, message: TFMessage) -> None:
        for link in message.transforms:
            self.tree.set(link.header.frame_id, link.child_frame_id, _pose(link))


def _pose(link: TransformStamped) -> Transform:
    shift, turn = link.transform.translation, link.transform.rotation
    return Transform((shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))
