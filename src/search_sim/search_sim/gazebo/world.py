"""A Gazebo (Harmonic) world of any map, which needs nothing from elsewhere."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely
import yaml

from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from search_sim.gazebo.robot_model import bridged_topics, robot_model
from search_sim.gazebo.sdf import collision, fields, system, tag, visual
from search_sim.launch_scenario import LaunchScenario
from search_sim.nav2.frames import lidar_height

RENDER_ENGINES = ("ogre2", "ogre")
# Seconds. Each step is a message on /clock, which every node must take. At 0.05, wheels slip.
_STEP = 0.02
_GREY, _PALE, _RED = (0.35, 0.36, 0.4), (0.9, 0.9, 0.86), (0.85, 0.1, 0.1)
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_world(scenario: LaunchScenario, folder: Path, render_engine: str = "ogre2") -> Path:
    """Write the world and the mesh of its walls, and return the world's file."""
    if render_engine not in RENDER_ENGINES:
        raise InputError(f"the render engine is {render_engine!r}; give ogre2 or ogre")
    scans = [lidar_height(robot) for robot in scenario.robots]
    (folder / "walls.stl").write_bytes(_wall_mesh(scenario.map, max(2 * max(scans), 0.6)))
    world = tag(
        "world",
        tag(
            "physics",
            *fields(max_step_size=_STEP, real_time_factor=1),
            name="steps",
            type="ignored",
        ),
        system("physics", "Physics"),
        system("user-commands", "UserCommands"),
        system("scene-broadcaster", "SceneBroadcaster"),
        system("sensors", "Sensors", render_engine=render_engine),
        tag(
            "light",
            *fields(direction=(-0.3, 0.2, -1), diffuse=(0.9, 0.9, 0.9, 1)),
            name="sun",
            type="directional",
        ),
        _building(scenario.map, (folder / "walls.stl").resolve()),
        *_object(scenario, min(scans) / 4),
        *(robot_model(robot, max(scans)) for robot in scenario.robots),
        name="search",
    )
    tree = ElementTree.ElementTree(tag("sdf", world, version="1.9"))
    ElementTree.indent(tree)
    tree.write(folder / "world.sdf", encoding="utf-8", xml_declaration=True)
    return folder / "world.sdf"


def write_bridge(scenario: LaunchScenario, folder: Path, *, ground_truth: bool) -> Path:
    """Write the configuration of the one bridge: several would make the clock step back."""
    clock = {
        "topic_name": "/clock",
        "ros_type_name": "rosgraph_msgs/msg/Clock",
        "gz_type_name": "gz.msgs.Clock",
        "direction": "GZ_TO_ROS",
    }
    topics = [
        topic
        for robot in scenario.robots
        for topic in bridged_topics(robot, ground_truth=ground_truth)
    ]
    (folder / "bridge.yaml").write_text(yaml.safe_dump([clock, *topics]))
    return folder / "bridge.yaml"


def _building(map: Map, mesh_file: Path) -> Element:
    left, bottom, right, top = map.free.bounds
    floor = {"plane": {"normal": (0, 0, 1), "size": (right - left + 2, top - bottom + 2)}}
    middle, walls = (
        ((left + right) / 2, (bottom + top) / 2, 0, 0, 0, 0),
        {"mesh": {"uri": mesh_file}},
    )
    parts = [
        collision("floor", floor, pose=middle),
        visual("floor", floor, _PALE, pose=middle),
        collision("walls", walls),
        visual("walls", walls, _GREY),
    ]
    # No robot's name has a hyphen.
    return tag("model", *fields(static=True), tag("link", *parts, name="all"), name="the-building")


def _object(scenario: LaunchScenario, radius: float) -> list[Element]:
    """Return a ball that is below the lidars and not solid, so that it is in nobody's way."""
    if scenario.object_at is None:
        return []
    link = tag("link", visual("ball", {"sphere": {"radius": radius}}, _RED), name="ball")
    place = fields(static=True, pose=(*scenario.object_at, radius, 0, 0, 0))
    return [tag("model", *place, link, name="the-object")]


def _wall_mesh(map: Map, height: float) -> bytes:
    """Return as binary STL an upright, two-sided rectangle on each edge of the free space."""
    rings = shapely.get_rings(shapely.get_parts(map.free))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = (ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)
    tails, heads = points[:-1][joined], points[1:][joined]
    tails, heads = np.vstack([tails, heads]), np.vstack([heads, tails])
    a, b, c, d = (
        np.column_stack([ends, np.full(len(ends), level)])
        for ends, level in ((tails, 0.0), (heads, 0.0), (heads, height), (tails, height))
    )
    facets = np.zeros(2 * len(a), _FACET)
    facets["corners"] = np.vstack([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])
    normals = np.cross(b - a, d - a)
    facets["normal"] = np.tile(normals / np.linalg.norm(normals, axis=1, keepdims=True), (2, 1))
    return bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
