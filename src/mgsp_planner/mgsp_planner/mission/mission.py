"""Leads a team through a search. It owns the parts, and passes each input to its own."""

import math
from collections.abc import Iterable
from typing import Any

from graph_builder.graphs.areas import Areas
from mgsp_base.errors import InputError
from mgsp_base.pose import Pose
from mgsp_base.protocol import Sighting
from mgsp_base.stopwatch import Stopwatch
from mgsp_planner.mission import inputs, operator
from mgsp_planner.mission.belief import figures
from mgsp_planner.mission.belief.belief import Belief, Rebuild
from mgsp_planner.mission.events import EventLog
from mgsp_planner.mission.inputs import Commands, Input, Order
from mgsp_planner.mission.jobs import Job
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.observations.records import CellsObserved, Look, MapBent, MapReplaced
from mgsp_planner.mission.planning_job import PlanningJob
from mgsp_planner.mission.replan_requests import ReplanRequests, Urgency
from mgsp_planner.mission.replanner import Replanner
from mgsp_planner.mission.states import (
    SEARCH_TRANSITIONS,
    Phase,
    SearchState,
    SearchTrigger,
    StateMachine,
)
from mgsp_planner.mission.supervisor.audit import Audit, Findings
from mgsp_planner.mission.supervisor.decision import Action
from mgsp_planner.mission.supervisor.params import SupervisorParams
from mgsp_planner.mission.supervisor.supervisor import Supervisor
from mgsp_planner.mission.team.dispatcher import Dispatcher
from mgsp_planner.mission.team.return_home import up_to_parking
from mgsp_planner.mission.team.sightings import log_sighting
from mgsp_planner.mission.team.team import Team
from mgsp_planner.model.ending import Cause, Ending, Outcome
from mgsp_planner.model.find import Find, Verdict
from mgsp_planner.model.hints import cleared_area
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.trajectory import looks_along
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap

# Seconds. The sighting that ended a search may get its place only so much later.
_LATE = 1.0
_JUMPED_LATE = "has a pose that jumped after the end; if it was wrong before, search again"


