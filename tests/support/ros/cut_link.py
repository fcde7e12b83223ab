"""Run in a new network namespace: the base station here, a robot in another, a cable between."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import rclpy
from mgsp_interfaces.action import Search
from mgsp_interfaces.msg import RouteProgress, SearchStatus

from mgsp_base.ros.qos import LATCHED
from search_sim.ros.processes import node_command, running
from tests.support.ros.probe import Probe

# Seconds; longer than it takes DDS to forget a peer.
OUTAGE = 23


def ip(*commands, within=()):
    for command in commands:
        subprocess.run([*within, "ip", *command.split()], check=True)


def lay_cable(stack):
    """Return the words that run a command in the robot's namespace."""
    holder = stack.enter_context(running(["unshare", "--net", "sleep", "infinity"]))
    while Path(f"/proc/{holder.pid}/ns/net").readlink() == Path("/proc/self/ns/net").readlink():
        time.sleep(0.05)
    robot = ["nsenter", "--target", str(holder.pid), "--net"]
    ip(f"link add base type veth peer name robot netns {holder.pid}")
    ip("address add 10.77.0.1/24 dev base", "link set base up", "link set lo up")
    ip("address add 10.77.0.2/24 dev robot", "link set robot up", "link set lo up", within=robot)
    # DDS uses only the interfaces that have a carrier when a node starts.
    for within, end in (([], "base"), (robot, "robot")):
        while b"state UP" not in subprocess.check_output([*within, "ip", "link", "show", end]):
            time.sleep(0.05)
    return robot


def search(map_file, stack):
    robot, traits = lay_cable(stack), {"speed": 1, "turn_rate": 3}
    for command in [
        node_command(
            "mgsp_planner", "planner", time_limit=0.2, timeout=200, wait_for_robots=200, **traits
        ),
        node_command("graph_builder", "graph_builder", map_file=map_file),
        robot + node_command("robot_executor", "executor", "robot1"),
        robot + node_command("search_sim", "simulator", map_file=map_file, starts="3,1", **traits),
    ]:
        stack.enter_context(running(command))
    rclpy.init()
    probe = Probe()
    statuses = probe.listen(SearchStatus, "search_status", LATCHED)
    reports = probe.listen(RouteProgress, "robot1/route_progress")
    goal = probe.send_goal(Search, "search")
    probe.until(lambda: reports and reports[-1].pose.position.x > 8)

    ip("link set base down")
    until = time.monotonic() + OUTAGE
    probe.until(lambda: time.monotonic() > until)
    assert list(statuses[-1].conditions) == ["silent"]
    heard, cut_at = len(reports), reports[-1].pose.position.x
    ip("link set base up")
    probe.until(lambda: len(reports) > heard + 20)
    assert reports[heard + 10].pose.position.x < cut_at + 4.5, "it drove beyond its clearance"

    _, result = probe.finish(goal)
    assert result.outcome == Search.Result.EXHAUSTED
    assert max(report.pose.position.x for report in reports) > 26.7


if __name__ == "__main__":
    assert not Path("/proc/net/route").read_text().splitlines()[1:], "this namespace has routes"
    # Shared memory would get round the cable.
    os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET", FASTDDS_BUILTIN_TRANSPORTS="UDPv4")
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    with ExitStack() as stack:
        search(sys.argv[1], stack)
