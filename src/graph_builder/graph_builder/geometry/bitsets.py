"""Sets of samples as bits, 64 to a word, and the set that each of many places sees."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.visibility import VisibilityIndex, index_targets, look
from graph_builder.geometry.walls import Walls, point_at
from graph_builder.kernels import Flags, Floats, Indices, core_count, inline_kernel, kernel
from graph_builder.kernels.numba_import import numba
from graph_builder.kernels.references import by_reference

Bits = NDArray[np.uint64]
WORD = 64
_PLACES_AT_ONCE = 1024


@by_reference
class Views(NamedTuple):
    """Place `p` sees the bits `masks[k]` of word `words[k]`, for k in `first[p]:first[p + 1]`.

    Samples are ordered by place, so a view touches few words.
    """

    first: Indices
    words: NDArray[np.uint32]
    masks: Bits


def to_bits(flags: Flags) -> Bits:
    """Return `flags` as words. The bits that fill the last word are set."""
    padded = np.r_[flags, np.ones(-len(flags) % WORD, dtype=bool)]
    return np.packbits(padded, bitorder="little").view("<u8").astype(np.uint64)


def seen_by_any(views: Views, chosen: Flags, samples: int) -> Flags:
    """Tell for each sample whether one of the `chosen` places sees it."""
    union = np.zeros(-(-samples // WORD), dtype="<u8")
    entries = np.repeat(chosen, np.diff(views.first))
    np.bitwise_or.at(union, views.words[entries], views.masks[entries])
    return np.unpackbits(union.view(np.uint8), count=samples, bitorder="little").astype(bool)


def views_from(walls: Walls, places: Floats, samples: Floats, sensor_range: float) -> Views:
    """Return which of the `samples` each of the `places` sees."""
    shared = index_targets(walls, samples, sensor_range)
    word_count = -(-len(samples) // WORD)

    def views_of(batch: Floats) -> Views:
        index = shared._replace(hidden_by=shared.hidden_by.copy(), horizon=shared.horizon.copy())
        room = len(batch) * word_count
        views = Views(
            np.zeros(len(batch) + 1, np.int32), np.empty(room, np.uint32), np.empty(room, np.uint64)
        )
        found, bits = np.empty(len(samples), np.int32), np.zeros(word_count, np.uint64)
        _fill(views, index, batch, found, bits)
        used = views.first[-1]
        return Views(views.first, views.words[:used], views.masks[:used])

    with ThreadPoolExecutor(core_count()) as pool:
        batches = np.array_split(places, len(places) // _PLACES_AT_ONCE + 1)
        # The C library keeps each thread's memory apart, so the copies are made in this one,
        # which can use their room again.
        parts = [joined(part) for part in pool.map(views_of, batches)]
    return joined(*parts)


def joined(*parts: Views) -> Views:
    """Return the views of the places of all `parts`, one after another."""
    first = np.r_[0, np.concatenate([np.diff(part.first) for part in parts]).cumsum()]
    words = np.concatenate([part.words for part in parts])
    return Views(first.astype(np.int32), words, np.concatenate([part.masks for part in parts]))


def selected(views: Views, places: NDArray[np.int64]) -> Views:
    """Return the views of the places with these numbers, in that order."""
    sizes = np.diff(views.first)[places]
    first = np.r_[0, sizes.cumsum()]
    entries = np.repeat(views.first[places] - first[:-1], sizes) + np.arange(first[-1])
    return Views(first.astype(np.int32), views.words[entries], views.masks[entries])


def narrowed(views: Views, keep: Callable[[Indices, Indices], Flags]) -> Views:
    """Return `views` with only the sightings that `keep` approves, given places and samples."""
    masks, count = views.masks.copy(), len(views.first) - 1
    for first in range(0, count, _PLACES_AT_ONCE):
        last = min(first + _PLACES_AT_ONCE, count)
        own = masks[views.first[first] : views.first[last]]
        places, samples = np.empty((2, _count_bits(own)), np.int32)
        _list_sightings(views, first, last, places, samples)
        _drop_sightings(own, np.ascontiguousarray(keep(places, samples)))
    used = masks != 0
    firsts = np.r_[0, used.cumsum()][views.first].astype(np.int32)
    return Views(firsts, views.words[used], masks[used])


@numba.extending.intrinsic
def _ctpop(context: Any, word: Any) -> Any:
    return numba.int64(numba.uint64), lambda _, builder, __, values: builder.ctpop(values[0])


# Counts the set bits of a word with the processor's own instruction, in kernels only.
popcount = cast(Callable[[Any], int], _ctpop)


@inline_kernel
def count_new(views: Views, place: int, seen: Bits) -> int:
    """Return how many samples `place` sees that are not yet `seen`."""
    count = 0
    for entry in range(views.first[place], views.first[place + 1]):
        count += popcount(views.masks[entry] & ~seen[views.words[entry]])
    return count


@kernel
def _fill(views: Views, index: VisibilityIndex, places: Floats, found: Indices, bits: Bits) -> None:
    used = 0
    for place in range(len(places)):
        for sample in found[: look(index, point_at(places, place), found)]:
            word = sample // WORD
            if not bits[word]:
                views.words[used] = word
                used += 1
            bits[word] |= np.uint64(1) << np.uint64(sample % WORD)
        for entry in range(views.first[place], used):
            views.masks[entry] = bits[views.words[entry]]
            bits[views.words[entry]] = 0
        views.first[place + 1] = used


@kernel
def _count_bits(masks: Bits) -> int:
    count = 0
    for mask in masks:
        count += popcount(mask)
    return count


@kernel
def _list_sightings(views: Views, first: int, last: int, places: Indices, samples: Indices) -> None:
    count, one = 0, np.uint64(1)
    for place in range(first, last):
        for entry in range(views.first[place], views.first[place + 1]):
            bits = views.masks[entry]
            while bits:
                places[count] = place
                samples[count] = WORD * views.words[entry] + popcount(~bits & (bits - one))
                count, bits = count + 1, bits & (bits - one)


@kernel
def _drop_sightings(masks: Bits, kept: Flags) -> None:
    count, one = 0, np.uint64(1)
    for entry, mask in enumerate(masks):
        bits = mask
        while bits:
            rest = bits & (bits - one)
            if not kept[count]:
                masks[entry] ^= bits ^ rest
            count, bits = count + 1, rest
