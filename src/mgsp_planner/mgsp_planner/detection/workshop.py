"""Makes, scores and anneals the plans of one search, for any number of threads at once."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from graph_builder.atlas import Atlas
from graph_builder.bitsets import seen_by_any, to_bits
from graph_builder.kernels import Flags
from mgsp_planner.countdown import Countdown
from mgsp_planner.detection.annealing import Bench, anneal, load
from mgsp_planner.detection.crew import Recruit
from mgsp_planner.detection.duties import URGENCY, Duties
from mgsp_planner.detection.edits import Draft
from mgsp_planner.detection.greedy import Standing, extend_greedily
from mgsp_planner.detection.itinerary import Itinerary, Visits, new_itinerary, visits_of
from mgsp_planner.detection.legs import LegStore, fullness, new_leg_store
from mgsp_planner.detection.terrain import Terrain
from mgsp_planner.detection.timeline import new_timeline
from mgsp_planner.dice import Dice, new_dice
from mgsp_planner.tracks import Walk

# In mean detection times, and in makespans: what a sample costs that a plan never sees.
_LENIENT_HORIZON, _STRICT_HORIZON = 2.2, 2.0
# Where range limits bind, seeing more comes before seeing sooner, and such a sample costs this
# many times as much again. Changes of cost grow with it, and so must the temperature.
_SCARCITY, _SCARCE_HEAT = 3.0, 4.0
# A range limit binds if a first plan uses this share of it.
_BINDING = 0.8
_NEVER = 1e12  # Seconds; finite, so that it can be multiplied by no missing samples.


class Workshop:
    """The `recruits` are to see a `share` of the samples, some of which are already `seen`."""

    def __init__(
        self, atlas: Atlas, terrain: Terrain, recruits: Sequence[Recruit], seen: Flags, share: float
    ) -> None:
        self.atlas = atlas
        self._terrain = terrain
        self._of_thread = threading.local()
        self.duties = Duties(atlas, terrain, self._store().pathfinder, recruits)
        self._crew = self.duties.crew
        starts = self._crew.walkers["node"]
        in_view = atlas.in_view_from(starts)
        wanted = min(math.ceil(share * len(seen)), (in_view | seen).sum())
        self._counted = max(int(wanted - seen.sum()), 1)
        all_round = starts[self._crew.walkers["field_of_view"] >= math.tau]
        at_start = np.isin(np.arange(len(atlas.places)), all_round)
        seen = seen | seen_by_any(atlas.views, at_start, len(seen))
        self.missing = max(int(wanted - seen.sum()), 0)
        self._seen = to_bits(seen | ~in_view)
        pins = self.duties.pin_count
        self._urgency = URGENCY * self._counted / pins if pins else 0.0
        self._makespan = self._mean_time = 1.0
        self._is_scarce = False

    def idle(self) -> Visits:
        """Return the plan in which nobody moves."""
        return [[node] for node in self._crew.walkers["node"].tolist()]

    def load_kernels(self, *, annealing: bool) -> None:
        """Compile or load the kernels before the clock starts, and where Ctrl-C can reach them."""
        bare = self.duties.conform(self.idle())
        extend_greedily(self.settled(bare)[1], 1, 1.0, self._store(), self._terrain)
        self.anneal(bare, [1.0] if annealing else [], 0, new_dice(0), Countdown(None))

    def complete(self, routes: Visits, exponent: float = 1.0) -> Visits:
        """Return any routes as a lawful plan, extended greedily until it sees its share."""
        bench = self._set_up(self.duties.conform(routes), _NEVER)[1]
        visited, standing = visits_of(bench.draft.current), _standing(bench)
        lack = self.shortfall(standing)
        further = extend_greedily(standing, lack, exponent, bench.store, self._terrain)
        return [route + more for route, more in zip(visited, further, strict=True)]

    def settled(self, routes: Visits) -> tuple[Visits, Standing]:
        """Return a plan without any last visits that are of no use, and where it then stands."""
        bench = self._set_up(routes, _NEVER)[1]
        return visits_of(bench.draft.current), _standing(bench)

    def shortfall(self, standing: Standing) -> int:
        """Return how many more samples a plan should see."""
        news = np.unpackbits((standing.seen & ~self._seen).view(np.uint8))
        return max(self.missing - int(np.count_nonzero(news)), 0)

    def calibrate(self, routes: Visits) -> None:
        """Take the time scales of all scoring from a plan that is as complete as greed makes it."""
        cost, bench = self._set_up(routes, _NEVER)
        standing = _standing(bench)
        self._makespan = max(float(standing.clocks.max()), 1e-3)
        self._mean_time = min(cost / self.missing, self._makespan)
        budgets = self._crew.walkers["budget"]
        used = standing.driven + [self.duties.way_home(*end) for end in enumerate(standing.nodes)]
        self._is_scarce = bool(
            np.isfinite(budgets).any()
            and (self.shortfall(standing) or (used > _BINDING * budgets).any())
        )

    def cost(self, routes: Visits) -> float:
        """Return a plan's expected time in seconds, with a charge for seeing too little."""
        return self._set_up(routes, self._horizon(lenient=False))[0] / self._counted

    def recorded(self, routes: Visits) -> Itinerary:
        """Return a plan with the time and the gain of each leg."""
        return self._set_up(routes, _NEVER)[1].draft.current

    def anneal(
        self,
        routes: Visits,
        temperatures: Sequence[float],
        work: int,
        dice: Dice,
        countdown: Countdown,
        *,
        lenient: bool = False,
    ) -> tuple[list[float], Visits]:
        """Do `work` at each temperature; return the costs from first to last, and the plan.

        When `lenient`, a missed sample costs about what fetching it at the end would. The plan then
        drops the last crumbs, and its order can change without every change having to keep them.
        """
        cost, bench = self._set_up(routes, self._horizon(lenient=lenient))
        costs, heat = [cost], _SCARCE_HEAT if self._is_scarce else 1.0
        for temperature in temperatures:
            if countdown.running():
                costs.append(
                    anneal(bench, self._terrain, costs[-1], heat * temperature, work, dice)
                )
        return [cost / self._counted for cost in costs], visits_of(bench.draft.current)

    def walks(self, routes: Visits, *, home: bool) -> list[Walk]:
        """Return each robot's path and turns, with or without any way `home`."""
        finder = self._store().pathfinder
        return [self.duties.walk(robot, it, finder, home=home) for robot, it in enumerate(routes)]

    def _horizon(self, *, lenient: bool) -> float:
        strict = _STRICT_HORIZON * self._makespan
        if self._is_scarce:
            return _SCARCITY * strict
        return min(_LENIENT_HORIZON * self._mean_time, strict) if lenient else strict

    def _set_up(self, routes: Visits, horizon: float) -> tuple[float, Bench]:
        draft = Draft(new_itinerary(routes, self._crew), new_itinerary(routes, self._crew))
        timeline = new_timeline(
            self._seen, self.missing, len(routes), self._makespan, horizon, self._urgency
        )
        # A store's size decides when it is emptied, so each plan starts from the same one.
        store = self._store()
        while True:
            bench = Bench(draft, store, timeline)
            cost = load(bench, self._terrain)
            if fullness(store) < 0.3:
                return cost, bench
            store = new_leg_store(self._terrain, 4 * len(store.words))

    def _store(self) -> LegStore:
        if not hasattr(self._of_thread, "store"):
            self._of_thread.store = new_leg_store(self._terrain)
        return self._of_thread.store


def _standing(bench: Bench) -> Standing:
    plan = bench.draft.current
    ends = plan.stops[np.arange(len(plan.sizes)), plan.sizes - 1]
    arrivals = bench.store.legs["last_heading"][ends["leg"]]
    headings = np.where(plan.sizes > 1, arrivals, plan.crew.walkers["heading"])
    nodes, clocks, driven = (ends[name].copy() for name in ("node", "arrival", "driven"))
    return Standing(plan.crew, nodes, headings, clocks, driven, bench.timeline.scratch)
