"""A better order for a fleet of any size, by local search.

One move takes a vehicle to its best place. The other puts a window of consecutive vehicles in
their best order, which changes nothing for those outside it.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mgsp_base.progress_callback import OnProgress, Progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.related.convoy.exact import best_order
from mgsp_planner.related.convoy.fleet import Fleet, Order

_WINDOW, _WINDOW_STEP = 12, 4
# As a fraction of the range. A smaller gain may be rounding error, and could be undone for ever.
_LEAST_GAIN = 1e-12


def improve(fleet: Fleet, order: Order, countdown: Countdown, on_progress: OnProgress) -> Order:
    """Return `order` after moves that each add range, until none is left or time runs out."""
    descent = _Descent(fleet, order)
    for done in descent.steps():
        on_progress(Progress("Improving the order", max(done, countdown.spent()), descent.range))
        if not countdown.running():
            break
    return descent.order


class _Descent:
    """The best `order` so far, and its `range`."""

    def __init__(self, fleet: Fleet, order: Order) -> None:
        self._fleet = fleet
        self.order = order
        self.range = float(fleet.stopping_points(order)[-1])

    def steps(self) -> Iterator[float]:
        """Try one move at a time, yielding the fraction of the present pass that is done.

        Windows cost more, so they wait until no vehicle can move. Both kinds of pass begin with the
        last to stop, who decide most of the range.
        """
        size, before = len(self.order), -1.0
        while self.range > before:
            before = self.range
            for count, vehicle in enumerate(self.order[::-1], start=1):
                self._keep_if_better(_with_vehicle_moved(self._fleet, self.order, vehicle))
                yield count / size
            if self.range == before:
                for end in range(size, 0, -_WINDOW_STEP):
                    self._keep_if_better(_with_window_solved(self._fleet, self.order, end))
                    yield 1 - end / size

    def _keep_if_better(self, order: Order) -> None:
        if order is not self.order:
            reached = float(self._fleet.stopping_points(order)[-1])
            if reached > self.range * (1 + _LEAST_GAIN):
                self.order, self.range = order, reached


def _with_window_solved(fleet: Fleet, order: Order, end: int) -> Order:
    begin = max(end - _WINDOW, 0)
    window = best_order(fleet, order[begin:end], fleet.consumptions[order[end:]].sum())
    return np.concatenate([order[:begin], window, order[end:]])


def _with_vehicle_moved(fleet: Fleet, order: Order, vehicle: int) -> Order:
    others = order[order != vehicle]
    place = np.argmax(_ranges_by_place(fleet, others, vehicle))
    return order if order[place] == vehicle else np.insert(others, place, vehicle)


def _ranges_by_place(fleet: Fleet, others: Order, vehicle: int) -> NDArray[np.float64]:
    """Return the range with `vehicle` put before each of the `others` in turn, and then last."""
    capacities, rates = fleet.capacities[others], fleet.burn_rates(others)
    rates_with_it = np.append(rates, 0.0) + fleet.consumptions[vehicle]
    round_trips = fleet.capacities[vehicle] / rates_with_it
    # Those who stop before the vehicle must fuel it too, and those who stop after it need not.
    round_trips[1:] += np.cumsum(capacities / rates_with_it[:-1])
    round_trips[:-1] += np.cumsum((capacities / rates)[::-1])[::-1]
    return round_trips / 2
