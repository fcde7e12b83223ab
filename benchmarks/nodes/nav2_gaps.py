"""The narrowest gap that real Nav2 passes, with its stock tree and parameters.

In a sourced ROS with Nav2: `python -m benchmarks.nodes.nav2_gaps [RADII]...`
"""

import itertools
import json
import math
import time
from collections import Counter
from collections.abc import Generator, Iterator
from pathlib import Path

import click
import shapely
import yaml
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from nav2_msgs.srv import ClearEntireCostmap
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

import mgsp
from benchmarks.markdown import print_header, print_row
from benchmarks.nodes.nav2_team import Team, launched, stock_parameters
from mgsp_base.ros.messages import to_pose_message
from mgsp_base.ros.qos import LATCHED
from robot_executor.driving.navigator import GoalState
from robot_executor.ros.nav2 import Nav2Navigator
from search_sim.nav2.frames import BASE_FRAME, SCAN_FRAME, lidar_height
from search_sim.ros.processes import private_domain

# All in metres. Each gap has a pair of rooms to itself, and runs along the y axis.
_PIXEL, _PITCH, _WIDTHS_TRIED = 0.05, 3.2, 4
_DEPTHS = {"door": 0.1, "passage": 1.0}
_SIDESTEPS = {"straight": 0.0, "oblique": 0.9}
_POSE_ERRORS = (0.0, 0.05)
# Seconds for a drive that takes five in the open.
_PATIENCE = 15.0


def _widths(radius: float, cell: float) -> list[float]:
    """Return widths a map's pixel apart, from two costmap cells more than the robot's diameter."""
    first = math.ceil(2 * (radius + cell) / _PIXEL - 1e-9)
    return [round(pixels * _PIXEL, 2) for pixels in range(first, first + _WIDTHS_TRIED)]


def _parameters(controller: str, cell: float, folder: Path) -> Path:
    """Return the stock parameters, with this `cell` in the costmap that the controller uses."""
    nodes = yaml.safe_load(stock_parameters(controller, folder).read_text())
    nodes["local_costmap"]["local_costmap"]["ros__parameters"]["resolution"] = cell
    (file := folder.resolve() / "gaps.yaml").write_text(yaml.safe_dump(nodes))
    return file


def _course(gaps: list[tuple[float, float]]) -> shapely.Geometry:
    parts = []
    for number, (width, depth) in enumerate(gaps):
        x = number * _PITCH
        parts += [
            shapely.box(x - 1.2, -1.6, x + 1.9, 0),
            shapely.box(x, 0, x + width, depth),
            shapely.box(x - 1.2, depth, x + 1.9, depth + 1.6),
        ]
    return shapely.union_all(parts)


class _Driver:
    """Puts one robot in front of gaps, and sends it through. Its methods yield while they wait."""

    def __init__(self, team: Team, robot: mgsp.Robot, walls: shapely.Geometry) -> None:
        self._team, self._robot, self._walls = team, robot, walls
        node, name = team.node, robot.name
        self._navigator = Nav2Navigator(node, "map", action=f"{name}/navigate_to_pose")
        self._places = node.create_publisher(PoseWithCovarianceStamped, f"{name}/initialpose", 1)
        self._frames = node.create_publisher(TFMessage, f"{name}/tf_static", LATCHED)
        self._clearing = [
            node.create_client(ClearEntireCostmap, f"{name}/{costmap}/clear_entirely_{costmap}")
            for costmap in ("local_costmap", "global_costmap")
        ]

    def passes(
        self, x: float, depth: float, sidestep: float, error: float
    ) -> Generator[None, None, bool]:
        """Tell whether the robot gets through the gap at `x` in time, without touching it."""
        start, goal = (x - sidestep, -0.8), (x + sidestep, depth + 1.0)
        # Scans that are shifted sideways disagree with the map as they do under a wrong pose.
        link = TransformStamped(header=Header(frame_id=BASE_FRAME), child_frame_id=SCAN_FRAME)
        link.transform.translation.y, link.transform.translation.z = (
            error,
            lidar_height(self._robot),
        )
        self._frames.publish(TFMessage(transforms=[link]))
        place = PoseWithCovarianceStamped(header=Header(frame_id="map"))
        place.pose.pose = to_pose_message((*start, 0.0 if sidestep else math.pi / 2))
        self._places.publish(place)
        yield from _pause(0.7)
        for client in self._clearing:
            client.call_async(ClearEntireCostmap.Request())
        yield from _pause(1.2)
        reports, deadline = self._team.reports[self._robot.name], time.monotonic() + _PATIENCE
        del reports[:-1]
        while (place := reports[-1].pose.position).y < depth + 0.4 and time.monotonic() < deadline:
            if self._navigator.state is not GoalState.RUNNING:
                self._navigator.go_to(*goal, math.pi / 2)
            yield from _pause(0.2)
        self._navigator.stop()
        yield from _pause(0.7)
        path = shapely.LineString(self._team.reported(self._robot.name)[:, :2])
        return place.y >= depth + 0.4 and self._walls.distance(path) >= self._robot.radius - 0.02


