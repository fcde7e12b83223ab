"""Makes, scores and anneals the plans of one search, for any number of threads at once."""

import math
import threading
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from graph_builder.bitsets import seen_by_any, to_bits
from graph_builder.kernels import Flags, Floats
from graph_builder.roadmap import Roadmap
from mgsp_planner.countdown import Countdown
from mgsp_planner.detection.annealing import Bench, anneal, load
from mgsp_planner.detection.edits import Draft
from mgsp_planner.detection.greedy import Standing, extend_greedily
from mgsp_planner.detection.itinerary import Crew, Itinerary, NodeLists, new_itinerary, node_lists
from mgsp_planner.detection.legs import LegStore, fullness, new_leg_store
from mgsp_planner.detection.terrain import Terrain
from mgsp_planner.detection.timeline import new_timeline
from mgsp_planner.detection.ways import find_way
from mgsp_planner.dice import Dice, new_dice

# In mean detection times, and in makespans: what a sample costs that a plan never sees.
_LENIENT_HORIZON, _STRICT_HORIZON = 2.2, 2.0
_NEVER = 1e12  # Seconds; finite, so that it can be multiplied by no missing samples.


class Workshop:
    """A `crew` is to see a `share` of the samples, some of which are already `seen`."""

    def __init__(
        self, roadmap: Roadmap, terrain: Terrain, crew: Crew, seen: Flags, share: float
    ) -> None:
        self.roadmap = roadmap
        self.crew = crew._replace(headings=(crew.headings + math.pi) % math.tau - math.pi)
        self._terrain = terrain
        self._of_thread = threading.local()
        in_view = roadmap.in_view_from(crew.nodes)
        wanted = min(math.ceil(share * len(seen)), (in_view | seen).sum())
        self._counted = max(int(wanted - seen.sum()), 1)
        at_start = np.isin(np.arange(len(roadmap.places)), crew.nodes)
        seen = seen | seen_by_any(roadmap.views, at_start, len(seen))
        self.missing = max(int(wanted - seen.sum()), 0)
        self._seen = to_bits(seen | ~in_view)
        self._makespan = self._mean_time = 1.0

    def load_kernels(self, *, annealing: bool) -> None:
        """Compile or load the kernels before the clock starts, and where Ctrl-C can reach them."""
        standing = Standing(*self.crew, np.zeros(len(self.crew.nodes)), self._seen)
        extend_greedily(standing, 1, 1.0, self._store(), self._terrain)
        self.anneal(self.crew.idle(), [1.0] if annealing else [], 0, new_dice(0), Countdown(None))

    def complete(self, routes: NodeLists, exponent: float = 1.0) -> NodeLists:
        """Return a plan extended greedily, with this `exponent`, until it sees its share."""
        _, (draft, store, timeline) = self._set_up(routes, _NEVER)
        plan, robots = draft.current, np.arange(len(routes))
        ends, visited = plan.stops[robots, plan.sizes - 1], node_lists(plan)
        gained = sum(plan.stops["gain"][robot, : plan.sizes[robot]].sum() for robot in robots)
        headings = np.where(plan.sizes > 1, store.legs["last_heading"][ends["leg"]], plan.headings)
        standing = Standing(ends["node"], headings, plan.paces, ends["arrival"], timeline.scratch)
        further = extend_greedily(
            standing, self.missing - int(gained), exponent, store, self._terrain
        )
        return [route + more for route, more in zip(visited, further, strict=True)]

    def calibrate(self, routes: NodeLists) -> None:
        """Take the time scales of all scoring from a complete plan."""
        cost, bench = self._set_up(routes, _NEVER)
        self._makespan = max(float(bench.draft.current.stops["arrival"].max()), 1e-3)
        self._mean_time = min(cost / self.missing, self._makespan)

    def cost(self, routes: NodeLists) -> float:
        """Return a plan's expected time in seconds, with a charge for seeing too little."""
        return self._set_up(routes, _STRICT_HORIZON * self._makespan)[0] / self._counted

    def recorded(self, routes: NodeLists) -> Itinerary:
        """Return a plan with the time and the gain of each leg."""
        return self._set_up(routes, _NEVER)[1].draft.current

    def anneal(
        self,
        routes: NodeLists,
        temperatures: Sequence[float],
        work: int,
        dice: Dice,
        countdown: Countdown,
        *,
        lenient: bool = False,
    ) -> tuple[list[float], NodeLists]:
        """Do `work` at each temperature; return the costs from first to last, and the plan.

        When `lenient`, a missed sample costs about what fetching it at the end would. The plan then
        drops the last crumbs, and its order can change without every change having to keep them.
        """
        horizon = _LENIENT_HORIZON * self._mean_time if lenient else math.inf
        cost, bench = self._set_up(routes, min(horizon, _STRICT_HORIZON * self._makespan))
        costs = [cost]
        for temperature in temperatures:
            if countdown.running():
                costs.append(anneal(bench, self._terrain, costs[-1], temperature, work, dice))
        return [cost / self._counted for cost in costs], node_lists(bench.draft.current)

    def path(self, route: list[int]) -> Floats:
        """Return the polyline through the nodes of one robot."""
        network, finder, nodes = self._terrain.network, self._store().pathfinder, route[:1]
        for origin, goal in pairwise(route):
            corners = find_way(finder, network, origin, goal, len(network.places))
            nodes += finder.corners[1:corners].tolist()
        return network.places[nodes]

    def _set_up(self, routes: NodeLists, horizon: float) -> tuple[float, Bench]:
        routes = [[node for node, _ in groupby(route)] for route in routes]
        draft = Draft(new_itinerary(routes, self.crew), new_itinerary(routes, self.crew))
        timeline = new_timeline(self._seen, self.missing, len(routes), self._makespan, horizon)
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
