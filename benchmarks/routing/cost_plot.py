"""Cost against time, with a panel for each case and a line for each solver."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.routing.cases import Case, gap
from benchmarks.routing.runs import Run

_COLOURS = {"auto": "#0072b2", "paper": "#009e73", "LKH-3": "#d55e00", "OR-Tools": "#cc79a7"}
_GAP_TICKS = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


def draw_costs(panels: dict[Case, dict[str, Run]], file: Path) -> None:
    """Draw unweighted cases in the top row and weighted ones below."""
    ordered = sorted(panels, key=lambda case: (case.weighted, case.size))
    columns = len(ordered) // 2
    figure = Figure(figsize=(1 + 3.6 * columns, 6.4), layout="constrained")
    for axes, case in zip(figure.subplots(2, columns, squeeze=False).flat, ordered, strict=True):
        best = min(run.cost for run in panels[case].values())
        for name, run in panels[case].items():
            seconds, costs = zip(*run.trace, (run.seconds, run.cost), strict=True)
            gaps = [gap(cost, best) for cost in costs]
            axes.step(seconds, gaps, ".-", where="post", color=_COLOURS[name], label=name, ms=3)
        axes.set_title(f"{case}, {'weighted' if case.weighted else 'unweighted'}")
        axes.set_xscale("log")
        axes.set_yscale("symlog", linthresh=2, linscale=0.5)
        top = 1.3 * axes.get_ylim()[1]
        axes.set_yticks(_GAP_TICKS, map(str, _GAP_TICKS))
        axes.set_ylim(-0.2, top)
        axes.grid(alpha=0.3)
        axes.legend(loc="lower left")
    figure.supxlabel("Seconds on one core")
    figure.supylabel("Per cent above the best cost seen")
    file.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(file, dpi=110)
