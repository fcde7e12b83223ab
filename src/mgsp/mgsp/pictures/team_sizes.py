"""Draws how a search speeds up with the size of its team."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mgsp.pictures import drawing
from mgsp.pictures.palette import EARLIER, colour_of
from mgsp_planner.model.score import Score

_MOST_LABELS = 12


def draw_team_sizes(scores: Sequence[Score], file: Path) -> None:
    """Save a plot of the `scores` of teams of one robot, two and so on."""
    figure = Figure((7, 4.4), layout="constrained")
    axes, sizes = figure.subplots(), np.arange(1, len(scores) + 1)
    expected = np.array([score.expected_time for score in scores])
    nearly = np.array([score.time_to_90 for score in scores], dtype=float)
    axes.plot(sizes, expected, "o-", color=colour_of(0), label="Expected time")
    axes.plot(sizes, nearly, "s--", color=colour_of(1), label="Until 90% is seen")
    axes.plot(sizes, expected[0] / sizes, ":", color=EARLIER, label="One robot's time ÷ robots")
    for size, time in zip(sizes, expected if len(scores) <= _MOST_LABELS else [], strict=False):
        axes.annotate(
            f"{time:.3g}" if time < 100 else f"{time:.0f}",
            (size, time),
            (5, 5),
            textcoords="offset points",
        )
    axes.set(xlabel="Robots", ylabel="Seconds", ylim=(0, None), xlim=(0.6, len(scores) + 0.6))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    drawing.save(figure, file)
