"""Checks the map, from a file or from its topic, or what a search with no map makes one of."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mgsp.doctor.findings import Finding, Level
from mgsp.doctor.observations import GRID, SCAN, Observation
from mgsp_base.errors import InputError

if TYPE_CHECKING:
    from graph_builder.maps.map import Map

UNREAD = Finding(Level.SKIPPED, "Map", "It cannot be read until the faults above are mended.")


class MapCheck(NamedTuple):
    """A finding, the map if it could be read, and the robots that a scenario names."""

    finding: Finding
    map: "Map | None" = None
    robots: tuple[str, ...] = ()


def check_map_file(file: Path, **reading: Any) -> MapCheck:
    """Read a map or a scenario as a plan would, with these arguments for `read_map`."""
    from graph_builder.maps.reading import read_map
    from mgsp_planner.model.scenario_file import is_scenario, read_builder

    given = {name: value for name, value in reading.items() if value is not None}
    try:
        if not is_scenario(file):
            return _usable(read_map(file, **given), str(file))
        outline = read_builder(file)
        check = _usable(read_map(outline.map, **outline.layers | given), str(outline.map))
    except InputError as error:
        return MapCheck(Finding(Level.FAULT, "Map", str(error)))
    return check._replace(robots=tuple(robot["name"] for robot in outline.robots))


def check_map_topic(seen: Observation, can_read: bool) -> MapCheck:
    """Judge the map that was heard as the graph builder would, or say why none was."""
    if seen.grid is None and seen.is_planner_silent and not seen.graph_builder:
        return MapCheck(Finding(Level.SKIPPED, "Map", "The planner has not said if it needs one."))
    if seen.explores and not seen.map_topic:
        return MapCheck(_check_scans(seen))
    if not seen.map_topic:
        file = seen.parameters[seen.graph_builder]["map_file"]
        message = f"The base station reads {file}."
        return MapCheck(Finding(Level.SKIPPED, "Map", message, "Give that file to check it."))
    if seen.grid is None:
        return MapCheck(Finding(Level.FAULT, "Map", *_why_unheard(seen)))
    if seen.follows_slam:
        # Such a map grows, so it need not yet have free space where the robots stand.
        return MapCheck(Finding(Level.OK, "Map", f"SLAM publishes one on {seen.map_topic}."))
    if not can_read:
        return MapCheck(UNREAD)
    from graph_builder.maps.formats.bags import grid_of
    from graph_builder.maps.map import Map
    from graph_builder.maps.occupancy import free_area
    from graph_builder.maps.parameters import MAP_PARAMETERS, thresholds_of

    told = seen.parameters.get(seen.graph_builder, {})
    chosen = MAP_PARAMETERS | {name: value for name, value in told.items() if value is not None}
    try:
        free = free_area(grid_of(seen.grid), thresholds_of(chosen.get))
        return _usable(Map(free), seen.map_topic)
    except InputError as error:
        return MapCheck(Finding(Level.FAULT, "Map", f"{seen.map_topic}: {error}"))


def _check_scans(seen: Observation) -> Finding:
    published = seen.topics_of(SCAN)
    if heard := [topic for topic in seen.scan_topics if topic in published]:
        return Finding(Level.OK, "Map", f"The planner makes one from {', '.join(heard)}.")
    message = "The planner is to explore, but no executor listens where scans are published."
    advice = "Start a lidar, and give its topic to the executor as scan_topic."
    return Finding(Level.FAULT, "Map", message, advice)


def _usable(map: "Map", source: str) -> MapCheck:
    left, bottom, right, top = map.free.bounds
    message = (
        f"{source} has {map.free.area:.1f} m² free, in x {left:.1f} to {right:.1f} and y "
        f"{bottom:.1f} to {top:.1f}."
    )
    return MapCheck(Finding(Level.OK, "Map", message), map)


def _why_unheard(seen: Observation) -> tuple[str, str]:
    topic = seen.map_topic
    publishers = seen.publishers_of(topic)
    grids = [publisher for publisher in publishers if publisher.type == GRID]
    if not publishers:
        advice = "Start a map server, or give the base station map:=FILE and the doctor that file."
        if seen.follows_slam:
            advice = "Start SLAM."
        elif not seen.planner:
            advice += " To search with no map, start the base station before the doctor."
        if others := [topic for topic in seen.topics_of(GRID) if topic.endswith("/map")]:
            advice = f"There is one on {others[0]}. Give the base station map_topic:={others[0]}."
        return f"Nobody publishes a map on {topic}.", advice
    if not grids:
        return f"{topic} carries {publishers[0].type}.", f"Name a topic of {GRID}."
    if not any(grid.is_latched for grid in grids):
        return (
            f"{grids[0].node} does not latch {topic}, so a base station that starts later misses "
            "it.",
            "Publish it as transient local.",
        )
    return (
        f"No map has come from {grids[0].node} on {topic}.",
        "Check that this node is active and has a map. On a slow network, give a longer --wait.",
    )
