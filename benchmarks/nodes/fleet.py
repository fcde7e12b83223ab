"""Twenty executors and a graph of 2,000 vertices, over DDS"""

import subprocess
from pathlib import Path

_ROOT = Path(__file__).parents[2]


def run(data: Path | None, *, quick: bool) -> None:
    """Run the measurements where ROS is."""
    run_with_ros("fleet_nodes", data, "30" if quick else "300")


def run_with_ros(module: str, data: Path | None, *arguments: str) -> None:
    """Run one of the benchmarks' modules in the workspace, with `data` as its last argument."""
    in_ros = [_ROOT / "ros2_ws" / "environment" / "run.sh", "--workspace"]
    script = ["python", "-m", f"benchmarks.nodes.{module}", *arguments]
    script += [str(data.resolve())] if data else []
    subprocess.run([*in_ros, *script], cwd=_ROOT, check=True)