def _pause(seconds: float) -> Iterator[None]:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        yield


@click.command()
@click.argument("radii", nargs=-1, type=float)
@click.option("--controller", type=click.Choice(["MPPI", "RPP"]), default="RPP")
@click.option("--cell", default=0.05, help="The local costmap's resolution.")
@click.option("--logs", type=click.Path(file_okay=False, path_type=Path), default="out")
def main(radii: tuple[float, ...], controller: str, cell: float, logs: Path) -> None:
    """Try gaps of several widths with one robot for each of the RADII, all at once."""
    radii = radii or (0.12, 0.22, 0.3)
    robots = [
        mgsp.Robot(name=f"robot{n}", start=(0, -0.8), radius=radius)
        for n, radius in enumerate(radii)
    ]
    widths = {width for radius in radii for width in _widths(radius, cell)}
    gaps = sorted(itertools.product(widths, _DEPTHS.values()))
    logs.mkdir(parents=True, exist_ok=True)
    course, file = _course(gaps), logs.resolve() / "gaps.geojson"
    file.write_text(json.dumps(shapely.geometry.mapping(course)))
    passed, tried = Counter[tuple](), Counter[tuple]()

    def trials(robot: mgsp.Robot, driver: _Driver) -> Iterator[None]:
        for width, depth, (approach, sidestep), error in itertools.product(
            _widths(robot.radius, cell), _DEPTHS.values(), _SIDESTEPS.items(), _POSE_ERRORS
        ):
            x, key = gaps.index((width, depth)) * _PITCH + width / 2, (robot.radius, width)
            success = yield from driver.passes(x, depth, sidestep, error)
            passed[(*key, approach, error)] += success
            tried[(*key, approach, error)] += 1
            click.echo(f"{key} {depth} m deep, {approach}, off by {error}: {success}", err=True)

    arguments = {
        "map": file,
        "radius": list(radii),
        "params_file": _parameters(controller, cell, logs),
    }
    arguments |= {"starts": " ".join(f"{n * _PITCH},-0.8" for n in range(len(radii)))}
    names = [robot.name for robot in robots]
    with (
        private_domain(),
        launched(
            "loopback.launch.py", names, logs / "gaps.log", autostart="false", **arguments
        ) as team,
    ):
        busy = [trials(robot, _Driver(team, robot, course.boundary)) for robot in robots]
        if not team.wait(lambda: all(len(team.reports[name]) > 30 for name in names), 600):
            raise click.ClickException(f"Nav2 did not start; see {logs / 'gaps.log'}")
        team.wait(lambda: all([next(trial, True) for trial in busy]), math.inf)  # noqa: C419
    cases = list(itertools.product(_SIDESTEPS, _POSE_ERRORS))
    print_header(
        "Radius (m)",
        "Gap (m)",
        *(f"{approach.title()}, off by {off:g} m" for approach, off in cases),
    )
    for key in sorted({key[:2] for key in tried}):
        print_row(*key, *(f"{passed[key + case]} of {tried[key + case]}" for case in cases))


if __name__ == "__main__":
    main()
