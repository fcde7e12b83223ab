"""Random numbers inside kernels, by Steele, Lea and Flood's SplitMix64.

Each thread carries its own generator, so a seed gives the same result on any number of cores.
"""

import math

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import inline_kernel, wide

Rng = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIXER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIXER = np.uint64(0x94D049BB133111EB)
# A rise of this many temperatures is accepted once in 160,000 tries, so it is not worth a random
# number.
_HOPELESS = 12.0


def new_rng(*seed: int) -> Rng:
    """Return a generator whose numbers depend on all the numbers of `seed`."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline_kernel
def next_bits(rng: Rng) -> int:
    """Return 63 random bits."""
    rng[0] += _STEP
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIXER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIXER
    return wide((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@inline_kernel
def below(rng: Rng, count: int) -> int:
    """Return a whole number from 0 to `count` - 1."""
    return ((next_bits(rng) >> 32) * count) >> 31


@inline_kernel
def uniform(rng: Rng) -> float:
    """Return a number above 0 and below 1."""
    return ((next_bits(rng) >> 11) + 0.5) * 2.0**-52


@inline_kernel
def accepts(rng: Rng, rise: float, temperature: float) -> bool:
    """Decide on a move that adds `rise` to the cost, by the Metropolis rule."""
    return rise <= 0 or (
        rise < _HOPELESS * temperature and rise < -temperature * math.log(uniform(rng))
    )
