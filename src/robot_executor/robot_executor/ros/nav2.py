"""Nav2's NavigateToPose and Spin actions as an executor's navigator."""

import posixpath
import time
import uuid
from collections import deque
from dataclasses import dataclass
from typing import Any

from nav2_msgs.action import NavigateToPose, Spin
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from mgsp_base.ros.messages import to_pose_message
from mgsp_base.ros.qos import BEST_EFFORT
from robot_executor.driving.navigator import GoalState

_ACTION = "navigate_to_pose"
# Seconds of wall time after which a goal that has had no answer counts as rejected.
_ANSWER_TIMEOUT = 3.0
# Seconds after which Nav2 ends a spin by itself, should the executor die.
_SPIN_ALLOWANCE = 10


@dataclass
class _Goal:
    """Each goal has its own state, so the abort of a replaced goal says nothing of the next."""

    state: GoalState
    sent_at: float = 0.0
    handle: ClientGoalHandle | None = None


class Nav2Navigator:
    """A `Navigator` that sends its goals to `navigate_to_pose`, and a `Spinner`.

    The goals name the file of a `behavior_tree`; without one, Nav2 runs its default tree.
    """

    def __init__(
        self, node: Node, frame: str, behavior_tree: str = "", action: str = _ACTION
    ) -> None:
        self._behavior_tree = behavior_tree
        self._node = node
        self._frame, self._action = frame, action
        self._client = ActionClient(
            node, NavigateToPose, action, feedback_sub_qos_profile=BEST_EFFORT
        )
        spin = posixpath.join(posixpath.dirname(action), "spin")
        self._spin_client = ActionClient(node, Spin, spin, feedback_sub_qos_profile=BEST_EFFORT)
        self._goal = _Goal(GoalState.ENDED)
        self._unfinished: list[ClientGoalHandle] = []
        # An answer can be lost although Nav2 drives to the goal, so these are cancelled too.
        self._unanswered: deque[ClientGoalHandle] = deque(maxlen=8)
        self._stopped = True
        self.gets_feedback = False

    @property
    def state(self) -> GoalState:
        """What became of the latest goal."""
        goal = self._goal
        unanswered = goal.state is GoalState.RUNNING and goal.handle is None
        if unanswered and time.monotonic() - goal.sent_at > _ANSWER_TIMEOUT:
            return GoalState.REJECTED
        return goal.state

    def trouble(self) -> str:
        """Return why Nav2 takes no goals, if it does not."""
        action = self._node.resolve_topic_name(self._action)
        if not self._client.server_is_ready():
            return f"nobody serves {action}; start Nav2 in this namespace"
        if self.state is GoalState.REJECTED:
            return f"{action} rejects goals; check that Nav2 is active and localised"
        return ""

    def go_to(self, x: float, y: float, yaw: float) -> None:
        """Replace the current goal, without stopping first."""
        self._stopped = False
        if not self._client.server_is_ready():
            self._goal = _Goal(GoalState.REJECTED)
            return
        # With no stamp, Nav2 takes the latest transform, whatever its clock says.
        request = NavigateToPose.Goal(behavior_tree=self._behavior_tree)
        request.pose.header.frame_id = self._frame
        request.pose.pose = to_pose_message((x, y, yaw))
        self._send(self._client, request)

    @property
    def can_spin(self) -> bool:
        """Whether Nav2's behaviour server has that behaviour."""
        return bool(self._spin_client.server_is_ready())

    def spin(self, angle: float) -> None:
        """Turn on the spot by this `angle`."""
        self._stopped, request = False, Spin.Goal(target_yaw=angle)
        request.time_allowance.sec = _SPIN_ALLOWANCE
        self._send(self._spin_client, request)

    def stop(self) -> None:
        """Cancel every goal of ours: an older one drives on if Nav2 refused its successor."""
        self._stopped = True
        for handle in self._unfinished:
            handle.cancel_goal_async()
        while self._unanswered:
            self._unanswered.pop().cancel_goal_async()

    @property
    def is_at_rest(self) -> bool:
        """Whether Nav2 has ended every goal of ours."""
        return not self._unfinished and self.state is not GoalState.RUNNING

    def _send(self, client: ActionClient, request: Any) -> None:
        goal = self._goal = _Goal(GoalState.RUNNING, time.monotonic())
        name = UUID(uuid=list(uuid.uuid4().bytes))
        self._unanswered.append(ClientGoalHandle(client, name, None))
        answer = client.send_goal_async(request, self._on_feedback, name)
        answer.add_done_callback(lambda answer: self._on_answer(goal, answer))

    def _on_answer(self, goal: _Goal, answer: Future) -> None:
        handle = answer.result()
        if handle in self._unanswered:
            self._unanswered.remove(handle)
        if not handle.accepted:
            goal.state = GoalState.REJECTED
            return
        goal.handle = handle
        self._unfinished.append(handle)
        handle.get_result_async().add_done_callback(lambda _: self._on_end(goal))
        if self._stopped:
            handle.cancel_goal_async()

    def _on_feedback(self, _: object) -> None:
        self.gets_feedback = True

    def _on_end(self, goal: _Goal) -> None:
        goal.state = GoalState.ENDED
        self._unfinished.remove(goal.handle)