class Mission:
    """Carries out the search of a `problem`. `states.py` has the states that it goes through.

    Making one takes a while, and a `step` never does. Its owner calls that several times a second,
    delivers the commands, and runs their jobs in any thread. Commands get revisions above
    `revision`. A mission that is taken up again has its `log`, and so many seconds have `elapsed`.
    """

    def __init__(
        self,
        problem: SearchProblem,
        roadmap: PreparedRoadmap,
        params: SupervisorParams | None = None,
        *,
        log: Log | None = None,
        elapsed: float = 0.0,
        revision: int = 0,
    ) -> None:
        self.log, self.events = _first_log(problem) if log is None else log, EventLog()
        self.log.now = self.events.now = elapsed
        self.belief = Belief(self.log, problem, roadmap)
        self.ending: Ending | None = None
        # What casts doubt on an outcome without the object.
        self.warnings: list[str] = []
        params, note, requests = params or SupervisorParams(), self.events.note, ReplanRequests()
        self._machine = StateMachine(SEARCH_TRANSITIONS, SearchState.SEARCHING)
        self.team = Team(self.log, self.belief, requests, note, revision)
        self.dispatcher = Dispatcher(self.team, self.belief, requests, note)
        parts = self.log, self.belief, self.team, self.dispatcher
        self.replanner = Replanner(params, self._machine, *parts, requests, note)
        self._supervisor = Supervisor(params, *parts, self.replanner, requests, note)
        self._requests, self._stopwatch, self._ended_at = requests, Stopwatch(elapsed), math.inf
        self._audit: Audit | None = None
        self._counted = 1.0
        self._jobs: list[Job[Any]] = []
        self.events.follow(self.belief.candidates.all, quietly=True)

    @property
    def state(self) -> SearchState:
        """How the search stands."""
        return self._machine.state

    @property
    def outcome(self) -> Outcome | None:
        """How it has ended, if it has. The robots are then stopped."""
        return self.ending.outcome if self.ending else None

    @property
    def is_settled(self) -> bool:
        """Whether it has ended, and no job is under way that would change its figures."""
        return self.ending is not None and self._audit is None and self.belief.is_current

    @property
    def time(self) -> float:
        """Seconds from the start until now, or until the outcome."""
        return min(self._stopwatch.elapsed, self._ended_at)

    @property
    def finds(self) -> list[Find]:
        """Every candidate, whatever has become of it."""
        return [candidate.as_find() for candidate in self.belief.candidates.all]

    @property
    def areas(self) -> Areas:
        """How the map divides. Until the end, scans add only what lies behind their frontiers."""
        areas = self.belief.roadmap.area_summary.areas
        if self.is_settled or not self.belief.live_map.assumes_free_space:
            return areas
        return areas._replace(unknown=areas.unknown + figures.unmapped_area(self.belief))

    @property
    def claim(self) -> figures.Claim:
        """What robots have seen. Once the search is incomplete, what was closed to them is owed."""
        claim, is_incomplete = figures.claim_of(self.belief), self.outcome is Outcome.INCOMPLETE
        return claim._replace(coverage=claim.coverage * self._counted) if is_incomplete else claim

    @property
    def chance_present(self) -> float:
        """The probability that the object is on the map, by all that has been seen."""
        if self.outcome is Outcome.FOUND or self.belief.candidates.having(Verdict.CONFIRMED):
            return 1.0
        seen, _, cleared = self.claim
        return self.belief.problem.mission.sightings.chance_still_present(seen + cleared)

    def step(self, now: float, given: Iterable[Input] = ()) -> Commands:
        """Take in what has come by the time that the clock shows `now`, and say what is to be done.

        Raises:
            InputError: If an operator's input is refused. Those after it are not taken.
        """
        self.log.now = self.events.now = self._stopwatch.read(now)
        for one in given:
            self._take(one)
            self._catch_up()
        self.team.review(may_test=self.state.phase is not Phase.STANDING)
        self._catch_up()
        self.dispatcher.update(self.log.now, self.state.phase)
        if self.state.phase is Phase.SEARCHING:
            self._search()
        elif self.state.phase is Phase.GOING_HOME and self.dispatcher.bring_all_home():
            self._interrupt(SearchTrigger.ARRIVED_HOME)
        jobs, self._jobs = [*self._jobs, *filter(None, [self.belief.rebuild()])], []
        events, self.events.fresh = self.events.fresh, []
        robots = {name: state.traffic for name, state in self.team.states.items()}
        routes = {name: traffic.command for name, traffic in robots.items()}
        return Commands(routes, {name: robots[name].reservation for name in robots}, jobs, events)

    def _take(self, given: Input) -> None:
        log, belief, team = self.log, self.belief, self.team
        match given:
            case inputs.Report():
                self._on_report(given)
            case inputs.Join(robot, report):
                team.add(robot, report)
                self._requests.request(Urgency.SOON, f"{robot.name} has joined")
            case Plan():
                self._requests.clear()
                self.replanner.hand_out(
                    {route.robot.name: up_to_parking(route) for route in given.routes}
                )
            case Job():
                self._on_job(given)
            case Order():
                self._obey(given)
            case Ending():
                self._end(given)
            case Sighting():
                log_sighting(given, None, list(team), log, belief)
            case inputs.NewMap():
                log.add(MapReplaced(log.stamp(), figures.in_view_grid(belief)))
                belief.change_map(*given)
            case inputs.ExpectMap():
                self._supervisor.awaits_roadmap = given.is_coming
            case inputs.NewSlamMap():
                self._on_slam_map(given)
            case inputs.Decide() if self.outcome is not Outcome.FOUND:
                log.add(operator.decided(given, log.stamp(), belief))
            case inputs.GiveHint() if not self.ending:
                record, text = operator.hinted(given, log.stamp(), belief)
                log.add(record)
                self.events.note("", text)
                self._requests.start_afresh("the operator has given a hint")
            case inputs.TakeOut(name) if not self.ending:
                team.take_out(name)
            case inputs.PutBack(name) if not self.ending:
                team.put_back(name)
            case _:
                raise InputError("the search is over; start a new one")

    def _catch_up(self) -> None:
        """Bring the belief up to date. A sighting may end the search, or overturn its outcome."""
        belief = self.belief
        belief.catch_up()
        self.events.follow(belief.candidates.all)
        if self._requests.has_changed or not belief.is_current:
            if self.state is SearchState.REPLANNING:
                self._requests.request(Urgency.NOW, "the belief has changed during the last plan")
            self.replanner.drop()
        if self._requests.has_changed:
            self._requests.has_changed = False
            self._supervisor.start_afresh()
        if belief.candidates.has_found_all and self.outcome is not Outcome.FOUND:
            self.ending, self.warnings = None, []
            self._end(Ending(Outcome.FOUND))
        elif self.outcome is Outcome.EXHAUSTED and (reasons := self._supervisor.why_unsettled()):
            self.ending = Ending.without_a_find(reasons)

    def _search(self) -> None:
        supervisor = self._supervisor
        action = supervisor.review(
            is_busy=self.state is SearchState.REPLANNING or bool(self._audit)
        )
        if action is Action.REPLAN:
            self._jobs.append(self.replanner.begin(supervisor.aim, cautious=supervisor.is_cautious))
        elif action is Action.AUDIT:
            self._begin_audit()
        elif action is Action.END:
            self._end(supervisor.ending(), supervisor.findings)

    def _on_report(self, given: inputs.Report) -> None:
        name, report = given
        if self.ending and report.jumps > self.team.states[name].traffic.report.jumps:
            self.events.note(name, _JUMPED_LATE)
            if self.outcome is not Outcome.FOUND and f"{name} {_JUMPED_LATE}" not in self.warnings:
                self.warnings.append(f"{name} {_JUMPED_LATE}")
        self.team.on_report(name, report, self._ended_at + _LATE * (self.outcome is Outcome.FOUND))

    def _on_job(self, job: Job[Any]) -> None:
        if isinstance(job, PlanningJob):
            self.replanner.adopt(job)
        elif isinstance(job, Rebuild):
            is_new_map = job.problem is not self.belief.problem
            self.belief.adopt(job)
            self.replanner.began_with_enough = False
            if is_new_map:
                self.events.note("", "Took up a new map")
                self._requests.start_afresh("there is a new map")
            if (
                is_new_map
                and self._machine.accepts(SearchTrigger.REOPEN)
                and self.belief.tally.coverage < self._supervisor.aim
            ):
                self.ending, self.warnings, self._ended_at = None, [], math.inf
                self._interrupt(SearchTrigger.REOPEN)
        elif job is self._audit:
            self._audit = None
            if self.ending:
                self._settle(job.result)
            else:
                self._supervisor.findings = job.result

    def _on_slam_map(self, given: inputs.NewSlamMap) -> None:
        if self.ending:
            return
        log, (cells, moves) = self.log, given.map
        if moves is not None:
            log.add(MapBent(log.stamp(), dict(zip(given.stamps, moves, strict=True))))
            self.events.note("", "SLAM has bent the map, and what was seen moves with it")
            self._requests.start_afresh("SLAM has bent the map")
            self.dispatcher.stop_all()
        log.add(CellsObserved(log.stamp(), cells))
        for state in self.team:
            state.observer.awaits_slam = False

    def _obey(self, order: Order) -> None:
        if order is Order.CANCEL:
            self._end(Ending.without_a_find([Cause.CANCELLED.of()]))
        elif order is not Order.RESUME:
            self._interrupt(SearchTrigger[order.name])
        elif self.ending:
            raise InputError("the search is over; start a new one")
        elif self._machine.accepts(SearchTrigger.RESUME):
            self._interrupt(SearchTrigger.RESUME)
            for state in self.team:
                state.localisation.forgive()

    def _end(self, ending: Ending, findings: Findings | None = None) -> None:
        """Stop every robot. The first ending stands."""
        self._interrupt(SearchTrigger.END)
        if self.ending is not None:
            return
        self.ending, self._ended_at, self._audit = ending, self.time, None
        if findings is not None:
            self._settle(findings)
        elif ending.outcome is not Outcome.FOUND or self.belief.live_map.version.corrections:
            self._begin_audit()
        why = f", as {ending.text}" if ending.text else ""
        self.events.note("", f"The search is over: {ending.outcome.value}{why}")

    def _begin_audit(self) -> None:
        belief, tally = self.belief, None if self.outcome is Outcome.FOUND else self.belief.tally
        map = belief.live_map.snapshot(), belief.roadmap, self.team.positions()
        self._audit = Audit(*map, tally, belief.blockages.zones, self.log.between(0))
        self._jobs.append(self._audit)

    def _settle(self, findings: Findings) -> None:
        """Tell what a search that is over leaves undone."""
        self.belief.roadmap.area_summary, self._counted = findings.summary, findings.counted_share
        if self.outcome is Outcome.FOUND:
            return
        for state in self.team:
            if state.odometer.checkpoints_left:
                self.events.note(
                    state.robot.name, f"has not got to checkpoint {state.odometer.passed + 1}"
                )
        for notice in findings.summary.causes:
            self.events.note("", notice)
        if cleared := cleared_area(self.belief.coverage.hints).area:
            self.warnings.append(f"{cleared:.1f} m² are cleared on the operator's word alone")

    def _interrupt(self, trigger: SearchTrigger) -> None:
        """Make a transition that stops every robot."""
        self._machine.fire(trigger)
        self._requests.start_afresh("the search is resumed")
        self.dispatcher.stop_all()


def _first_log(problem: SearchProblem) -> Log:
    """Return a log that has the looks of any earlier search."""
    log = Log()
    for stretch in problem.earlier_trajectories():
        for _, x, y, yaw, seconds in looks_along(stretch).tolist():
            log.add(Look(log.stamp(), Pose(x, y, yaw), stretch.sensor, seconds))
    return log
