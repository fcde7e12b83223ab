"""Checks one running robot: its pose, its clocks, its Nav2 and its executor."""

import math
import posixpath
from collections.abc import Iterator
from typing import TYPE_CHECKING

from mgsp.doctor.findings import Finding, Level
from mgsp.doctor.observations import ACTION_STATUS, TRANSFORMS, Observation, RobotObservation

if TYPE_CHECKING:
    from graph_builder.maps.map import Map

# Metres from free space. A robot may have been mapped as an obstacle where it stands.
_OFF_THE_MAP = 0.5
# Seconds, as the executor and the planner allow.
_LARGEST_SKEW = 5.0
_MOST_FRAMES_SHOWN = 12


def check_robot(robot: RobotObservation, seen: Observation, map: "Map | None") -> Iterator[Finding]:
    """Yield a finding for each thing that `robot` needs."""
    findings = [_check_tf(robot, seen), _check_clocks(robot, seen), _check_nav2(robot, seen)]
    if map is not None and robot.pose is not None:
        findings.insert(1, _check_place(robot, robot.pose.position, seen, map))
    is_explained = any(finding.level is Level.FAULT for finding in findings)
    yield from findings
    yield _check_executor(robot, seen, is_explained)


def _check_tf(robot: RobotObservation, seen: Observation) -> Finding:
    if robot.pose is None:
        return Finding(Level.FAULT, "TF", *_why_no_pose(robot, seen))
    for other in seen.robots:
        is_alike = (other.tf_topic, other.base_frame) == (robot.tf_topic, robot.base_frame)
        if is_alike and other is not robot:
            message = f"It shares {robot.base_frame} on {robot.tf_topic} with {other.namespace}."
            advice = "Give each robot a base_frame or a tf_topic of its own."
            return Finding(Level.FAULT, "TF", message, advice)
    if robot.skew is None:
        message = f"No link from {robot.map_frame} to {robot.base_frame} ever moves."
        return Finding(Level.FAULT, "TF", message, "Start the odometry, and check base_frame.")
    (x, y), heading = robot.pose.position, round(math.degrees(robot.pose.yaw))
    message = f"{robot.base_frame} is at {x:.2f},{y:.2f} in {robot.map_frame}, facing {heading}°."
    return Finding(Level.OK, "TF", message)


def _why_no_pose(robot: RobotObservation, seen: Observation) -> tuple[str, str]:
    topic = robot.tf_topic
    publishers = seen.publishers_of(topic)
    if not publishers:
        advice = "Start the robot's drivers and localisation."
        for usual in {"/tf", robot.name_of("tf")} & set(seen.topics_of(TRANSFORMS)):
            advice = f"If its transforms are those on {usual}, give the executor tf_topic:={usual}."
        return f"Nobody publishes {topic}.", advice
    if not robot.frames:
        return f"Nothing comes on {topic}.", "Check the robot's drivers, and the network."
    frames = ", ".join(robot.frames[:_MOST_FRAMES_SHOWN])
    frames += " and more" if len(robot.frames) > _MOST_FRAMES_SHOWN else ""
    if robot.base_frame not in robot.frames:
        return (
            f"{topic} has no frame {robot.base_frame}, only {frames}.",
            "Give the executor the robot's own frame as base_frame, or start its odometry.",
        )
    return (
        f"There is {robot.pose_error} on {topic}, which has {frames}.",
        "Start localisation and give it an initial pose. If the map's frame has another name, give "
        "the executor that as map_frame.",
    )


def _check_place(
    robot: RobotObservation, position: tuple[float, float], seen: Observation, map: "Map"
) -> Finding:
    import shapely

    frame = robot.map_frame if seen.grid is None else seen.grid.header.frame_id
    # Robots with prefixed frames each have a name of their own for the one map.
    if posixpath.basename(frame) != posixpath.basename(robot.map_frame):
        message = f"The map is in the frame {frame!r}, and the robot's pose in {robot.map_frame!r}."
        advice = (
            "Give the executor the map's frame as map_frame, or publish the map in the robot's."
        )
        return Finding(Level.FAULT, "Place", message, advice)
    distance = map.free.distance(shapely.Point(position))
    if distance == 0:
        return Finding(Level.OK, "Place", "It stands in the map's free space.")
    return Finding(
        Level.FAULT if distance > _OFF_THE_MAP else Level.WARNING,
        "Place",
        f"It stands {distance:.2f} m outside the map's free space.",
        "Give localisation the right initial pose, and check that it uses this map.",
    )


