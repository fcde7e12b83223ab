"""Warns of greys in a map's image that its owner may mean differently from how they are read."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from graph_builder.maps.formats.images import Greys
from graph_builder.maps.occupancy import MOST_FREE, UNKNOWN, is_large_beside
from mgsp_base.errors import InputError
from mgsp_base.notices import notify

# What the map saver writes for unknown cells.
SAVERS_GREY = 205
# Of an image's pixels. Fewer are only the soft edges of a drawing.
_SOME, _MANY = 0.001, 0.02
# Greys that differ by less look alike, and may be a JPEG's noise.
_DISTINCT = 8
_WHERE = "in a scenario or a launch"


def notify_of_idle_greys(
    unknown: Sequence[int], counts: NDArray[np.intp], by_grey: NDArray[np.int8]
) -> None:
    """Warn of each grey that is to be `unknown`, if that changes nothing."""
    for grey in unknown:
        if not counts[grey] or by_grey[grey] == UNKNOWN:
            why = "it is unknown already" if counts[grey] else "no pixel has it"
            notify(f"taking grey {grey} for unknown changes nothing, as {why}")


def notify_of_savers_grey(counts: NDArray[np.intp], by_grey: NDArray[np.int8]) -> None:
    """Say that the map saver's grey is unknown here, although Nav2 takes it for free."""
    fraction = counts[SAVERS_GREY] / max(counts.sum(), 1)
    mend = f"If they are floor, give --no-grey-is-unknown (grey_is_unknown: false {_WHERE})"
    if fraction and not counts[(by_grey >= 0) & (by_grey <= MOST_FREE)].any():
        raise InputError(f"its only free pixels are grey 205, which stands for unknown. {mend}")
    if fraction > _SOME:
        notify(
            f"{fraction:.1%} of its pixels are grey 205, which the map saver writes for unknown "
            f"space. They are not searched, although its thresholds make them free for Nav2. {mend}"
        )


def notify_of_doubtful_greys(
    greys: Greys,
    counts: NDArray[np.intp],
    by_grey: NDArray[np.int8],
    chosen: Sequence[int],
    negate: bool,
) -> None:
    """Warn of unknown space that reads as free, and of floor that reads as unknown.

    `counts` and `by_grey` hold each grey's pixels and occupancy. The `chosen` ones are as meant.
    """
    is_free, fractions = (by_grey >= 0) & (by_grey <= MOST_FREE), counts / greys.values.size
    common = np.flatnonzero(is_free & (fractions > _MANY))
    darkness = np.arange(256) / 255 if negate else 1 - np.arange(256) / 255
    if len(common):
        floor = common[darkness[common].argmin()]
        others = common[(np.abs(common - floor) >= _DISTINCT) & (common != SAVERS_GREY)]
        if len(others):
            grey = others[counts[others].argmax()]
            notify(
                f"{fractions[grey]:.1%} of its pixels are grey {grey}, which reads as free like "
                f"the floor's {floor}. If that is unknown space, give --unknown-grey {grey} "
                f"(unknown_grey {_WHERE}), or a --free-threshold below {darkness[grey]:.3f}"
            )
    is_between = by_grey == UNKNOWN
    # The oldest savers wrote 206 and 128.
    is_between[[*chosen, SAVERS_GREY, SAVERS_GREY + 1, 127, 128]] = False
    if counts[is_between].any() and is_large_beside(
        is_between[greys.values], is_free[greys.values]
    ):
        grey = np.where(is_between, counts, 0).argmax()
        notify(
            f"{fractions[is_between].sum():.1%} of its pixels, most of them grey {grey}, lie "
            "between the thresholds, so they count as unknown and are not searched. If they are "
            f"floor, give a --free-threshold above {darkness[grey]:.3f} (free_threshold {_WHERE})"
        )
    if (translucent := 1 - greys.opaque.mean()) > _MANY:
        notify(
            f"{translucent:.1%} of its pixels are not opaque, so they count as unknown, as in "
            "Nav2. If they are floor, save the image without transparency"
        )
