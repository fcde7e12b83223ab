"""Two robots, each on real Nav2. MGSP_RENDER_ENGINE=ogre is for a Gazebo without Ogre 2."""

import math
import os

import numpy as np
import pytest
import shapely
from mgsp_interfaces.msg import RouteProgress, SearchStatus
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

import mgsp
from mgsp.results.recordings import read_recording
from mgsp_base.ros.qos import LATCHED
from tests.conftest import ROOT

pytestmark = [pytest.mark.launch, pytest.mark.nav2]
ROBOTS = ["robot1", "robot2"]
ARENA = {"map": ROOT / "maps" / "arena.yaml", "starts": "3.5,5.2", "sensor_range": 1.5}
WAREHOUSE = {"map": ROOT / "maps" / "warehouse.yaml", "starts": "1,1", "sensor_range": 4}
GAZEBO = {"headless": "true", "render_engine": os.environ.get("MGSP_RENDER_ENGINE", "ogre2")}
LOOPBACK = pytest.param("loopback.launch.py", {}, id="loopback")
EXACT = pytest.param("gazebo.launch.py", GAZEBO, id="gazebo", marks=pytest.mark.gazebo)
WITH_AMCL = pytest.param(
    "gazebo.launch.py", GAZEBO | {"localization": "amcl"}, id="amcl", marks=pytest.mark.gazebo
)


class Watch:
    """Follows a search, and where its robots are: in Gazebo, where they truly are."""

    def __init__(self, probe, file, robots=ROBOTS):
        self.statuses = probe.listen(SearchStatus, "search_status", LATCHED)
        self.paths, self.separation = {robot: [] for robot in robots}, math.inf
        for robot in robots:
            kind, topic = (
                (Odometry, "ground_truth")
                if "gazebo" in file
                else (RouteProgress, "route_progress")
            )
            probe.node.create_subscription(
                kind,
                f"{robot}/{topic}",
                lambda message, robot=robot: self._note(robot, message),
                10,
            )
        self._probe = probe

    def ending(self):
        # Each wait has the probe's deadline, and a search may take several of those.
        while not (self.statuses and self.statuses[-1].outcome):
            seen = self.statuses[-1].coverage if self.statuses else -1
            self._probe.until(
                lambda seen=seen: self.statuses
                and (self.statuses[-1].outcome or self.statuses[-1].coverage != seen)
            )
        assert self.separation > 0.44
        assert list(self.statuses[-1].conditions) == ["working"] * len(self.paths)
        return self.statuses[-1]

    def _note(self, robot, message):
        position = getattr(message.pose, "pose", message.pose).position
        self.paths[robot].append((position.x, position.y))
        if len(self.paths) > 1 and all(self.paths.values()):
            self.separation = min(
                self.separation, math.dist(*(path[-1] for path in self.paths.values()))
            )


@pytest.mark.parametrize(("file", "options"), [LOOPBACK, EXACT, WITH_AMCL])
def test_two_robots_find_the_object(probe, launch, file, options):
    watch = Watch(probe, file)
    launch(file, object="0.5,0.5", time_limit=2, **ARENA, **options)
    status = watch.ending()
    print(f"\n{file} {options}: {status.outcome} after {status.time:.0f} s")
    assert status.outcome == "found"
    assert min(math.dist(path[-1], (0.5, 0.5)) for path in watch.paths.values()) < 1.6


@pytest.mark.parametrize(("file", "options"), [LOOPBACK, EXACT])
def test_two_robots_search_a_warehouse_much_as_planned(probe, launch, tmp_path, file, options):
    watch = Watch(probe, file)
    launched = launch(file, record=tmp_path / "bag", time_limit=5, **WAREHOUSE, **options)
    status = watch.ending()
    launched.interrupt()
    description, paths, _ = read_recording(tmp_path / "bag")
    score = mgsp.evaluate(description.map, description.robots, paths)
    room = min(
        description.map.free.boundary.distance(shapely.LineString(path))
        for path in watch.paths.values()
    )
    print(
        f"\n{file}: {status.outcome} after {status.time:.0f} s; expected time "
        f"{score.expected_time:.1f} s "
        f"driven, {description.expected_time:.1f} s planned; coverage {score.coverage:.4f}; robots "
        f"{watch.separation:.2f} m apart and {room:.2f} m from walls at the least"
    )
    assert status.outcome == "exhausted"
    assert score.coverage >= 0.995
    assert score.expected_time == pytest.approx(description.expected_time, rel=0.2)


@pytest.mark.gazebo
def test_scans_show_the_map_and_the_other_robot(probe, launch):
    scans = probe.listen(LaserScan, "robot1/scan", qos_profile_sensor_data)
    launch("gazebo.launch.py", **ARENA | {"starts": "3.5,5.2,1 2,5"}, autostart=False, **GAZEBO)
    probe.until(lambda: len(scans) > 10)
    scan, viewpoint = scans[-1], shapely.Point(3.5, 5.2)
    solid = mgsp.read_map(ARENA["map"]).free.boundary | shapely.Point(2, 5).buffer(0.22)
    angles = 1 + scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
    rays = [
        shapely.LineString([viewpoint, (3.5 + 20 * math.cos(angle), 5.2 + 20 * math.sin(angle))])
        for angle in angles
    ]
    errors = np.abs(
        np.array(scan.ranges) - shapely.distance(viewpoint, shapely.intersection(rays, solid))
    )
    assert np.quantile(errors, 0.95) < 0.05
