"""The two ways out of a local optimum (the paper's Algorithms 3 and 4)."""

import numpy as np

_CHANGES = 5  # The paper's pos.


def shake(routes: list[list[int]], rng: np.random.Generator) -> None:
    """Move a few stops within one route or, as likely, swap a few between two."""
    busy = [route for route in routes if len(route) > 1]
    long = [route for route in routes if len(route) > 2]
    if len(busy) > 1 and (not long or rng.integers(2)):
        first, second = (busy[index] for index in rng.choice(len(busy), 2, replace=False))
        for _ in range(_CHANGES):
            here, there = rng.integers(1, len(first)), rng.integers(1, len(second))
            first[here], second[there] = second[there], first[here]
    elif long:
        route = long[rng.integers(len(long))]
        for _ in range(_CHANGES):
            here, there = 1 + rng.choice(len(route) - 1, 2, replace=False)
            route.insert(there + (there < here), route.pop(here))
