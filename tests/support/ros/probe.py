"""The tests' own node."""

import time

import rclpy
from action_msgs.msg import GoalStatus
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

# Only a failing test waits this long, or the first to compile kernels.
DEADLINE = 240.0


class Probe:
    def __init__(self):
        self.node = rclpy.create_node("probe")
        self._spinner = SingleThreadedExecutor()
        self._spinner.add_node(self.node)
        self._actions = {}

    def close(self):
        for client in self._actions.values():
            client.destroy()
        self._spinner.shutdown()
        self.node.destroy_node()

    def until(self, condition):
        deadline = time.monotonic() + DEADLINE
        while not condition():
            assert time.monotonic() < deadline, "the nodes never got there"
            self._spinner.spin_once(timeout_sec=0.05)

    def result_of(self, future):
        self.until(future.done)
        return future.result()

    def listen(self, kind, topic, quality=10):
        """Return a list that grows by each message."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, quality)
        return messages

    def keep_publishing(self, publisher, message):
        """Return a timer that repeats a message, since a single one may come too early.

        On a busy computer, Fast DDS may take 3 s to match a new subscriber, most often after a
        process of the domain has been killed. What is not latched is lost meanwhile.
        """
        return self.node.create_timer(0.5, lambda: publisher.publish(message))

    def call(self, kind, name, request):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready)
        return self.result_of(client.call_async(request))

    def command(self, name):
        return self.call(Trigger, name, Trigger.Request())

    def set_parameter(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        self.call(
            SetParameters, f"{node}/set_parameters", SetParameters.Request(parameters=parameters)
        )

    def send_goal(self, kind, name, on_feedback=None, **fields):
        if name not in self._actions:
            self._actions[name] = ActionClient(self.node, kind, name)
        client = self._actions[name]
        self.until(client.server_is_ready)
        return self.result_of(client.send_goal_async(kind.Goal(**fields), on_feedback))

    def finish(self, goal):
        """Return the status and the result of `goal`."""
        ending = self.result_of(goal.get_result_async())
        return ending.status, ending.result

    def resting_place(self, reports):
        """Return the position at which a robot's next ten `reports` first agree."""
        known = len(reports)
        self.until(
            lambda: len(reports) >= known + 10
            and all(report.pose == reports[-1].pose for report in reports[-10:])
        )
        return reports[-1].pose.position

    def last_goal_ending(self, updates):
        """Return the status with which the newest goal in the action's status `updates` ends."""

        def status():
            goals = updates[-1].status_list if updates else []
            return goals[-1].status if goals else GoalStatus.STATUS_UNKNOWN

        self.until(lambda: status() >= GoalStatus.STATUS_SUCCEEDED)
        return status()
