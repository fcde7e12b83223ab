from itertools import combinations, pairwise

import numpy as np
import pytest

from mgsp_planner.related.roads.sharing import cut


@pytest.mark.parametrize("seed", range(60))
def test_the_cuts_are_the_best_of_all_by_longest_tour_and_then_total(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 10))
    most = int(rng.integers(1, size + 1))
    lengths = [np.cumsum(rng.integers(0, 6, size - first)).astype(float) for first in range(size)]

    def score(stretches):
        tours = [lengths[first][end - first - 1] for first, end in stretches]
        return max(tours), sum(tours)

    every = [
        list(pairwise([0, *cuts, size]))
        for count in range(most)
        for cuts in combinations(range(1, size), count)
    ]
    found = cut(lengths, most)
    assert found in every
    assert score(found) == min(map(score, every))
