"""The greedy heuristic of Liu, Lu, Cui and Li.

The paper compares every two vehicles i and j that still drive, and stops the one that wins most
often. With capacities a, consumptions b and their total T, vehicle i wins if

    a[i] / ((T - b[j]) b[i])  <=  a[j] / ((T - b[i]) b[j]).

Multiplying by (T - b[i]) (T - b[j]) leaves a (T - b) / b on each side, a score of one vehicle
alone. So the lowest score wins all its comparisons, and the paper's matrix need not be built.
"""

import numpy as np

from mgsp_planner.related.convoy.fleet import Fleet, Order


def greedy_order(fleet: Fleet) -> Order:
    """Return the paper's order. Of equal vehicles, the earlier in the fleet stops first."""
    driving = np.arange(len(fleet))
    order = np.empty_like(driving)
    for place in range(len(fleet)):
        capacities, consumptions = fleet.capacities[driving], fleet.consumptions[driving]
        winner = np.argmin(capacities * (consumptions.sum() - consumptions) / consumptions)
        order[place] = driving[winner]
        driving = np.delete(driving, winner)
    return order
