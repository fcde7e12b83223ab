"""How a node waits, works and exits without ever blocking its callbacks."""

import concurrent.futures
import signal
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import rclpy
from mgsp_interfaces.msg import Error
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from graph_builder.errors import InputError

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_Result = TypeVar("_Result")
_PAUSE = 0.05


class RequestError(Exception):
    """A request that cannot be served, with one of the codes of the `Error` message."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


class AsyncNode(Node):
    """A node whose long callbacks are coroutines. All of them run in one thread."""

    def __init__(self, name: str, parameters: Mapping[str, Any]) -> None:
        super().__init__(name)
        for parameter, default in parameters.items():
            # Dynamic typing lets an integer stand for a float.
            self.declare_parameter(parameter, default, ParameterDescriptor(dynamic_typing=True))
        self._paused: list[Future] = []
        self.create_wall_timer(_PAUSE, self._resume)

    def parameter(self, name: str) -> Any:
        """Return a parameter's present value, which its user must check."""
        return self.get_parameter(name).value

    def create_wall_timer(self, period: float, callback: Callable[[], None]) -> None:
        """Call `callback` every `period` real seconds, even while simulated time stands still."""
        self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    async def pause(self) -> None:
        """Let other callbacks run for a moment."""
        moment = Future(executor=self.executor)
        self._paused.append(moment)
        await moment

    async def in_worker(self, work: Callable[[], _Result]) -> _Result:
        """Do `work` in a thread, which must not touch the node, and return or raise as it does."""
        outcome: concurrent.futures.Future[_Result] = concurrent.futures.Future()

        def run() -> None:
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

        # A pool's thread would hold up Ctrl-C until the work is done.
        threading.Thread(target=run, daemon=True).start()
        while not outcome.done():
            await self.pause()
        return outcome.result()

    def report(self, error: Exception) -> Error:
        """Log why a request failed, and return the same for whoever made it."""
        if isinstance(error, RequestError):
            code, account = error.code, str(error)
        elif isinstance(error, InputError):
            code, account = Error.BAD_INPUT, str(error)
        else:
            code, account = Error.INTERNAL, "".join(traceback.format_exception(error))
        self.get_logger().error(account)
        return Error(code=code, message=account)

    def _resume(self) -> None:
        paused, self._paused = self._paused, []
        for moment in paused:
            moment.set_result(None)


def run_node(create: Callable[[], Node]) -> None:
    """Spin a node until it is interrupted. It can still publish while it is being destroyed."""
    interrupted = threading.Event()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with suppress(KeyboardInterrupt):
        node = create()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: interrupted.set())
        spinner = SingleThreadedExecutor()
        spinner.add_node(node)
        while not interrupted.is_set():
            spinner.spin_once(timeout_sec=0.1)
        node.destroy_node()
    rclpy.shutdown()
