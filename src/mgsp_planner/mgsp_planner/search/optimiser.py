"""Makes, scores and anneals the plans of one search, for any number of threads at once."""

import threading
from collections.abc import Sequence

import numpy as np

from graph_builder.kernels import compile_ahead
from mgsp_planner.model.trajectory import RoutePath
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.rng import Rng, new_rng
from mgsp_planner.routing.auto import search as routing
from mgsp_planner.search.aims import Aim
from mgsp_planner.search.constraints import URGENCY, Constraints
from mgsp_planner.search.greedy import GreedyState, extend_greedily
from mgsp_planner.search.kernels.annealing import AnnealingState, anneal, load
from mgsp_planner.search.kernels.edits import EditBuffer
from mgsp_planner.search.kernels.leg_store import LegStore, fullness
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays
from mgsp_planner.search.kernels.waypoint_plan import (
    NodeRoutes,
    WaypointPlan,
    new_waypoint_plan,
    visits_of,
)

# In mean detection times, and in makespans: what a sample costs that a plan never sees.
_LENIENT_HORIZON, _STRICT_HORIZON = 2.2, 2.0
# Where range limits bind, seeing more comes before seeing sooner, and such a sample costs this
# many times as much again. Changes of cost grow with it, and so must the temperature.
_SCARCITY, _SCARCE_HEAT = 3.0, 4.0
# A range limit binds if a first plan uses this fraction of it.
_BINDING = 0.8
_NEVER = 1e12  # Seconds; finite, so that it can be multiplied by no missing samples.


