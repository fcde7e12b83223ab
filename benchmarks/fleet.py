"""Twenty executors and a graph of 2,000 vertices, over DDS"""

import subprocess
from pathlib import Path

_ROOT = Path(__file__).parent.parent


def run(data: Path | None, *, quick: bool) -> None:
    """Run the measurements where ROS is."""
    in_ros = [_ROOT / "ros2_ws" / "environment" / "run.sh", "--workspace"]
    script = ["python", "-m", "benchmarks.fleet_nodes", "30" if quick else "300"]
    script += [str(data.resolve())] if data else []
    subprocess.run([*in_ros, *script], cwd=_ROOT, check=True)
