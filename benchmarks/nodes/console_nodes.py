"""`python -m benchmarks.nodes.console_nodes [DATA]`: the part of `console` that needs ROS."""

import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from mgsp_interfaces.msg import Route
from websockets.sync.client import connect

from benchmarks.markdown import print_header, print_row
from benchmarks.nodes.fleet_nodes import ROBOTS, spread_starts
from benchmarks.sites import sites
from mgsp_base.ros.qos import LATCHED
from search_sim.ros.processes import node_command, private_domain, running
from tests.support.browser import Operator, chromium
from tests.support.ros.probe import Probe

_WATCHED, _TRIES, _DEAF_BROWSERS = 10, 5, 5
# Robots have computers of their own, so here they must not take the base station's turn.
_ELSEWHERE = ["nice", "-n", "10"]
_FRAME_RATE = """(seconds) => new Promise((resolve) => {
  let [frames, began] = [0, performance.now()];
  const count = () => performance.now() - began < 1000 * seconds
    ? (frames++, requestAnimationFrame(count)) : resolve(frames / seconds);
  requestAnimationFrame(count);
})"""
_BYTES_A_SECOND = """(seconds) => new Promise((resolve) => {
  let bytes = 0;
  link.socket.addEventListener("message", ({ data }) => (bytes += data.length));
  setTimeout(() => resolve(bytes / seconds), 1000 * seconds);
})"""
_DRAWN = """() => drawnView && new Promise((resolve) =>
  requestAnimationFrame(() => requestAnimationFrame(() => resolve(performance.now() / 1000))))"""
_PRESS_PAUSE = """() => (all("[data-action=pause]")[0].click(), Date.now() / 1000)"""


def main(data: Path | None = None) -> None:
    """Print the figures. All nodes and the browser share this computer, on the wall clock."""
    site = next(site for site in sites(data) if site.name == ("willow_garage" if data else "rooms"))
    file, starts = str(site.file), " ".join(f"{x},{y}" for x, y in spread_starts(site))
    traits = {"robots": ROBOTS, "sensor_range": 2.0, "speed": 0.25}
    planner = {"time_limit": 3, "silence": 10, "timeout": 200, "muster": 200, "state_file": "none"}
    commands = [
        node_command("mgsp_planner", "planner", autostart=True, **planner, **traits),
        node_command("graph_builder", "graph_builder", map_file=file),
        _ELSEWHERE
        + node_command("search_sim", "simulator", map_file=file, starts=starts, **traits),
        *(_ELSEWHERE + node_command("robot_executor", "executor", robot) for robot in ROBOTS),
    ]
    with private_domain(), chromium() as browser, ExitStack() as stack:
        quiet = ["--log-level", "error"]
        nodes = [stack.enter_context(running(command + quiet)) for command in commands]
        command = node_command("mgsp", "console", map_file=file) + quiet
        console = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(console.send_signal, signal.SIGINT)
        address = console.stdout.readline().strip()
        first = Operator(browser, address)
        first.waits_for("Searching")
        first.page.goto("about:blank")
        for _ in range(_DEAF_BROWSERS):
            live = address.replace("http", "ws", 1).replace("/?", "/live?")
            stack.enter_context(connect(live, max_size=None))
        print_header("Figure", "Value")
        print_row("Frames a second, blank page", f"{first.page.evaluate(_FRAME_RATE, 3):.0f}")
        first.page.close()
        operator = Operator(browser, address)
        _watch(operator)
        delays = _time_pauses(operator)
        print_row(
            f"From a press of Pause to the last robot's order, {_TRIES} times",
            f"median {median(delays):.2f} s, at most {max(delays):.2f} s",
        )
        for name, node, state in (
            ("planner", nodes[0], "Planner silent"),
            ("connection", console, "No connection"),
        ):
            print_row(f"Until a frozen {name} shows", f"{_time_alarm(operator, node, state):.2f} s")


def _watch(operator: Operator) -> None:
    page = operator.page
    print_row("First picture", f"{page.wait_for_function(_DRAWN).json_value():.2f} s")
    operator.waits_for("Searching")
    print_row("Frames a second, console", f"{page.evaluate(_FRAME_RATE, _WATCHED):.0f}")
    print_row("Updates", f"{page.evaluate(_BYTES_A_SECOND, _WATCHED) / 1000:.0f} kB/s")
    working = sum(robot["condition"] == "working" for robot in operator.part("robots"))
    print_row("Robots at work", working)


def _time_pauses(operator: Operator) -> list[float]:
    probe, stopped_at, delays = Probe(), {}, []

    def note(robot: str, route: Route) -> None:
        stopped_at[robot] = None if route.waypoints else time.time()

    for robot in ROBOTS:
        probe.node.create_subscription(
            Route, f"{robot}/route", lambda message, robot=robot: note(robot, message), LATCHED
        )
    for _ in range(_TRIES):
        probe.until(lambda: len(stopped_at) == len(ROBOTS) and not all(stopped_at.values()))
        until = time.monotonic() + 3
        probe.until(lambda until=until: time.monotonic() > until)
        pressed_at = operator.page.evaluate(_PRESS_PAUSE)
        probe.until(lambda: all(stopped_at.values()))
        delays.append(max(stopped_at.values()) - pressed_at)
        operator.presses("Resume")
    probe.close()
    return delays


def _time_alarm(operator: Operator, node: subprocess.Popen, state: str) -> float:
    operator.waits_for("Searching")
    node.send_signal(signal.SIGSTOP)
    began = time.monotonic()
    try:
        operator.page.wait_for_function("(it) => byId('state').textContent === it", arg=state)
        return time.monotonic() - began
    finally:
        node.send_signal(signal.SIGCONT)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
