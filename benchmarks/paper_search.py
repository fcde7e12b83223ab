"""The paper's method on the reference searches, scored by the referee"""

import tempfile
from pathlib import Path

from benchmarks.markdown import print_header, print_row
from benchmarks.referee import IDEAL_ROBOT, map_name, plan_row, referee, reference_searches
from mgsp_planner.plan import Plan


def run(data: Path) -> None:
    """Print the referee's figures for each row, beside our own expected time."""
    print_header("Map", "Vertices", "Expected (s)", "Referee's (s)", "Coverage", "Clearance (m)")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "plan.json"
        for row in reference_searches(data):
            plan_row(data, row, file, *IDEAL_ROBOT, "--method", "paper", "--time-limit", "10")
            plan, judged = Plan.load(file), referee(data, row, file)
            print_row(
                map_name(row),
                sum(len(route.waypoints) for route in plan.routes),
                f"{plan.expected_time:.2f}",
                f"{judged['expected_time']:.2f}",
                f"{judged['coverage']:.4f}",
                f"{judged['clearance']:.4f}",
            )
