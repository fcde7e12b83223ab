"""Takes stock of a search for `decide`, and carries out the recoveries that it chooses."""

import math

import numpy as np
import shapely

from mgsp_base.pose import point_text
from mgsp_planner.mapping.evidence import tiles_under
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.belief.candidate import Candidate
from mgsp_planner.mission.events import Note
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.observations.records import ObstaclesDoubted, Reopened, WallsRestored
from mgsp_planner.mission.replan_requests import ReplanRequests, Urgency
from mgsp_planner.mission.replanner import Replanner
from mgsp_planner.mission.states import Condition
from mgsp_planner.mission.supervisor.audit import Findings
from mgsp_planner.mission.supervisor.decision import Action, Recover, Situation, decide
from mgsp_planner.mission.supervisor.params import Recovery, SupervisorParams
from mgsp_planner.mission.supervisor.progress_checker import ProgressChecker
from mgsp_planner.mission.team.dispatcher import Dispatcher
from mgsp_planner.mission.team.robot_state import RobotState
from mgsp_planner.mission.team.team import Team
from mgsp_planner.model.ending import Cause, Ending, Reason
from mgsp_planner.model.find import Verdict
from mgsp_planner.search.paths.zones import Zone

# Metres round a doubtful place in which its gap may lie.
_NEAR_A_NOOK = 1.0


