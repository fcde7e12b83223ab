"""Several methods' paths side by side, with their curves of probability over time."""

from pathlib import Path

from matplotlib.figure import Figure

from mgsp import Plan
from mgsp.picture import plot_plan

_STYLES = (":", "--", "-")


def draw_comparison(searches: list[dict[str, Plan]], file: Path) -> None:
    """Draw a row for each search, which has a plan for each of three methods."""
    lefts, bottoms, rights, tops = zip(
        *(next(iter(plans.values())).map.free.bounds for plans in searches), strict=True
    )
    heights = [
        max((t - b) / (r - x), 0.7) for x, b, r, t in zip(lefts, bottoms, rights, tops, strict=True)
    ]
    figure = Figure(figsize=(16, 4.1 * sum(heights)), layout="constrained")
    grid = figure.subplots(len(searches), 4, squeeze=False, height_ratios=heights)
    for (*maps, curves), plans in zip(grid, searches, strict=True):
        for axes, style, (method, plan) in zip(maps, _STYLES, plans.items(), strict=True):
            plot_plan(axes, plan)
            axes.set(title=f"{method}: {plan.expected_time:.1f} s expected", xticks=[], yticks=[])
            curves.plot(*plan.curve.T, style, color="black", label=method)
        curves.set(xlabel="time (s)", ylabel="probability of having seen it", ylim=(0, 1.01))
        curves.legend(loc="lower right")
    file.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(file, dpi=90)
