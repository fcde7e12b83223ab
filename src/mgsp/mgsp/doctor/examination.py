"""The order of the checks, and what is left out when something that they need is missing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mgsp.doctor.computer import Computer, check_computer, examine_computer
from mgsp.doctor.findings import Finding, Level
from mgsp.doctor.maps import UNREAD, MapCheck, check_map_file, check_map_topic
from mgsp.doctor.observations import Request, absolute
from mgsp.doctor.robots import check_robot
from mgsp.doctor.team import check_team

Section = tuple[str, list[Finding]]


def examine(
    file: Path | None, reading: Mapping[str, Any], request: Request | None
) -> Iterator[Section]:
    """Yield headings with their findings. Without a `request`, the network is left alone."""
    computer = examine_computer()
    findings, from_file = list(check_computer(computer)), None
    if file is not None:
        from_file = check_map_file(file, **reading) if computer.can_read_maps else MapCheck(UNREAD)
        findings.append(from_file.finding)
    yield "This computer", findings
    if request is None:
        yield "The team", [Finding(Level.SKIPPED, "Robots", "They were not checked, as asked.")]
    elif computer.can_listen:
        yield from _examine_robots(computer, from_file, request)
    else:
        # A script that names its robots must not take them for sound.
        level = Level.FAULT if request.robots else Level.SKIPPED
        message, advice = "They were not checked.", "Source ROS 2 and your workspace to check them."
        yield "The team", [Finding(level, "Robots", message, advice)]


def _examine_robots(
    computer: Computer, from_file: MapCheck | None, request: Request
) -> Iterator[Section]:
    from mgsp.ros.doctor_listener import RosError, observe

    if from_file:
        robots = request.robots or tuple(map(absolute, from_file.robots))
        request = replace(request, robots=robots, has_map_file=True)
    try:
        seen = observe(request)
    except RosError as error:
        message = f"They were not checked, since ROS does not start: {error}"
        advice = "Check ROS_DOMAIN_ID, RMW_IMPLEMENTATION, and that ROS_HOME can be written to."
        yield "The team", [Finding(Level.FAULT, "Robots", message, advice)]
        return
    map_check = from_file or check_map_topic(seen, computer.can_read_maps)
    yield "The team", [*([] if from_file else [map_check.finding]), *check_team(seen)]
    for robot in seen.robots:
        yield f"Robot {robot.namespace}", list(check_robot(robot, seen, map_check.map))