class PlanOptimiser:
    """Plans for an `aim`, on the graph of the `arrays`."""

    def __init__(self, aim: Aim, arrays: RoadmapArrays) -> None:
        self.aim, self.team_roadmap = aim, aim.team_roadmap
        self.arrays = arrays.looking_for(aim.team_roadmap)
        self._of_thread = threading.local()
        workspace = self._store().workspace
        self.constraints = Constraints(self.team_roadmap, self.arrays, workspace, aim.starts)
        self._team = self.constraints.team
        checkpoints = self.constraints.checkpoint_count
        self._urgency = URGENCY * self.aim.counted / checkpoints if checkpoints else 0.0
        self._makespan = self._mean_time = 1.0
        self._is_scarce = False

    def idle(self) -> NodeRoutes:
        """Return the plan in which nobody moves."""
        return [[node] for node in self._team.params["node"].tolist()]

    def load_kernels(self, *, annealing: bool) -> None:
        """Compile or load the kernels before the clock starts, and where Ctrl-C can reach them."""
        bare = self.constraints.conform(self.idle())
        if annealing:
            compile_ahead(anneal, self._state(bare, _NEVER), self.arrays, 0.0, 0.0, 0, new_rng(0))
        extend_greedily(self.settled(bare)[1], 1, 1.0, self._store(), self.arrays)
        if annealing:
            routing.load_kernels()
            self.anneal(bare, [1.0], 0, new_rng(0), Countdown(None))

    def complete(self, routes: NodeRoutes, exponent: float = 1.0) -> NodeRoutes:
        """Return any routes as a feasible plan, extended greedily until it sees enough."""
        annealing = self._set_up(self.constraints.conform(routes), _NEVER)[1]
        visited, state = visits_of(annealing.buffer.current), _greedy_state(annealing)
        lack = self.aim.shortfall(state.seen)
        further = extend_greedily(state, lack, exponent, annealing.store, self.arrays)
        return [route + more for route, more in zip(visited, further, strict=True)]

    def settled(self, routes: NodeRoutes) -> tuple[NodeRoutes, GreedyState]:
        """Return a plan without any last visits that are of no use, and where it then stands."""
        annealing = self._set_up(routes, _NEVER)[1]
        return visits_of(annealing.buffer.current), _greedy_state(annealing)

    def calibrate(self, routes: NodeRoutes) -> None:
        """Take the time scales of all scoring from a plan that is as complete as a greedy one."""
        cost, annealing = self._set_up(routes, _NEVER)
        state = _greedy_state(annealing)
        self._makespan = max(float(state.clocks.max()), 1e-3)
        self._mean_time = min(cost / self.aim.missing, self._makespan)
        budgets = self._team.params["budget"]
        used = state.driven + [
            self.constraints.distance_home(*end) for end in enumerate(state.nodes)
        ]
        self._is_scarce = bool(
            np.isfinite(budgets).any()
            and (self.aim.shortfall(state.seen) or (used > _BINDING * budgets).any())
        )

    def cost(self, routes: NodeRoutes) -> float:
        """Return a plan's expected time in seconds, with a charge for seeing too little."""
        return self._set_up(routes, self._horizon(lenient=False))[0] / self.aim.counted

    def recorded(self, routes: NodeRoutes) -> WaypointPlan:
        """Return a plan with the time and the gain of each leg."""
        return self._set_up(routes, _NEVER)[1].buffer.current

    def gains(self, routes: NodeRoutes) -> list[float]:
        """Return how much each robot is the first to see."""
        plan = self.recorded(routes)
        return [
            stop["gain"][:size].sum() for stop, size in zip(plan.stops, plan.sizes, strict=True)
        ]

    def anneal(
        self,
        routes: NodeRoutes,
        temperatures: Sequence[float],
        work: int,
        rng: Rng,
        countdown: Countdown,
        *,
        lenient: bool = False,
    ) -> tuple[list[float], NodeRoutes]:
        """Do `work` at each temperature; return the costs from first to last, and the plan.

        When `lenient`, a missed sample costs about what fetching it at the end would. The plan then
        drops the last small patches, and its order can change without every change having to keep
        them.
        """
        cost, annealing = self._set_up(routes, self._horizon(lenient=lenient))
        costs, heat = [cost], self.aim.heat * (_SCARCE_HEAT if self._is_scarce else 1.0)
        for temperature in temperatures:
            if countdown.running():
                costs.append(
                    anneal(annealing, self.arrays, costs[-1], heat * temperature, work, rng)
                )
        return [cost / self.aim.counted for cost in costs], visits_of(annealing.buffer.current)

    def route_paths(self, routes: NodeRoutes, *, home: bool) -> list[RoutePath]:
        """Return each robot's path and turns, with or without any way `home`."""
        workspace = self._store().workspace
        return [
            self.constraints.route_path(robot, route, workspace, home=home)
            for robot, route in enumerate(routes)
        ]

    def _horizon(self, *, lenient: bool) -> float:
        strict = _STRICT_HORIZON * self._makespan
        if self._is_scarce:
            return _SCARCITY * strict
        return min(_LENIENT_HORIZON * self._mean_time, strict) if lenient else strict

    def _set_up(self, routes: NodeRoutes, horizon: float) -> tuple[float, AnnealingState]:
        annealing = self._state(routes, horizon)
        while True:
            cost, store = load(annealing, self.arrays), annealing.store
            if fullness(store) < 0.3:
                return cost, annealing
            annealing = annealing._replace(
                store=self.aim.new_store(self.arrays, 4 * len(store.words))
            )

    def _state(self, routes: NodeRoutes, horizon: float) -> AnnealingState:
        buffer = EditBuffer(
            new_waypoint_plan(routes, self._team), new_waypoint_plan(routes, self._team)
        )
        timeline = self.aim.new_timeline(self._makespan, horizon, self._urgency)
        # A store's size decides when it is emptied, so each plan starts from the same one.
        return AnnealingState(buffer, self._store(), timeline)

    def _store(self) -> LegStore:
        if not hasattr(self._of_thread, "store"):
            self._of_thread.store = self.aim.new_store(self.arrays)
        return self._of_thread.store


def _greedy_state(annealing: AnnealingState) -> GreedyState:
    plan = annealing.buffer.current
    ends = plan.stops[np.arange(len(plan.sizes)), plan.sizes - 1]
    arrivals = annealing.store.legs["last_heading"][ends["leg"]]
    headings = np.where(plan.sizes > 1, arrivals, plan.team.params["heading"])
    nodes, clocks, driven = (ends[name].copy() for name in ("node", "arrival", "driven"))
    return GreedyState(plan.team, nodes, headings, clocks, driven, annealing.timeline.scratch)
