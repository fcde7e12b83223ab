"""One simulated robot against its plan, with the default turn rate and margin"""

from pathlib import Path

import mgsp
from benchmarks.markdown import print_header, print_row, print_verdict
from benchmarks.referee import map_name, reference_searches, start_of

_TARGET = 0.05


def run(data: Path, *, quick: bool) -> None:
    """Print the planned and the driven figures for each reference map."""
    print_header(
        "Map", "Corners", "Waypoints", "Planned (s)", "Driven (s)", "Difference",
        "Planned coverage", "Driven coverage",
    )  # fmt: skip
    differences = []
    for row in reference_searches(data)[: 1 if quick else None]:
        map, reach = mgsp.read_map(data / row["map"]), float(row["sensor_range"])
        team = [mgsp.Robot(name="robot", start=start_of(row), sensor_range=reach)]
        plan = mgsp.plan_search(map, team, mgsp.Settings(time_limit=3))
        driven = mgsp.evaluate(map, team, [mgsp.simulate(plan).tracks["robot"][:, [1, 2, 0]]])
        differences.append(driven.expected_time / plan.expected_time - 1)
        print_row(
            map_name(row),
            len(plan.routes[0].path) - 1,
            len(plan.routes[0].waypoints),
            *(f"{score.expected_time:.1f}" for score in (plan, driven)),
            f"{differences[-1]:+.1%}",
            *(f"{score.coverage:.3f}" for score in (plan, driven)),
        )
    worst = max(differences, key=abs)
    print_verdict(
        abs(worst) <= _TARGET, f"The largest difference is {worst:+.1%} (target {_TARGET:.0%})."
    )
