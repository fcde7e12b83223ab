"""The chance of detection in each band of distance, and how far the data bear it out."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.stats import binom, binomtest

from graph_builder.geometry.sensors import DetectionTable
from mgsp.calibration.trials import Trials
from mgsp_base.errors import InputError
from mgsp_base.limits import require_at_most

# A band is thin if its 95% interval is wider than this.
_WIDEST_INTERVAL = 0.35
_MOST_BANDS = 200
_LEAST_CHANCE = 0.001
# How seldom false alarms may pass for the object in a band.
_BY_CHANCE = 0.001


class Band(NamedTuple):
    """From `near` to `far` metres, so many `seconds` in view had so many `hits`.

    They lie at a mean `distance`. The chance is between `low` and `high`, by Wilson's 95% interval.
    False alarms alone would make hits of the share `background`, which no chance includes.
    """

    near: float
    far: float
    distance: float
    seconds: int
    hits: int
    low: float
    high: float
    background: float = 0.0

    @property
    def share(self) -> float:
        """The share of the seconds in which the object itself was detected."""
        return _without(self.background, self.hits / self.seconds)

    @property
    def is_thin(self) -> bool:
        """Whether there are too few seconds to tell the chance."""
        return self.high - self.low > _WIDEST_INTERVAL

    @property
    def chance(self) -> float:
        """The share of hits, or in a thin band the least that the data allow.

        A table that is too low only makes a search longer. No count of hits proves a chance of 1.
        """
        share = self.hits / (self.seconds + (self.hits == self.seconds))
        return self.low if self.is_thin else _without(self.background, share)


def _without(background: float, share: float) -> float:
    """Return the chance that, together with independent false alarms, gives a `share` of hits."""
    return (share - background) / (1 - background) if share > background else 0.0


def bands_of(trials: Trials, width: float) -> list[Band]:
    """Return bands of this `width`, from 0 up to the last that shows the object, and one beyond."""
    distances, is_hit = trials.distances[trials.is_in_view], trials.is_hit[trials.is_in_view]
    if not is_hit.any():
        raise InputError(
            "the object is never detected in a whole second in view; check its place, the field "
            "of view and the map"
        )
    last = distances[is_hit].max() // width + 2
    advice = "check that the poses and the object are in metres, or give a wider --step"
    require_at_most("bands of distance", last, _MOST_BANDS, advice)
    bands, background = [], trials.background or 0.0
    for number in range(int(last)):
        near, far = number * width, (number + 1) * width
        inside = distances // width == number
        if seconds := int(inside.sum()):
            hits, distance = int(is_hit[inside].sum()), float(distances[inside].mean())
            interval = binomtest(hits, seconds).proportion_ci(method="wilson")
            low, high = (_without(background, float(end)) for end in interval)
            bands.append(Band(near, far, distance, seconds, hits, low, high, background))
        else:
            bands.append(Band(near, far, (near + far) / 2, 0, 0, 0.0, 1.0))
    shown = [number for number, band in enumerate(bands) if _shows_object(band)]
    if not shown:
        raise InputError(
            f"the detector also reports the object in {background:.0%} of the seconds in "
            "which it is out of view, and hardly more in view; take away what looks like it, or "
            "give a higher --min-score"
        )
    return bands[: shown[-1] + 2]


def _shows_object(band: Band) -> bool:
    """Tell whether a band has more hits than false alarms would give."""
    return bool(binom.sf(band.hits - 1, band.seconds, band.background) < _BY_CHANCE)


def table_of(bands: list[Band]) -> DetectionTable:
    """Return a row for each band that has data, up to the last that shows the object."""
    rows = {round(band.distance, 2): round(band.chance, 3) for band in bands[:-1] if band.seconds}
    if max(rows.values()) < _LEAST_CHANCE:
        raise InputError("the object is hardly ever detected; check its class and the score")
    return tuple(rows.items())


def thin_stretches(bands: list[Band]) -> list[str]:
    """Return where the data are too thin, and what the table says there."""
    notes, first = [], next(band for band in bands if band.seconds)
    for (is_thin, has_data), group in groupby(bands, lambda band: (band.is_thin, band.seconds > 0)):
        stretch = list(group)
        where = f"From {stretch[0].near:g} to {stretch[-1].far:g} m"
        if is_thin and has_data:
            seconds = np.sum([band.seconds for band in stretch])
            notes.append(f"{where} there are only {seconds} s; the table has the least they allow")
        elif stretch[-1] is bands[-1] and is_thin:
            notes.append(
                f"{where} there are no data; the detector may reach further than the table"
            )
        elif is_thin:
            guess = "level" if stretch[-1].far <= first.near else "a straight line"
            notes.append(f"{where} there are no data; the table is {guess} there")
    return notes
