"""Checks what the robots share: the base station, the simulated clock and the detector."""

from collections.abc import Iterator

from mgsp.doctor.findings import Finding, Level
from mgsp.doctor.observations import POINT, Endpoint, Observation, RobotObservation


def check_team(seen: Observation) -> Iterator[Finding]:
    """Yield the findings that concern no one robot."""
    if not seen.robots:
        yield Finding(Level.FAULT, "Robots", "None was found.", _discovery_advice(seen))
    elif unheard := [robot.namespace for robot in seen.robots if _is_unheard(robot, seen)]:
        message = f"Nothing is heard from {', '.join(unheard)}."
        yield Finding(Level.FAULT, "Robots", message, _discovery_advice(seen))
    if len(clocks := seen.publishers_of("/clock")) > 1:
        nodes = ", ".join(publisher.node for publisher in clocks)
        message = f"Time may jump back, since {nodes} publish /clock."
        yield Finding(Level.WARNING, "Clocks", message, "Publish or bridge it only once.")
    yield _check_base_station(seen)
    yield from _check_detector(seen)


def _is_unheard(robot: RobotObservation, seen: Observation) -> bool:
    own = robot.name_of("")
    return not robot.frames and not any(source.node.startswith(own) for source in seen.publishers)


def _discovery_advice(seen: Observation) -> str:
    shared = (
        "Start each robot's Nav2 and executor. Check that all computers share ROS_DOMAIN_ID, "
        "RMW_IMPLEMENTATION and a network"
    )
    if "zenoh" in seen.middleware:
        return (
            f"{shared}. With Zenoh, nodes find each other only through a router: run `ros2 run "
            "rmw_zenoh_cpp rmw_zenohd` on each computer, and connect the robots' routers to this "
            "computer's."
        )
    return f"{shared}, and that discovery is not limited to localhost."


def _check_base_station(seen: Observation) -> Finding:
    launch = "Run `ros2 launch mgsp_bringup base_station.launch.py`"
    if not (seen.planner or seen.graph_builder):
        return Finding(Level.WARNING, "Planner", "No base station runs yet.", f"{launch}.")
    if seen.is_planner_silent:
        advice = "It may be compiling its kernels. Try again, or give a longer --wait."
        return Finding(Level.WARNING, "Planner", f"{seen.planner} does not answer.", advice)
    needed = [seen.planner] if seen.explores else [seen.planner, seen.graph_builder]
    if not all(needed):
        message = f"The base station has no {'graph builder' if seen.planner else 'planner'}."
        return Finding(Level.FAULT, "Planner", message, f"{launch} again, and read its log.")
    for node in needed:
        if node in seen.errors:
            return Finding(Level.FAULT, "Planner", f"{node} says: {seen.errors[node]}.")
    names = [robot.namespace for robot in seen.robots]
    if left_out := [name for name in names if name not in seen.planned_robots]:
        message = f"Its robots do not include {', '.join(left_out)}."
        advice = (
            f'Give the base station robots:="[{", ".join(name[1:] or name for name in names)}]".'
        )
        return Finding(Level.WARNING, "Planner", message, advice)
    return Finding(Level.OK, "Planner", f"{seen.planner} leads {', '.join(seen.planned_robots)}.")


def _check_detector(seen: Observation) -> list[Finding]:
    topic, problems = seen.detector_topic, []
    for publisher in seen.publishers:
        if publisher.topic != topic:
            if not publisher.topic.endswith("/object_found"):
                continue
            message = (
                f"{publisher.node} publishes {publisher.topic}, but the planner listens on {topic}."
            )
            advice = f"Publish on {topic}, with the leading slash, or remap it."
        elif publisher.type != POINT:
            message, advice = (
                f"{publisher.node} publishes {publisher.type} on {topic}.",
                f"Publish {POINT}.",
            )
        else:
            continue
        problems.append(Finding(Level.FAULT, "Detector", message, advice))
    if problems:
        return problems
    own = [publisher for publisher in seen.publishers if _is_a_robots_detector(publisher, seen)]
    if own and not seen.publishers_of(topic):
        topics = ", ".join(sorted({publisher.topic for publisher in own}))
        return [Finding(Level.OK, "Detector", f"The executors hear {topics}.")]
    if not (publishers := seen.publishers_of(topic)):
        message = f"Nobody publishes {topic}, so no look would count."
        advice = f"Have a detector publish {POINT} there, or set require_detector to false."
        return [Finding(Level.WARNING, "Detector", message, advice)]
    if seen.is_object_reported:
        message = f"{topic} reports the object now, so a search would end at once."
        return [Finding(Level.WARNING, "Detector", message, "Publish only while it is in view.")]
    nodes = ", ".join(publisher.node for publisher in publishers)
    return [Finding(Level.OK, "Detector", f"{topic} is published by {nodes}.")]


def _is_a_robots_detector(publisher: Endpoint, seen: Observation) -> bool:
    executors = [node for robot in seen.robots for node in seen.executors_in(robot.namespace)]
    reports = publisher.type == POINT or publisher.type.startswith("vision_msgs/")
    return reports and any(
        publisher.topic in seen.heard_by(executor, publisher.type) for executor in executors
    )
