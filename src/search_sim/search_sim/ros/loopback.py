"""Runs Nav2's loopback simulator, so that it starts in any order and ends without a traceback.

This is for Jazzy and Kilted, in which that simulator is written in Python.
"""

from functools import cached_property

import numpy as np
import rclpy
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav2_loopback_sim.loopback_simulator import LoopbackSimulator
from nav_msgs.msg import OccupancyGrid
from numpy.typing import NDArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time

from mgsp_base.ros.qos import LATCHED
from mgsp_base.ros.runtime import catch_exit_signals
from search_sim.nav2.rays import cast_rays


class PatientSimulator(LoopbackSimulator):
    """It waits for its map and its lidar's frame before it takes an initial pose."""

    map: OccupancyGrid | None

    def getMap(self) -> None:  # noqa: N802
        """Take the map when it is published. Nav2 asks just once, perhaps too early."""
        self.create_subscription(OccupancyGrid, "map", self._on_map, LATCHED)

    def getBaseToLaserTf(self) -> None:  # noqa: N802
        """Look the lidar up once it is there, and then spare the work of listening to TF."""
        if self.tf_buffer.can_transform(self.base_frame_id, self.scan_frame_id, Time()):
            super().getBaseToLaserTf()
            self.tf_listener.unregister()

    def initialPoseCallback(self, message: PoseWithCovarianceStamped) -> None:  # noqa: N802
        """Leave a pose that comes too early, since the placer repeats it."""
        if self.map is not None and self.mat_base_to_laser is not None:
            super().initialPoseCallback(message)

    def getLaserScan(self, num_samples: int) -> None:  # noqa: N802
        """Cast all rays at once. Cell by cell, the stock scans hold up the robot's motion."""
        assert self.map is not None
        (x, y, yaw), scan, grid = self.getLaserPose(), self.scan_msg, self.map.info
        corner, cell = grid.origin.position, grid.resolution
        angles = yaw + scan.angle_min + scan.angle_increment * np.arange(num_samples)
        viewpoint = ((x - corner.x) / cell, (y - corner.y) / cell)
        ranges = cell * cast_rays(self._solid, viewpoint, angles, scan.range_max / cell)
        nothing = np.inf if self.use_inf else scan.range_max - 0.1
        scan.ranges = np.where(np.isfinite(ranges), ranges, nothing).tolist()

    def debug(self, message: str) -> None:
        """Say nothing. Even a line that is not shown is slow, and there is one for each command."""

    @cached_property
    def _solid(self) -> NDArray[np.bool_]:
        assert self.map is not None
        return np.reshape(self.map.data, (self.map.info.height, -1)) != 0

    def _on_map(self, grid: OccupancyGrid) -> None:
        self.map = grid
        self.__dict__.pop("_solid", None)


def main() -> None:
    """Run the simulator until it is interrupted."""
    signals = catch_exit_signals()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, spinner = PatientSimulator(), SingleThreadedExecutor()
    spinner.add_node(node)
    while not signals:
        spinner.spin_once(timeout_sec=0.1)
    spinner.shutdown(timeout_sec=0)
    node.destroy_node()
    rclpy.shutdown()


if __name__ == "__main__":
    main()
