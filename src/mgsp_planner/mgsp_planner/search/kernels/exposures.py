"""What detectors that may miss are exposed to, worked out for sixteen samples at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.bitsets import WORD, Views
from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import Sector
from graph_builder.kernels import Flags, Floats, inline_kernel, kernel, wide
from graph_builder.kernels.lanes import (
    LANES,
    Lanes,
    load,
    look_up,
    only,
    save,
    spread,
    total,
    where_below,
)
from graph_builder.kernels.references import by_reference

Singles = NDArray[np.float32]
# A stored chance of 1.
CERTAIN = 65535.0
BLOCKS_A_WORD = WORD // LANES
# Rates are looked up in so many rings of equal area.
_RINGS = 512
# Detections a second. A sure detector has this rate, and has it for an instant at least.
_SURE_RATE, _INSTANT = 1e9, 1e-6
# Beyond this exposure, a stored chance is 1.
_AMPLE = 12.0
_ALL_LANES = np.uint64(2**LANES - 1)


@by_reference
class Exposures(NamedTuple):
    """The samples at `xs` and `ys` from an `origin`, and each robot's `rates` in its rings.

    The exposure of the look under way is `pending`. The first `filled` of the `blocks` have some,
    and are `listed`. That look `began` at a time on its leg.
    """

    origin: tuple[float, float]
    xs: Singles
    ys: Singles
    rates: Singles
    rings_a_square: Floats
    pending: Singles
    blocks: NDArray[np.uint32]
    listed: Flags
    filled: NDArray[np.int64]
    began: Floats


def padded(values: Floats) -> Singles:
    """Return a value for each sample, with zeros to fill the last word."""
    return np.r_[values, np.zeros(-len(values) % WORD)].astype(np.float32)


def new_exposures(samples: Floats, sensors: Sequence[Sensor]) -> Exposures:
    """Return room for one thread to expose the `samples` to the robots' `sensors`."""
    x, y = samples[0].tolist() if len(samples) else (0.0, 0.0)
    xs, ys = padded(samples[:, 0] - x), padded(samples[:, 1] - y)
    # One more ring holds all that is out of range.
    middles = np.sqrt((np.arange(_RINGS + 1) + 0.5) / _RINGS)
    return Exposures(
        (x, y),
        xs,
        ys,
        np.fmin([sensor.rates_at(middles * sensor.range) for sensor in sensors], _SURE_RATE).astype(
            "f4"
        ),
        np.array([_RINGS / sensor.range**2 for sensor in sensors]),
        np.zeros_like(xs),
        np.zeros(len(xs) // LANES, np.uint32),
        np.zeros(len(xs) // LANES, bool),
        np.zeros(1, np.int64),
        np.zeros(1),
    )


@kernel
def add_exposure(
    exposures: Exposures, views: Views, robot: int, node: int, sector: Sector, seconds: float
) -> int:
    """Expose what `node` sees in `sector` for so many `seconds`. Return how many blocks that is."""
    lasting, work = spread(max(seconds, _INSTANT)), 0
    for entry in range(views.first[node], views.first[node + 1]):
        block, bits = BLOCKS_A_WORD * wide(views.words[entry]), views.masks[entry]
        while bits:
            if bits & _ALL_LANES:
                exposure = only(_rates(exposures, robot, block, sector), bits) * lasting
                save(exposures.pending, block, load(exposures.pending, block) + exposure)
                if not exposures.listed[block]:
                    exposures.listed[block], exposures.blocks[exposures.filled[0]] = True, block
                    exposures.filled[0] += 1
                work += 1
            block, bits = block + 1, bits >> np.uint64(LANES)
    return work


@inline_kernel
def take_chances(exposures: Exposures, block: int) -> Lanes:
    """Return the chances of detection that a block's pending exposure gives, and clear that."""
    exposure = load(exposures.pending, block)
    save(exposures.pending, block, spread(0))
    exposures.listed[block] = False
    # Four terms of the series give exp(x / 8), whose eighth power is off by under 0.2% up to x = 3.
    part, one = _least(exposure, spread(_AMPLE)) * spread(1 / 8), spread(1)
    root = one + part * (one + part * (spread(1 / 2) + part * spread(1 / 6)))
    for _ in range(3):
        root = root * root
    return where_below(exposure, spread(_AMPLE), one - one / root, one)


@kernel
def pending_gain(exposures: Exposures, missed: Singles) -> float:
    """Return how much of what is `missed` the pending exposure would detect, and clear it."""
    gain = spread(0)
    for block in exposures.blocks[: exposures.filled[0]]:
        gain = gain + load(missed, block) * take_chances(exposures, wide(block))
    exposures.filled[0] = 0
    return total(gain)


@inline_kernel
def _rates(exposures: Exposures, robot: int, block: int, sector: Sector) -> Lanes:
    across = load(exposures.xs, block) - spread(sector.viewpoint[0] - exposures.origin[0])
    up = load(exposures.ys, block) - spread(sector.viewpoint[1] - exposures.origin[1])
    square, zero = across * across + up * up, spread(0)
    ring = _least(square * spread(exposures.rings_a_square[robot]), spread(_RINGS))
    rates = look_up(exposures.rates[robot], ring)
    if sector.cosine <= -1:
        return rates
    along = across * spread(sector.ahead[0]) + up * spread(sector.ahead[1])
    signed = along * where_below(along, zero, zero - along, along)
    return where_below(signed, square * spread(sector.cosine * abs(sector.cosine)), zero, rates)


@inline_kernel
def _least(left: Lanes, right: Lanes) -> Lanes:
    return where_below(left, right, left, right)
