"""The console's commands as calls of the planner's services."""

import threading
from functools import partial
from typing import Any

from mgsp_interfaces.srv import Decide, Hint, NameRobot
from rclpy.node import Node
from std_srvs.srv import Trigger

from graph_builder.ros.messages import to_point_messages
from mgsp.console.arguments import Arguments, corners_of
from mgsp.console.backend import OPERATIONS
from mgsp_base.errors import InputError

_SAID = {"start": "The planner is starting the search.", **OPERATIONS}
_KINDS = {
    "take_out": NameRobot,
    "put_back": NameRobot,
    "hint": Hint,
    "confirm": Decide,
    "reject": Decide,
}
# Seconds that the planner has to show up, and to answer.
_DISCOVERY, _PATIENCE = 1.0, 4.0


class PlannerCalls:
    """Any thread but the one that spins the `node` may use the `commands`."""

    def __init__(self, node: Node) -> None:
        self._clients = {
            service: node.create_client(_KINDS.get(service, Trigger), service) for service in _SAID
        }
        self.commands = {name: partial(self._obey, name) for name in _SAID}

    def _obey(self, name: str, given: Arguments) -> str:
        client, request, answered = self._clients[name], _request_of(name, given), threading.Event()
        if not client.wait_for_service(_DISCOVERY):
            raise InputError("no planner is running; start its launch")
        call = client.call_async(request)
        call.add_done_callback(lambda _: answered.set())
        if not answered.wait(_PATIENCE):
            raise InputError(
                f"the planner has not answered in {_PATIENCE:g} s; it may still obey if it wakes"
            )
        if not call.result().success:
            raise InputError(f"the planner refuses: {call.result().message}")
        return _SAID[name]


def _request_of(name: str, given: Arguments) -> Any:
    kind = _KINDS.get(name, Trigger)
    if kind is NameRobot:
        return kind.Request(robot=given.text("robot"))
    if kind is Decide:
        return kind.Request(candidate=given.count("candidate"))
    if kind is Trigger:
        return kind.Request()
    request = Hint.Request(
        corners=to_point_messages(corners_of(given.area())), is_cleared=given.truth("is_cleared")
    )
    if not request.is_cleared:
        request.probability = given.number("probability")
    return request
