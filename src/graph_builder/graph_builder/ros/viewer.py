"""The `viewer` node: finds out how large the map is, and then becomes an RViz that shows it all."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import rclpy
from nav_msgs.msg import OccupancyGrid
from rclpy.logging import get_logging_directory
from rclpy.signals import SignalHandlerOptions

from graph_builder.maps.formats.bags import grid_of
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import free_area
from graph_builder.maps.parameters import MAP_PARAMETERS, reading_options, thresholds_of
from graph_builder.maps.reading import read_map
from graph_builder.ros.rviz_view import fitted
from mgsp_base.errors import InputError
from mgsp_base.ros.runtime import AsyncNode
from mgsp_base.ros.subscriptions import subscribe_to_any

_PARAMETERS = {
    "config": "",
    "program": "rviz2",
    "timeout": 15.0,
    "map_file": "",
    "map_frame": "map",
    **MAP_PARAMETERS,
}


class ViewerNode(AsyncNode):
    """Fits the RViz file `config` to `map_file` or, without one, to the topic `map`."""

    def __init__(self) -> None:
        super().__init__("viewer", _PARAMETERS)
        self.is_ready = True

    def fitted_config(self) -> Path:
        """Return the file that RViz is to open. Without a map, that is `config` as it stands."""
        given = Path(str(self.parameter("config"))).expanduser()
        try:
            map, frame = self._map()
        except InputError as error:
            self.get_logger().info(f"The view is not fitted to the map: {error}")
            return given
        file = Path(get_logging_directory(), f"viewer_{os.getpid()}.rviz")
        text = fitted(given.read_text(encoding="utf-8"), map.free.bounds, frame)
        file.write_text(text, encoding="utf-8")
        return file

    def _map(self) -> tuple[Map, str]:
        if file := str(self.parameter("map_file")):
            frame = str(self.parameter("map_frame"))
            return read_map(file, **reading_options(self.parameter)), frame
        grids: list[OccupancyGrid] = []
        subscribe_to_any(self, OccupancyGrid, "map", grids.append, 1, latched=True)
        deadline = time.monotonic() + float(self.parameter("timeout"))
        while not grids:
            if time.monotonic() > deadline:
                raise InputError(f"none has come on {self.resolve_topic_name('map')}")
            rclpy.spin_once(self, timeout_sec=0.1)
        free = free_area(grid_of(grids[0]), thresholds_of(self.parameter))
        return Map(free), grids[0].header.frame_id or "map"


def main() -> None:
    """Replace this process by RViz, which gets the same ROS arguments."""
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with suppress(KeyboardInterrupt):
        node = ViewerNode()
        program, config = str(node.parameter("program")), node.fitted_config()
        node.destroy_node()
        rclpy.shutdown()
        try:
            os.execvp(program, [program, "--display-config", str(config), *sys.argv[1:]])
        except FileNotFoundError:
            sys.exit(f"There is no {program}; install it, or launch with rviz:=false.")
