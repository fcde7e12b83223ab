"""Where curves and ticks lie in the chart of the probability of having seen the object."""

import math

import numpy as np

from graph_builder.kernels import Floats

# Where the plot lies in the chart's own units.
LEFT, RIGHT, TOP, BOTTOM = 46, 390, 10, 200


def ticks_of(seconds: float) -> list[tuple[float, float]]:
    """Return round times and their places, for a plot of so many `seconds`."""
    unit = 10 ** math.floor(math.log10(seconds / 6))
    step = next(unit * factor for factor in (1, 2, 5, 10) if seconds / (unit * factor) <= 6)
    return [(time, _across(time, seconds)) for time in np.arange(0, seconds + 1e-9, step).tolist()]


def points_of(curve: Floats, seconds: float) -> str:
    """Return rows of a time and a probability as an SVG polyline takes them."""
    return " ".join(
        f"{_across(time, seconds)},{BOTTOM - (BOTTOM - TOP) * fraction:.1f}"
        for time, fraction in curve.tolist()
        if time <= seconds
    )


def _across(time: float, seconds: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * time / seconds, 1)
