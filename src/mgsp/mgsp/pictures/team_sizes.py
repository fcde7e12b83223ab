"""Draws how a search speeds up with the size of its team."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mgsp.pictures import drawing
from mgsp.pictures.palette import EARLIER, colour_of
from mgsp_planner.model.headline import headline
from mgsp_planner.model.plan import Plan

_MOST_LABELS = 12


def draw_team_sizes(plans: Sequence[Plan], file: Path) -> None:
    """Save a plot of the `plans` of teams of one robot, two and so on."""
    figure = Figure((7, 4.4), layout="constrained")
    axes, sizes = figure.subplots(), np.arange(1, len(plans) + 1)
    expected = np.array([plan.expected_time for plan in plans])
    nearly = np.array([plan.time_to_90 for plan in plans], dtype=float)
    axes.plot(sizes, expected, "o-", color=colour_of(0), label="Expected time")
    if any(waits := [plan.start_wait or 0.0 for plan in plans]):
        label = "With the wait at a shared start"
        axes.plot(sizes, expected + waits, "^-.", color=colour_of(2), label=label)
    axes.plot(sizes, nearly, "s--", color=colour_of(1), label="Until 90% is seen")
    axes.plot(sizes, expected[0] / sizes, ":", color=EARLIER, label="One robot's time ÷ robots")
    for size, time in zip(sizes, expected if len(plans) <= _MOST_LABELS else [], strict=False):
        axes.annotate(
            f"{time:.3g}" if time < 100 else f"{time:.0f}",
            (size, time),
            (-4, -14),
            ha="right",
            textcoords="offset points",
        )
    axes.set(xlabel="Robots", ylabel="Seconds", ylim=(0, None), xlim=(0.6, len(plans) + 0.6))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    chances = [plan.probability_of_detection for plan in plans]
    least = f"{min(chances):.1%} to " if f"{min(chances):.1%}" != f"{max(chances):.1%}" else ""
    axes.set_title(least + headline(max(chances)))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    drawing.save(figure, file)