class Supervisor:
    """Judges a search by its `params`. `findings` are those of an audit since the last plan."""

    def __init__(
        self,
        params: SupervisorParams,
        log: Log,
        belief: Belief,
        team: Team,
        dispatcher: Dispatcher,
        replanner: Replanner,
        requests: ReplanRequests,
        note: Note,
    ) -> None:
        self.params = params
        self.findings: Findings | None = None
        # Whether a larger roadmap is being built, until which the search does not end by itself.
        self.awaits_roadmap = False
        self._log, self._belief, self._team, self._note = log, belief, team, note
        self._dispatcher, self._replanner, self._requests = dispatcher, replanner, requests
        self._progress, self._margin = ProgressChecker(params), params.coverage_margin
        self._tried = [0] * len(params.recoveries)
        self._check_due, self._enough_since = params.check_period, math.inf
        self._idle_since, self._has_progressed = math.inf, True
        self._is_done = False

    @property
    def aim(self) -> float:
        """The coverage at which the robots stop."""
        asked = self._belief.problem.settings.coverage
        return asked + self._margin * (1 - asked)

    @property
    def is_cautious(self) -> bool:
        """Whether the next plan follows one that had work, and achieved nothing."""
        return any(
            tried and budget.recovery is Recovery.RETRY
            for budget, tried in zip(self.params.recoveries, self._tried, strict=True)
        )

    def review(self, *, is_busy: bool) -> Action:
        """Return what the mission is to do. A recovery is carried out here, and leads to a plan."""
        now, team = self._log.now, self._team
        is_busy = is_busy or not self._belief.is_current
        if not self._belief.is_current:
            self.findings, self._check_due = None, now + self.params.check_period
        if self._belief.is_current and (now >= self._check_due or not team.has_routes):
            self._check(now)
        elif not is_busy and self._replanner.is_due:
            self._check_if_done()
        may_send = not is_busy and self._requests.urgency is not Urgency.NOW
        are_back = self._dispatcher.bring_back(may_send=may_send or self._is_done)
        decision = decide(self._situation(is_busy=is_busy, are_back=are_back), self.params)
        if isinstance(decision, Recover):
            self._tried[decision.entry] += 1
            self._recover(self.params.recoveries[decision.entry].recovery)
            decision = Action.REPLAN
        if decision is Action.REPLAN:
            self.findings, self._has_progressed, self._is_done = None, False, False
        return decision

    def start_afresh(self) -> None:
        """Forget the progress and the failures so far, since the belief has changed."""
        self.findings, self._is_done, self._has_progressed = None, False, True
        self._progress.reset()
        self._replanner.forget_failures()

    def ending(self) -> Ending:
        """Return how the search ends if it does so now, without a find."""
        problem, findings = self._belief.problem, self.findings
        if self._log.now >= problem.mission.max_time or findings is None:
            reasons = [Cause.TIME_LIMIT.of(seconds=problem.mission.max_time)]
        else:
            reasons = [*self._why_closed(findings), *self._why_unseen(), *self._dispatcher.given_up]
        return Ending.without_a_find([*reasons, *self.why_unsettled()])

    def why_unsettled(self) -> list[Reason]:
        """Return why the object may be here after all, although enough has been seen."""
        reasons = [
            Cause.OPEN_CANDIDATE.of(number=candidate.number, place=point_text(candidate.place))
            for candidate in self._serious_candidates()
        ]
        unplaced = self._belief.candidates.unplaced
        return reasons + [Cause.UNPLACED_SIGHTING.of(time=time) for time in unplaced[:1]]

    def _check(self, now: float) -> None:
        """Measure the progress. Once enough is seen, leave the robots only their checkpoints."""
        belief, team, tally = self._belief, self._team, self._belief.tally
        self._check_due, was_cautious = now + self.params.check_period, self.is_cautious
        area = belief.coverage.targets.sample_area
        if self._progress.check(now, tally.seen * area, (tally.counted - tally.seen) * area):
            self._has_progressed, self._idle_since = True, math.inf
            for entry, budget in enumerate(self.params.recoveries):
                self._tried[entry] *= not budget.renews
            if was_cautious:
                # A cautious plan moves one robot. Once that is through, the others may follow.
                self._requests.request(Urgency.IF_SHORT, "the search gets on again")
        self._dispatcher.heed_scans()
        # New routes renew a robot's patience, so it would never give up a blocked way.
        is_patient = (
            self._replanner.plan_age < self.params.map_patience and not self._has_progressed
        )
        if team.has_routes and not is_patient and belief.live_map.is_stale():
            self._requests.request(Urgency.SOON, "scans have changed the map")
        is_enough = tally.coverage >= self.aim
        self._enough_since = min(self._enough_since, now) if is_enough else math.inf
        if self._check_if_done():
            self._replanner.drop()
            for state in self._dispatcher.searchers():
                if state.route:
                    state.cancel_route()
        elif is_enough and not self._replanner.began_with_enough:
            self._requests.request(Urgency.NOW, "enough is seen")

    def _check_if_done(self) -> bool:
        """Tell whether enough is seen with no frontier or checkpoint left, so no plan is needed."""
        working = self._team.having(Condition.WORKING)
        self._is_done = self._belief.tally.coverage >= self.aim and not (
            any(state.odometer.checkpoints_left for state in working) or self._has_frontier()
        )
        if self._is_done:
            self._requests.clear()
        return self._is_done

    def _situation(self, *, is_busy: bool, are_back: bool) -> Situation:
        now, team, replanner = self._log.now, self._team, self._replanner
        settings, has_routes = self._belief.problem.mission, team.has_routes
        if is_busy or (has_routes and not replanner.is_due):
            return Situation(now >= settings.max_time, is_busy, has_routes=has_routes)
        wants_a_plan = replanner.is_due if has_routes else replanner.may_find_work
        working = team.having(Condition.WORKING)
        if working and not self._dispatcher.searchers():
            wants_a_plan = False
        stall = now - self._progress.since
        is_held_up = not has_routes or bool(replanner.jammed()) or stall > self.params.patience
        is_stalled = is_held_up and not self._has_progressed
        situation = Situation(
            now >= settings.max_time, False, self._is_done, has_routes, wants_a_plan, is_stalled
        )
        if wants_a_plan and not (is_stalled or self._is_done):
            return situation
        is_waiting = False
        if not (has_routes or self._is_done):
            self._idle_since = (
                min(self._idle_since, now) if not wants_a_plan or is_stalled else math.inf
            )
            awaited = len(team.states) > len(team.having(Condition.WORKING, Condition.OUT_OF_RANGE))
            is_waiting = awaited and now - self._idle_since < settings.wait_for_robots
        trips, is_over = (
            self._dispatcher.trips,
            stall > self.params.longest_stall + settings.wait_for_robots,
        )
        is_pending = working and not all(map(trips.is_left_to_operator, self._serious_candidates()))
        return situation._replace(
            possible=() if is_over else self._possible(wants_a_plan=wants_a_plan),
            tried=self._tried,
            is_audited=self.findings is not None,
            may_end=are_back
            and not (is_waiting or is_pending or team.has_doubts or self.awaits_roadmap),
        )

    def _possible(self, *, wants_a_plan: bool) -> set[Recovery]:
        belief, params, findings = self._belief, self.params, self.findings
        tally, asked = belief.tally, belief.problem.settings.coverage
        is_short = not self._is_done
        gain = tally.left[self._replanner.given_up & ~tally.hidden].sum() / tally.counted
        is_in_doubt = bool(
            findings
            and not findings.rooms
            and findings.least_coverage < asked - params.slight_doubt
            and tally.coverage >= asked
        )
        can_help = {
            Recovery.RETRY: is_short and wants_a_plan,
            Recovery.REOPEN: is_short and bool(belief.blockages.presumed or self._long_silent()),
            Recovery.REOPEN_ALL: is_short and wants_a_plan and bool(belief.blockages.firm),
            Recovery.GIVE_UP_ROBOT: is_short and wants_a_plan and bool(self._replanner.jammed()),
            Recovery.RESTORE_WALLS: is_short and bool(findings and findings.false_openings),
            Recovery.REVISIT: asked - tally.coverage > 0
            and gain >= min(asked - tally.coverage, params.worth_a_try),
            Recovery.RESCAN: bool(findings and findings.people),
            Recovery.LOOK_INTO_NOOKS: is_in_doubt
            and not tiles_under(self._nooks()) <= belief.live_map.thin_tiles,
            Recovery.SEARCH_FURTHER: is_in_doubt and self._is_done and asked < 1,
        }
        return {recovery for recovery, helps in can_help.items() if helps}

    def _recover(self, recovery: Recovery) -> None:
        log, zones = self._log, list[Zone]()
        if recovery is Recovery.REOPEN:
            for state in self._long_silent():
                paths, state.traffic.old_reservations = state.traffic.old_reservations, []
                zones += [Zone(path, state.traffic.safety_radius) for path in paths]
            log.add(Reopened(log.stamp(), tuple(zones)))
        elif recovery is Recovery.REOPEN_ALL:
            log.add(Reopened(log.stamp(), everything=True))
        elif recovery is Recovery.GIVE_UP_ROBOT:
            self._team.give_up(self._replanner.jammed()[-1])
        elif recovery is Recovery.RESTORE_WALLS and self.findings:
            log.add(WallsRestored(log.stamp(), self.findings.false_openings))
        elif recovery is Recovery.REVISIT:
            self._replanner.forget_failures()
        elif recovery is Recovery.RESCAN and self.findings:
            log.add(ObstaclesDoubted(log.stamp(), shapely.union_all(self.findings.people), True))
        elif recovery is Recovery.LOOK_INTO_NOOKS:
            log.add(ObstaclesDoubted(log.stamp(), self._nooks(), False))
        elif recovery is Recovery.SEARCH_FURTHER:
            self._margin += self.params.margin_step
        if recovery.value:
            self._note("", recovery.value)
        self._requests.request(Urgency.NOW, "the search makes no progress")
        self._belief.catch_up()

    def _why_closed(self, findings: Findings) -> list[Reason]:
        problem, coverage = self._belief.problem, self._belief.tally.coverage
        spare = self.params.grave_doubt + max(coverage - problem.settings.coverage, 0)
        reasons = [
            Cause.SHUT_OFF.of(
                area=room.area, place=point_text(room.representative_point().coords[0])
            )
            for room in findings.rooms[:1]
        ]
        if findings.doubtful and not reasons and coverage - findings.least_coverage > spare:
            reasons.append(Cause.NARROW_BY_SCANS.of(place=point_text(findings.doubtful[0])))
        if (lost := findings.lost_to_pose_error) > spare:
            reasons.append(
                Cause.NARROW_FOR_POSE_ERROR.of(share=lost, error=problem.mission.pose_error)
            )
        return reasons

    def _why_unseen(self) -> list[Reason]:
        belief, team, replanner = self._belief, self._team, self._replanner
        if belief.tally.coverage >= belief.problem.settings.coverage and not self._has_frontier():
            return []
        working = team.having(Condition.WORKING)
        out = [
            Cause.ROBOT_OUT.of(robot=state.robot.name, status=state.status_text)
            for state in team
            if state not in working
        ]
        if not working:
            return [Cause.NO_ROBOT_WORKING.of(), *out]
        reasons = [(Cause.NO_PROGRESS if replanner.may_find_work else Cause.OUT_OF_SIGHT).of()]
        reasons += [Cause.BLOCKED.of()] * bool(belief.blockages.zones) + out
        reasons += [Cause.JAMMED.of(robot=state.robot.name) for state in replanner.jammed()]
        reasons += [
            Cause.RANGE_LIMIT.of(robot=state.robot.name, metres=state.odometer.range_left)
            for state in working
            if math.isfinite(state.robot.range_limit)
        ]
        return reasons + [Cause.LOOKS_FAILED.of()] * bool(np.any(replanner.given_up))

    def _has_frontier(self) -> bool:
        """Tell whether there is unmapped space that a robot can still get to see."""
        live, given_up = self._belief.live_map, self._replanner.given_up
        return live.has_more_room() or bool(self._belief.tally.frontier(live, given_up).any())

    def _long_silent(self) -> list[RobotState]:
        """Return the silent robots that may have driven on, and by now stand somewhere."""
        return [
            state
            for state in self._team.having(Condition.SILENT)
            if state.traffic.old_reservations
            and self._log.now - state.since > self.params.silent_standstill
        ]

    def _nooks(self) -> shapely.Geometry:
        places = [place[:2] for place in (self.findings.doubtful if self.findings else ())]
        return shapely.MultiPoint(places).buffer(_NEAR_A_NOOK, quad_segs=2)

    def _serious_candidates(self) -> list[Candidate]:
        """Return the open candidates. False alarms never cease, so late lone ones are left out."""
        return [
            candidate
            for candidate in self._belief.candidates.having(Verdict.OPEN)
            if candidate.sightings > 1 or candidate.time <= self._enough_since
        ]
