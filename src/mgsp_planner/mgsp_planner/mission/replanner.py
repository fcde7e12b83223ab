"""Begins the job for each new plan, and hands its routes to the robots."""

import math
from operator import itemgetter

import numpy as np

from graph_builder.kernels import Flags
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.events import Note
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.planning_job import Failures, PlanningJob
from mgsp_planner.mission.replan_requests import ReplanRequests, Urgency
from mgsp_planner.mission.states import Condition, SearchState, SearchTrigger, StateMachine
from mgsp_planner.mission.supervisor.params import SupervisorParams
from mgsp_planner.mission.team.dispatcher import Dispatcher
from mgsp_planner.mission.team.robot_state import RobotState
from mgsp_planner.mission.team.team import Team
from mgsp_planner.model.trajectory import Routes
from mgsp_planner.search.paths.zones import Zone


class Replanner:
    """Has handed out so many `plans`. The last was begun when enough was seen, or not."""

    def __init__(
        self,
        params: SupervisorParams,
        machine: StateMachine[SearchState, SearchTrigger],
        log: Log,
        belief: Belief,
        team: Team,
        dispatcher: Dispatcher,
        requests: ReplanRequests,
        note: Note,
    ) -> None:
        self.plans, self.began_with_enough = 0, False
        self._params, self._machine, self._log, self._belief = params, machine, log, belief
        self._team, self._dispatcher, self._requests, self._note = team, dispatcher, requests, note
        self._job: PlanningJob | None = None
        self._failures: Failures | None = None
        self._adopted_at = -math.inf
        # The stuck robots whose test drives the last plan had to keep off.
        self._tested: list[RobotState] = []

    @property
    def plan_age(self) -> float:
        """The seconds since the last plan was adopted."""
        return self._log.now - self._adopted_at

    @property
    def is_due(self) -> bool:
        """Whether a request is to be answered now."""
        urgency = self._requests.urgency
        return urgency is Urgency.NOW or (
            bool(urgency) and self.plan_age >= self._params.least_plan_age
        )

    @property
    def may_find_work(self) -> bool:
        """Whether the last plan had work, or anything has changed since it found none."""
        has_freed_a_way = self._tested and not any(
            state.traffic.may_drive for state in self._tested
        )
        is_waiting = self._machine.state is SearchState.WAITING and not has_freed_a_way
        return (
            not is_waiting or bool(self._requests.urgency) or self._belief.live_map.has_more_room()
        )

    @property
    def given_up(self) -> Flags:
        """For each sample, whether looks have failed from as near as a robot can get."""
        return self._failures.given_up if self._failures else np.zeros_like(self._belief.hidden)

    def jammed(self) -> list[RobotState]:
        """Return the searchers that plans are to go round, the one that jammed latest last."""
        searchers = {state.robot.name: state for state in self._dispatcher.searchers()}
        return [
            searchers[name]
            for name, time in sorted(self._requests.jammed.items(), key=itemgetter(1))
            if name in searchers and self._log.now - time < self._params.jam_duration
        ]

    def begin(self, aim: float, *, cautious: bool) -> PlanningJob:
        """Return the job that answers the requests."""
        belief, dispatcher, requests = self._belief, self._dispatcher, self._requests
        searchers, jammed = dispatcher.searchers(), self.jammed()
        # Scans replace most routes before their end, and would send robots back to a place forever.
        for state in searchers if belief.live_map.version.corrections else ():
            dispatcher.note_driven(state)
        tasks = {state.robot.name: state.task_left() for state in searchers if state.route}
        holds = all(tasks.values()) and not (
            jammed or cautious or any(state.suspended for state in searchers)
        )
        self._job = PlanningJob(
            reason="; ".join(requests.reasons) or "the robots have no routes",
            map_update=belief.map_update(self._team.positions()),
            failures=self._failures,
            driven=list(dispatcher.driven),
            present={name: task for name, task in tasks.items() if task and holds},
            is_optional=requests.urgency is Urgency.IF_SHORT,
            shortfall=self._params.shortfall,
            settings=belief.problem.replan_settings,
            aim=aim,
            starts=[state.next_start() for state in searchers if state not in jammed],
            zones=self._team.zones(),
            jammed=[state.next_start() for state in jammed],
            jams=[
                Zone([state.traffic.position], 2 * state.traffic.safety_radius) for state in jammed
            ],
            cautious=cautious,
        )
        stuck = self._team.having(Condition.STUCK)
        self._tested = [state for state in stuck if state.traffic.may_drive]
        self.began_with_enough = belief.tally.coverage >= aim
        requests.clear()
        self._machine.fire(SearchTrigger.REPLAN)
        return self._job

    def adopt(self, job: PlanningJob) -> None:
        """Go on with the result of a `job`, unless that has been dropped meanwhile."""
        if job is not self._job or self._machine.state is not SearchState.REPLANNING:
            return
        (routes, map, self._failures), self._job = job.result, None
        self._belief.adopt_map(map)
        del self._dispatcher.driven[: len(job.driven)]
        has_work = routes is None or bool(routes)
        self._machine.fire(
            SearchTrigger.ROUTES_FOUND if has_work else SearchTrigger.NO_ROUTES_FOUND
        )
        if routes is not None:
            self.hand_out(routes)
        elif not job.is_optional:
            self._adopted_at = self._log.now
        self._dispatcher.heed_scans()
        # While the map is being corrected, new routes are no news.
        if routes and not job.map_update.changes:
            self._note("", f"New routes for {', '.join(routes)}, as {job.reason}")

    def hand_out(self, routes: Routes) -> None:
        """Give the robots the `routes` of a plan."""
        self._adopted_at, self.plans = self._log.now, self.plans + bool(routes)
        self._dispatcher.hand_out(routes)

    def drop(self) -> None:
        """Do without the result of any job that is under way."""
        if self._machine.accepts(SearchTrigger.DROP_REPLAN):
            self._machine.fire(SearchTrigger.DROP_REPLAN)
        self._job = None

    def forget_failures(self) -> None:
        """Let plans count on every view again."""
        self._failures, self._dispatcher.driven = None, []
