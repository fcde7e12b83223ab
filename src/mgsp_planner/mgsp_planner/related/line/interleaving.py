"""The shortest round trip through some chains, by the paper's dynamic programme (Algorithm 3).

A state says how many stops of each chain are done. It is stored as one integer, with a digit for
each chain. The table holds the least distance for each state and each chain whose latest stop the
vehicle may be standing at.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, LongIndices, inline_kernel, kernel
from mgsp_planner.related.line.stops import Chain, Line

MOST_ENTRIES = 50_000_000  # The table then takes 400 MB.


class _Table(NamedTuple):
    places: Floats  # by chain and count of stops done: the latest one's position, or the start
    lengths: LongIndices  # by chain
    strides: LongIndices  # by chain: what one more of its stops adds to a state
    distances: Floats  # by state and chain


def table_entries(lengths: Sequence[int]) -> int:
    """Return the size of the table for chains of these `lengths`."""
    return len(lengths) * math.prod(length + 1 for length in lengths)


def interleave(line: Line, chains: Sequence[Chain]) -> list[str]:
    """Return the stops of `chains` in the shortest order that keeps the order of each."""
    if len(chains) < 2:
        return [stop for chain in chains for stop in chain]
    lengths = np.array([len(chain) for chain in chains], np.int64)
    places = np.zeros((len(chains), lengths.max() + 1))
    for row, chain in zip(places, chains, strict=True):
        row[: len(chain) + 1] = line.route(chain)[:-1]
    strides = np.cumprod(np.append(1, lengths + 1))
    table = _Table(places, lengths, strides[:-1], np.full((strides[-1], len(chains)), math.inf))
    _fill(table, np.zeros_like(lengths))
    served = np.empty(lengths.sum(), np.int64)
    _trace_back(table, lengths.copy(), served)
    waiting = [iter(chain) for chain in chains]
    return [next(waiting[chain]) for chain in served.tolist()]


@inline_kernel
def _best_origin(table: _Table, state: int, done: LongIndices, goal: float) -> tuple[float, int]:
    """Return the least distance through `state` to `goal`, and the chain to come from."""
    best_distance, best_chain = math.inf, 0
    for chain in range(len(done)):
        distance = table.distances[state, chain] + abs(goal - table.places[chain, done[chain]])
        if distance < best_distance:
            best_distance, best_chain = distance, chain
    return best_distance, best_chain


@kernel
def _fill(table: _Table, done: LongIndices) -> None:
    """Take every step out of every state. `done` counts along as the state's digits, from zero."""
    table.distances[0, 0] = 0.0
    for state in range(len(table.distances) - 1):
        for chain in range(len(done)):
            if done[chain] < table.lengths[chain]:
                goal = table.places[chain, done[chain] + 1]
                distance = _best_origin(table, state, done, goal)[0]
                table.distances[state + table.strides[chain], chain] = distance
        digit = 0
        while done[digit] == table.lengths[digit]:
            done[digit] = 0
            digit += 1
        done[digit] += 1


@kernel
def _trace_back(table: _Table, done: LongIndices, served: LongIndices) -> None:
    """Note the chain that is `served` at each step, going back from the return to the start."""
    state, goal = len(table.distances) - 1, table.places[0, 0]
    for step in range(len(served) - 1, -1, -1):
        chain = _best_origin(table, state, done, goal)[1]
        served[step] = chain
        goal = table.places[chain, done[chain]]
        state -= table.strides[chain]
        done[chain] -= 1