def _check_clocks(robot: RobotObservation, seen: Observation) -> Finding:
    # Nothing depends on the time that a map is stamped with.
    timed = [node for node in robot.states if node != robot.name_of("map_server")]
    nodes = [*seen.executors_in(robot.namespace), *timed, seen.planner]
    settings = {node: seen.parameters.get(node, {}).get("use_sim_time") for node in nodes}
    simulated = ", ".join(node for node, setting in settings.items() if setting)
    real = ", ".join(node for node, setting in settings.items() if setting is False)
    if simulated and not seen.is_clock_running:
        message = f"use_sim_time is on for {simulated}, and no time passes on /clock."
        advice = "On a real robot, give use_sim_time:=false. Otherwise, let the simulator run."
        return Finding(Level.FAULT, "Clocks", message, advice)
    if robot.skew is None:
        return Finding(Level.SKIPPED, "Clocks", "There are no transforms to compare them with.")
    # A simulator may publish the time of day, and then either setting works.
    fits_real = abs(robot.skew) <= _LARGEST_SKEW
    fits_simulated = robot.simulated_skew is not None and abs(robot.simulated_skew) <= _LARGEST_SKEW
    if not (fits_real or fits_simulated):
        skew, clock = robot.skew, "this computer's clock"
        if robot.simulated_skew is not None and abs(robot.simulated_skew) < abs(skew):
            skew, clock = robot.simulated_skew, "/clock"
        message = f"Its transforms are stamped {skew:+.0f} s from {clock}."
        advice = "Synchronise the computers with chrony or NTP, and give all one use_sim_time."
        return Finding(Level.FAULT, "Clocks", message, advice)
    if real and not fits_real:
        message = f"Its transforms follow /clock, but use_sim_time is off for {real}."
        return Finding(Level.FAULT, "Clocks", message, "Give use_sim_time:=true.")
    if simulated and not fits_simulated:
        message = f"Its transforms follow the time of day, but use_sim_time is on for {simulated}."
        return Finding(Level.FAULT, "Clocks", message, "Give use_sim_time:=false.")
    clock = "/clock" if fits_simulated else f"this computer's clock, within {abs(robot.skew):.1f} s"
    return Finding(Level.OK, "Clocks", f"Its transforms follow {clock}.")


def _check_nav2(robot: RobotObservation, seen: Observation) -> Finding:
    action = robot.name_of("navigate_to_pose")
    servers = seen.publishers_of(robot.name_of(ACTION_STATUS))
    if idle := [
        f"{node} is {state}" for node, state in robot.states.items() if state not in ("active", "")
    ]:
        advice = (
            "Nav2 becomes active only once it is localised, so give it an initial pose. Check that "
            "it was launched with autostart:=true, and read its log."
        )
        return Finding(Level.FAULT, "Nav2", f"It is not active: {', '.join(idle)}.", advice)
    if not servers:
        advice = "Start Nav2 in this namespace."
        return Finding(Level.FAULT, "Nav2", f"Nobody serves {action}.", advice)
    if len(servers) > 1:
        message = f"{len(servers)} nodes serve {action}."
        return Finding(Level.FAULT, "Nav2", message, "Give each robot a namespace of its own.")
    if silent := [node for node, state in robot.states.items() if not state]:
        message = f"No state has come from {', '.join(silent)}."
        advice = "Read Nav2's log. On a busy computer or a slow network, give a longer --wait."
        return Finding(Level.FAULT, "Nav2", message, advice)
    if robot.name_of("bt_navigator") not in robot.states:
        message = f"{servers[0].node} serves {action}. Only a goal would show that it is active."
        return Finding(Level.OK, "Nav2", message)
    return Finding(Level.OK, "Nav2", f"It serves {action}, and is active.")


def _check_executor(robot: RobotObservation, seen: Observation, is_explained: bool) -> Finding:
    executors = seen.executors_in(robot.namespace)
    if not executors:
        advice = f"Run `ros2 launch mgsp_bringup robot.launch.py namespace:={robot.namespace}`."
        return Finding(Level.FAULT, "Executor", "None runs in this namespace.", advice)
    if len(executors) > 1:
        message = f"{len(executors)} run in this namespace."
        return Finding(Level.FAULT, "Executor", message, "Keep one, in a namespace for each robot.")
    executor = executors[0]
    if executor not in seen.parameters:
        advice = "Check that it still runs. On a slow network, give a longer --wait."
        return Finding(Level.FAULT, "Executor", f"{executor} does not answer.", advice)
    if executor in seen.errors and not is_explained:
        return Finding(Level.FAULT, "Executor", f"{executor} says: {seen.errors[executor]}.")
    return Finding(Level.OK, "Executor", f"{executor} runs.")
