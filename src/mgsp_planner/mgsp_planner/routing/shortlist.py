"""Rows that keep the few cheapest of the items offered to them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import Floats, inline_kernel

NOTHING = -1


class Shortlists(NamedTuple):
    """Each row's `items` and their `costs`, cheapest first, and padded with `NOTHING`."""

    items: NDArray[np.int64]
    costs: Floats


def empty_shortlists(rows: int, length: int) -> Shortlists:
    """Return `rows` shortlists with room for `length` items each."""
    shape = (rows, length)
    return Shortlists(np.full(shape, NOTHING, dtype=np.int64), np.full(shape, math.inf))


@inline_kernel
def clear(lists: Shortlists, row: int) -> None:
    """Empty one row."""
    for rank in range(lists.items.shape[1]):
        lists.items[row, rank] = NOTHING
        lists.costs[row, rank] = math.inf


@inline_kernel
def offer(lists: Shortlists, row: int, item: int, cost: float) -> None:
    """Keep `item` if it is among the cheapest of its row. The earlier offer wins a tie."""
    rank = lists.items.shape[1] - 1
    if cost >= lists.costs[row, rank]:
        return
    while rank and cost < lists.costs[row, rank - 1]:
        lists.items[row, rank] = lists.items[row, rank - 1]
        lists.costs[row, rank] = lists.costs[row, rank - 1]
        rank -= 1
    lists.items[row, rank] = item
    lists.costs[row, rank] = cost
