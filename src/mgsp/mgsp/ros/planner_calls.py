"""The console's commands as calls of the planner's services."""

import queue
from concurrent.futures import Future, TimeoutError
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
# Seconds that the planner has to answer.
_PATIENCE = 4.0


class PlannerCalls:
    """Any thread may use the `commands`. The calls themselves are made in the node's own."""

    def __init__(self, node: Node) -> None:
        self._clients = {it: node.create_client(_KINDS.get(it, Trigger), it) for it in _SAID}
        self._waiting: queue.SimpleQueue[tuple[str, Any, Future[Any]]] = queue.SimpleQueue()
        self._alarm = node.create_guard_condition(self._call_waiting)
        self.commands = {name: partial(self._obey, name) for name in _SAID}

    def _obey(self, name: str, given: Arguments) -> str:
        outcome: Future[Any] = Future()
        self._waiting.put((name, _request_of(name, given), outcome))
        self._alarm.trigger()
        try:
            response = outcome.result(_PATIENCE)
        except TimeoutError:
            outcome.cancel()
            raise InputError(
                f"the planner has not answered in {_PATIENCE:g} s; it may still obey if it wakes"
            ) from None
        if not response.success:
            raise InputError(f"the planner refuses: {response.message}")
        return _SAID[name]

    def _call_waiting(self) -> None:
        while not self._waiting.empty():
            name, request, outcome = self._waiting.get()
            if not outcome.set_running_or_notify_cancel():
                continue
            if self._clients[name].service_is_ready():
                call = self._clients[name].call_async(request)
                call.add_done_callback(lambda it, outcome=outcome: outcome.set_result(it.result()))
            else:
                outcome.set_exception(InputError("no planner is running; start its launch"))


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
