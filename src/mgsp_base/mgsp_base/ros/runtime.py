"""How a node waits, works and exits without ever blocking its callbacks."""

import concurrent.futures
import logging
import re
import signal
import threading
import traceback
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from mgsp_interfaces.msg import Error
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from mgsp_base.errors import InputError
from mgsp_base.ros.discovery import wait_longer_for_clients

_Result = TypeVar("_Result")
_PAUSE, _DIAGNOSIS_PERIOD = 0.05, 1.0


class RequestError(Exception):
    """A request that cannot be served, with one of the codes of the `Error` message."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


class Finding(NamedTuple):
    """One of the levels of a `DiagnosticStatus`, and what is the matter."""

    level: bytes
    message: str


class _NoticeForwarder(logging.Handler):
    """Puts what the readers say into a node's log. A map is read often, so each comes only once."""

    def __init__(self, node: Node) -> None:
        super().__init__(logging.WARNING)
        self._logger = node.get_logger()
        # A map that grows changes the figures in a notice, and nothing else.
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (gist := re.sub(r"[-\d.]+", "", record.getMessage())) not in self._said:
            self._said.add(gist)
            self._logger.warning(record.getMessage())


class AsyncNode(Node):
    """A node whose long callbacks are coroutines. All of them run in one thread."""

    def __init__(self, name: str, parameters: Mapping[str, Any]) -> None:
        super().__init__(name)
        for parameter, default in parameters.items():
            # Dynamic typing lets an integer stand for a float.
            self.declare_parameter(parameter, default, ParameterDescriptor(dynamic_typing=True))
        logging.getLogger("mgsp").addHandler(_NoticeForwarder(self))
        self._paused: list[Future] = []
        self._spawned: list[Callable[[], Awaitable[None]]] = []
        self.create_wall_timer(_PAUSE, self._resume)
        self.is_ready = False
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_wall_timer(_DIAGNOSIS_PERIOD, self._publish_diagnosis)

    def get_ready(self, warm_up: Callable[[], object]) -> None:
        """Say that the node is ready once it has compiled the kernels that `warm_up` uses."""

        async def get_ready() -> None:
            try:
                await self.in_worker(warm_up)
            finally:
                self.is_ready = True
            self.get_logger().info("Ready")

        self.spawn(get_ready)

    def diagnose(self) -> dict[str, Finding]:
        """Return how the node is doing, under the name "", and any further findings by name."""
        return {"": Finding(DiagnosticStatus.OK, "Ready")}

    def shut_down(self, deliberately: bool) -> None:
        """Do what must be done before exiting: `deliberately` on Ctrl-C, or on another signal."""

    def spawn(self, work: Callable[[], Awaitable[None]]) -> None:
        """Do `work` between the callbacks. If it fails, log why."""

        async def guarded() -> None:
            try:
                await work()
            except Exception as error:
                self.report(error)

        self._spawned.append(guarded)

    def parameter(self, name: str) -> Any:
        """Return a parameter's present value, which its user must check."""
        return self.get_parameter(name).value

    def create_wall_timer(self, period: float, callback: Callable[[], object]) -> None:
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

    def _publish_diagnosis(self) -> None:
        busy = {"": Finding(DiagnosticStatus.WARN, "Compiling kernels")}
        array = DiagnosticArray()
        array.header.stamp = self.get_clock().now().to_msg()
        for part, (level, message) in (self.diagnose() if self.is_ready else busy).items():
            name = f"{self.get_fully_qualified_name()}{': ' * bool(part)}{part}"
            array.status.append(DiagnosticStatus(level=level, name=name, message=message))
        self._diagnostics.publish(array)

    def _resume(self) -> None:
        while self._spawned:
            self.executor.create_task(self._spawned.pop(0))
        paused, self._paused = self._paused, []
        for moment in paused:
            moment.set_result(None)


def catch_exit_signals() -> list[int]:
    """Return a list that grows by each signal which asks this process to end.

    Use it in place of rclpy's handlers, which close the connection before a node can stop its
    robot.
    """
    received: list[int] = []
    endings = [signal.SIGINT, signal.SIGTERM]
    # A terminal that closes sends SIGHUP, which `nohup` asks us to ignore.
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        endings.append(signal.SIGHUP)
    for ending in endings:
        signal.signal(ending, lambda number, _: received.append(number))
    return received


def run_node(create: Callable[[], AsyncNode], *, is_urgent: bool = False) -> None:
    """Spin a node until it is interrupted. It can still publish while it shuts down.

    A reply to a caller that has yet to be discovered holds it up, but briefly if it `is_urgent`.
    """
    wait_longer_for_clients(briefly=is_urgent)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with suppress(KeyboardInterrupt):
        node = create()
        signals = catch_exit_signals()
        spinner = SingleThreadedExecutor()
        spinner.add_node(node)
        while not signals:
            spinner.spin_once(timeout_sec=0.1)
        node.shut_down(deliberately=signals[0] == signal.SIGINT)
        # Left to the garbage collector, the spinner may print a traceback.
        spinner.shutdown(timeout_sec=0)
        node.destroy_node()
    rclpy.shutdown()
