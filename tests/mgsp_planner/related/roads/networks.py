"""Road networks as lists of (from, to, length, level), and slow, obvious answers about them."""

import math
from itertools import combinations, permutations, product

import numpy as np


def paper_roads(length_of, levels=4):
    """The paper's network. Four places are joined to each other by roads of level 1. At each
    further level, every place so far is joined likewise to three new ones. The depot is "0".
    """
    roads, size = [], 1
    for level in range(1, levels + 1):
        for common in range(size):
            four = [common, *range(size + 3 * common, size + 3 * common + 3)]
            roads += [(str(a), str(b), length_of(level), level) for a, b in combinations(four, 2)]
        size *= 4
    return roads


def uneven_roads(rng, size, levels=4):
    """A random tree with shortcuts, roads of no length, and wide roads behind narrow ones."""
    pairs = [(int(rng.integers(place)), place) for place in range(1, size)]
    pairs += [sorted(rng.choice(size, 2, replace=False).tolist()) for _ in range(size // 2)]
    roads = {(a, b, int(rng.integers(1, levels + 1))): rng.integers(40) / 10 for a, b in pairs}
    return [(str(a), str(b), length, level) for (a, b, level), length in roads.items()]


def direct_lengths(roads, level):
    """The shortest single road between two places that a vehicle of `level` fits."""
    lengths = {}
    for a, b, length, own_level in roads:
        if own_level <= level:
            lengths[a, b] = lengths[b, a] = min(length, lengths.get((a, b), math.inf))
    return lengths


def floyd_warshall(roads, level):
    names = sorted({name for road in roads for name in road[:2]})
    direct = direct_lengths(roads, level)
    table = np.array([[direct.get((a, b), math.inf) for b in names] for a in names])
    np.fill_diagonal(table, 0)
    for via in range(len(names)):
        table = np.minimum(table, table[:, via, None] + table[via])
    return dict(zip(product(names, names), table.ravel().tolist(), strict=True))


def shortest_tour(distances, start, stops):
    return min(
        sum(distances[leg] for leg in zip((start, *order), (*order, start), strict=True))
        for order in permutations(stops)
    )
