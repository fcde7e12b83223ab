"""The best order of a small fleet, by dynamic programming over subsets.

A subset of the fleet is an integer with one bit for each vehicle. Whichever of its vehicles stops
first, the others go on with full tanks, so their best order does not depend on what came before.
"""

import numpy as np
from numpy.typing import NDArray

from mgsp_base.errors import InputError
from mgsp_planner.related.convoy.fleet import Fleet, Order

_MOST_VEHICLES = 24  # Several seconds and about 500 MB. Each further vehicle doubles both.


def exact_order(fleet: Fleet) -> Order:
    """Return an order with the greatest range."""
    if len(fleet) > _MOST_VEHICLES:
        raise InputError(
            f"there are {len(fleet)} vehicles, too many for the exact method to finish; give it "
            f"at most {_MOST_VEHICLES}, or use the method 'auto'"
        )
    return best_order(fleet, np.arange(len(fleet)), onward_rate=0.0)


def best_order(fleet: Fleet, vehicles: Order, onward_rate: float) -> Order:
    """Return the best order of some `vehicles`, if those that outlast them burn `onward_rate`."""
    capacities = fleet.capacities[vehicles]
    burn_rates = _subset_sums(fleet.consumptions[vehicles])
    burn_rates += onward_rate
    round_trips = _longest_round_trips(capacities, burn_rates)
    bits = 1 << np.arange(len(vehicles))
    order, subset = [], len(round_trips) - 1
    while subset:
        driving = np.flatnonzero(subset & bits)
        stretches = capacities[driving] / burn_rates[subset]
        first = driving[np.argmax(stretches + round_trips[subset ^ bits[driving]])]
        order.append(first)
        subset ^= bits[first]
    return vehicles[order]


def _longest_round_trips(
    capacities: NDArray[np.float64], burn_rates: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return twice the range of every subset, working through all those of one size at once."""
    sizes = _subset_sums(np.ones(len(capacities), np.uint8))
    round_trips = np.full(len(sizes), -np.inf)
    round_trips[0] = 0.0
    for size in range(1, len(capacities) + 1):
        subsets = np.flatnonzero(sizes == size)
        rates, longest = burn_rates[subsets], np.zeros(len(subsets))
        for vehicle, capacity in enumerate(capacities):
            # Flipping the bit of an absent vehicle gives a larger subset, which is still at -inf.
            onward = round_trips[subsets ^ (1 << vehicle)]
            np.maximum(longest, capacity / rates + onward, out=longest)
        round_trips[subsets] = longest
    return round_trips


def _subset_sums(values: np.ndarray) -> np.ndarray:
    sums = np.zeros(1, values.dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums
