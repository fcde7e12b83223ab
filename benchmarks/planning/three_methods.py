"""The three methods side by side on bundled maps, with three default robots"""

from pathlib import Path

from matplotlib.figure import Figure

import mgsp
from benchmarks.markdown import print_header, print_row
from mgsp.pictures.plan import plot_plan

_MAPS = Path(__file__).parents[2] / "maps"
_SEARCHED = ("office.yaml", "warehouse.yaml")
_LINES = {"paper": ":", "greedy": "--", "auto": "-"}


def run(*, pictures: Path) -> None:
    """Print the expected times, and draw each method's paths and curve."""
    print_header("Map", *(f"`{method}` (s)" for method in _LINES))
    team = [mgsp.Robot(name=str(number), start=(1, 1)) for number in range(3)]
    figure = Figure(figsize=(16, 3.1 * len(_SEARCHED)), layout="constrained")
    for (*maps, curves), name in zip(figure.subplots(len(_SEARCHED), 4), _SEARCHED, strict=True):
        map, times = mgsp.read_map(_MAPS / name), []
        for axes, (method, line) in zip(maps, _LINES.items(), strict=True):
            plan = mgsp.plan_search(map, team, mgsp.Settings(method=method))
            times.append(f"{plan.expected_time:.1f}")
            plot_plan(axes, plan)
            axes.set(title=f"{method}: {times[-1]} s expected", xticks=[], yticks=[])
            curves.plot(*plan.curve.T, line, color="black", label=method)
        curves.set(xlabel="time (s)", ylabel="probability of having seen it", ylim=(0, 1.01))
        curves.legend(loc="lower right")
        print_row(name, *times)
    pictures.mkdir(parents=True, exist_ok=True)
    figure.savefig(pictures / "three-methods.png", dpi=90, bbox_inches="tight")
