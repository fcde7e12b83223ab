"""The chance of detection in each band of distance, and how far the data bear it out."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.stats import binomtest

from graph_builder.geometry.visibility import DetectionTable
from mgsp.calibration.drive import Trials
from mgsp_base.errors import InputError
from mgsp_base.limits import require_at_most

# A band is thin if its 95% interval is wider than this.
_WIDEST_INTERVAL = 0.35
_MOST_BANDS = 200
_LEAST_CHANCE = 0.001


class Band(NamedTuple):
    """From `near` to `far` metres, so many `seconds` in view had so many `hits`.

    They lie at a mean `distance`. The chance is between `low` and `high`, by Wilson's 95% interval.
    """

    near: float
    far: float
    distance: float
    seconds: int
    hits: int
    low: float
    high: float

    @property
    def is_thin(self) -> bool:
        """Whether there are too few seconds to tell the chance."""
        return self.high - self.low > _WIDEST_INTERVAL

    @property
    def chance(self) -> float:
        """The share of hits, or in a thin band the least that the data allow.

        A table that is too low only makes a search longer. No count of hits proves a chance of 1.
        """
        return (
            self.low if self.is_thin else self.hits / (self.seconds + (self.hits == self.seconds))
        )


def bands_of(trials: Trials, width: float) -> list[Band]:
    """Return bands of this `width`, from 0 up to the last with a hit and one beyond."""
    if not len(trials.hits):
        raise InputError(
            "the object is never in view for a whole second; check its place, the field of view, "
            "and that times are in seconds"
        )
    if not trials.hits.any():
        raise InputError("the object is never detected; check its place, its class and the score")
    last = trials.distances[trials.hits].max() // width + 2
    require_at_most("bands of distance", last, _MOST_BANDS, "give a wider --step")
    bands = []
    for number in range(int(last)):
        near, far = number * width, (number + 1) * width
        inside = trials.distances // width == number
        if seconds := int(inside.sum()):
            hits, distance = int(trials.hits[inside].sum()), float(trials.distances[inside].mean())
            low, high = binomtest(hits, seconds).proportion_ci(method="wilson")
            bands.append(Band(near, far, distance, seconds, hits, float(low), float(high)))
        else:
            bands.append(Band(near, far, (near + far) / 2, 0, 0, 0.0, 1.0))
    return bands


def table_of(bands: list[Band]) -> DetectionTable:
    """Return a row for each band that has data, up to the last with a hit."""
    rows = {round(it.distance, 2): round(it.chance, 3) for it in bands[:-1] if it.seconds}
    if max(rows.values()) < _LEAST_CHANCE:
        raise InputError("the object is hardly ever detected; check its class and the score")
    return tuple(rows.items())


def thin_stretches(bands: list[Band]) -> list[str]:
    """Return where the data are too thin, and what the table says there."""
    notes, first = [], next(it for it in bands if it.seconds)
    for (is_thin, has_data), group in groupby(bands, lambda it: (it.is_thin, it.seconds > 0)):
        stretch = list(group)
        where = f"From {stretch[0].near:g} to {stretch[-1].far:g} m"
        if is_thin and has_data:
            seconds = np.sum([it.seconds for it in stretch])
            notes.append(f"{where} there are only {seconds} s; the table has the least they allow")
        elif stretch[-1] is bands[-1] and is_thin:
            notes.append(
                f"{where} there are no data; the detector may reach further than the table"
            )
        elif is_thin:
            guess = "level" if stretch[-1].far <= first.near else "a straight line"
            notes.append(f"{where} there are no data; the table is {guess} there")
    return notes
