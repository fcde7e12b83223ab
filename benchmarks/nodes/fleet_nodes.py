"""`python -m benchmarks.nodes.fleet_nodes SECONDS [DATA]`: the part of `fleet` that needs ROS."""

import re
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import numpy as np
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PointStamped
from mgsp_interfaces.action import Search
from mgsp_interfaces.msg import SearchGraph, SearchStatus
from mgsp_interfaces.srv import BuildGraph
from rclpy.time import Time

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.sites import Site, large_hall
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.team_space import RobotGeometry
from graph_builder.maps.reading import read_map
from graph_builder.ros.messages import to_scout_messages
from mgsp_base.ros.qos import LATCHED
from search_sim.ros.processes import node_command, private_domain, running
from tests.support.ros.probe import Probe

ROBOTS = [f"robot{number}" for number in range(1, 21)]
# The range gives the paper's mesh its vertices, and with the speed makes the mission long.
_RANGE, _SPEED = 1.1, 0.25
_STOPS = 3


def main(seconds: float, data: Path | None = None) -> None:
    """Print the figures. The nodes run on the wall clock, as on real robots."""
    site = large_hall(data)
    file, starts = str(site.file), spread_starts(site)
    traits = {"robots": ROBOTS, "sensor_range": _RANGE, "speed": _SPEED}
    with private_domain(), ExitStack() as stack:
        state = stack.enter_context(tempfile.TemporaryDirectory()) + "/state.json"
        texts = " ".join(f"{x},{y}" for x, y in starts)
        planner = {"method": "paper", "time_limit": 5, "timeout": 200, "muster": 200}
        commands = [
            node_command("mgsp_planner", "planner", state_file=state, **planner, **traits),
            node_command("graph_builder", "graph_builder", map_file=file),
            node_command("search_sim", "simulator", map_file=file, starts=texts, **traits),
            *(node_command("robot_executor", "executor", robot) for robot in ROBOTS),
        ]
        quiet = ["--log-level", "error"]
        pids = [stack.enter_context(running(command + quiet)).pid for command in commands]
        probe = Probe()
        statuses = probe.listen(SearchStatus, "search_status", LATCHED)
        print_header("Figure", "Value")
        growth = _watch_memory(probe, statuses, pids, seconds)
        delays = [_time_a_stop(probe, statuses, restart=bool(stop)) for stop in range(_STOPS)]
        print_row(
            f"From `object_found` to the last cancel, in {_STOPS} searches",
            f"median {median(delays):.2f} s, at most {max(delays):.2f} s",
        )
        for kind in (SearchGraph.MESH, SearchGraph.ROADMAP):
            _time_a_delivery(probe, starts, kind)
        probe.close()
    print_summary(f"No node's memory grows by more than {growth - 1:.1%}.")


def spread_starts(site: Site) -> list[tuple[float, float]]:
    space, starts = ConfigurationSpace(read_map(site.file), 0.5, [site.start], forgiving=True), []
    for place in np.random.default_rng(0).permutation(space.sample_searchable(0.5, 400)):
        place = space.nearest_drivable(place).round(2)
        if all(np.hypot(*(place - start)) > 3 for start in starts):
            starts.append(tuple(place.tolist()))
    return starts[: len(ROBOTS)]


def spin(probe: Probe, seconds: float) -> None:
    for _ in range(10):
        until = time.monotonic() + seconds / 10
        probe.until(lambda until=until: time.monotonic() > until)


def _set_off(probe: Probe, statuses: list[SearchStatus]) -> None:
    probe.send_goal(Search, "search")
    probe.until(lambda: statuses and statuses[-1].phase == SearchStatus.SEARCHING)


def _watch_memory(
    probe: Probe, statuses: list[SearchStatus], pids: list[int], seconds: float
) -> float:
    """Print the nodes' memory through a mission, and return the largest factor of growth."""
    _set_off(probe, statuses)
    readings = []
    for _ in range(5):
        spin(probe, seconds / 5)
        sizes = [_megabytes(pid) for pid in pids]
        readings.append([sizes[0], sizes[1], max(sizes[3:])])
    working = list(statuses[-1].conditions).count("working")
    print_row(
        f"After {statuses[-1].time:.0f} s",
        f"{statuses[-1].phase}, {statuses[-1].coverage:.0%} seen, {working} robots working",
    )
    names = "planner", "graph builder", "largest executor"
    for name, sizes in zip(names, np.transpose(readings), strict=True):
        print_row(
            f"Memory of the {name}, at each fifth", f"{', '.join(f'{s:.0f}' for s in sizes)} MB"
        )
    return float((np.max(readings, axis=0) / readings[0]).max())


def _time_a_stop(probe: Probe, statuses: list[SearchStatus], *, restart: bool) -> float:
    """Return the seconds from a sighting until the last robot's navigation takes its cancel."""
    if restart:
        _set_off(probe, statuses)
    stopped_at: dict[str, float] = {}
    driving = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING

    def note(robot: str, goals: GoalStatusArray) -> None:
        if any(goal.status in driving for goal in goals.status_list):
            stopped_at.pop(robot, None)
        else:
            stopped_at.setdefault(robot, time.monotonic())

    listeners = [
        probe.node.create_subscription(
            GoalStatusArray,
            f"{robot}/navigate_to_pose/_action/status",
            lambda goals, robot=robot: note(robot, goals),
            LATCHED,
        )
        for robot in ROBOTS
    ]
    sightings = probe.node.create_publisher(PointStamped, "object_found", 1)
    spin(probe, 8)
    assert len(stopped_at) < len(ROBOTS) / 2, "most robots should be driving"
    began = time.monotonic()
    sightings.publish(PointStamped())
    probe.until(lambda: len(stopped_at) == len(ROBOTS) and statuses[-1].outcome)
    for listener in listeners:
        probe.node.destroy_subscription(listener)
    return max(stopped_at.values()) - began


def _time_a_delivery(probe: Probe, starts: list[tuple[float, float]], kind: int) -> None:
    scouts = to_scout_messages(RobotGeometry(start, 0.22, _RANGE - 0.05) for start in starts)
    request = BuildGraph.Request(scouts=scouts, kind=kind, margin=0.1)
    graph = probe.call(BuildGraph, "build_graph", request).graph
    # The stamp is set when the graph is built, just before it is sent.
    delay = (probe.node.get_clock().now() - Time.from_msg(graph.header.stamp)).nanoseconds / 1e9
    what = f"mesh of {len(graph.mesh.vertices):,} vertices"
    if kind == SearchGraph.ROADMAP:
        what = f"roadmap of {len(graph.roadmaps[0].places) // 2:,} nodes"
    print_row(f"Delivery of the {what}", f"{delay:.2f} s")


def _megabytes(pid: int) -> float:
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


if __name__ == "__main__":
    main(float(sys.argv[1]), *map(Path, sys.argv[2:]))
