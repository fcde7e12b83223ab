"""The `map_replay` node: publishes a bag's maps in order, as SLAM did when it was recorded."""

import time
from array import array
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import OccupancyGrid

from graph_builder.maps.formats.bags import Entry, map_entries
from mgsp_base.errors import InputError, require_positive
from mgsp_base.ros.qos import LATCHED
from mgsp_base.ros.runtime import AsyncNode, Finding, run_node


class MapReplayNode(AsyncNode):
    """Plays the `topic` of a `bag` on `map`, at `rate` times the speed of the recording."""

    def __init__(self) -> None:
        super().__init__("map_replay", {"bag": "", "topic": "", "rate": 1.0})
        self._maps = self.create_publisher(OccupancyGrid, "map", LATCHED)
        self._finding, self.is_ready = Finding(DiagnosticStatus.OK, "Starting"), True
        self.spawn(self._play)

    def diagnose(self) -> dict[str, Finding]:
        """Say how far the replay is."""
        return {"": self._finding}

    async def _play(self) -> None:
        try:
            rate, bag = self.parameter("rate"), Path(str(self.parameter("bag"))).expanduser()
            require_positive("the rate", rate)
            count, first = 0, None
            for entry in map_entries(bag, str(self.parameter("topic")) or None):
                first = first or (time.monotonic(), entry.time)
                while time.monotonic() - first[0] < (entry.time - first[1]) / rate:
                    await self.pause()
                self._publish(entry)
                count += 1
                self._finding = Finding(DiagnosticStatus.OK, f"Published map {count}")
        except InputError as error:
            self._finding = Finding(DiagnosticStatus.ERROR, str(error))
            raise
        self._finding = Finding(DiagnosticStatus.OK, f"Published all {count} maps")
        self.get_logger().info(self._finding.message)

    def _publish(self, entry: Entry) -> None:
        recorded = entry.message
        grid = OccupancyGrid(data=array("b", recorded.data.tobytes()))
        grid.header.stamp = self.get_clock().now().to_msg()
        grid.header.frame_id = recorded.header.frame_id.lstrip("/")
        info, origin = recorded.info, grid.info.origin
        grid.info.width, grid.info.height = info.width, info.height
        grid.info.resolution = info.resolution
        origin.position.x, origin.position.y = info.origin.position.x, info.origin.position.y
        for part in "xyzw":
            setattr(origin.orientation, part, getattr(info.origin.orientation, part))
        self._maps.publish(grid)


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(MapReplayNode)
