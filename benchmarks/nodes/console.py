"""The console with twenty robots on real nodes, in Chromium"""

from pathlib import Path

from benchmarks.nodes.fleet import run_with_ros


def run(data: Path | None) -> None:
    """Run the measurements where ROS is."""
    run_with_ros("console_nodes", data)
