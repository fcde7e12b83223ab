"""A mission's use of its sightings: what is found, and what keeps it from saying that none is."""

import math
from collections.abc import Callable

from graph_builder.geometry.visibility import sees
from mgsp_base.pose import Point, point_text
from mgsp_base.protocol import ProgressReport, Sighting
from mgsp_planner.mission.health import TeamMonitor
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.mission.sightings.candidate import Candidate, in_free_space
from mgsp_planner.mission.sightings.candidates import Candidates
from mgsp_planner.mission.sightings.errands import Errands
from mgsp_planner.model.find import Find, Verdict
from mgsp_planner.model.problem import SearchProblem

# The numbers of one executor's sightings lie closer together than this.
_SAME_EXECUTOR = 2**30
# Seconds. Within this time, what one executor cannot place may be what another has placed.
_SAME_MOMENT = 2.0
# Seconds. A robot is still about where it made a sighting of this age, and a look lasts no longer.
_FRESH = 1.0
_MOST_UNPLACED = 100


class SightingWatch:
    """Looks after the sightings of a `team` on a `problem`, and tells `note` of them."""

    def __init__(
        self, problem: SearchProblem, team: TeamMonitor, note: Callable[[str, str], None]
    ) -> None:
        self.settings = problem.mission.sightings
        self.candidates = Candidates(self.settings, problem.settings.coverage, note)
        self.errands = Errands(team, self.candidates, self.settings.confirm_distance, note)
        # When there were sightings that could not be put on the map.
        self.unplaced: list[float] = []
        self._team = team
        self._numbers: dict[str, int] = {}
        self._placed_at = self._enough_since = math.inf

    @property
    def finds(self) -> list[Find]:
        """Every candidate, whatever has become of it."""
        return [it.as_find() for it in self.candidates.all]

    @property
    def objects(self) -> list[Find]:
        """The objects that have been found."""
        return [it.as_find() for it in self.candidates.having(Verdict.CONFIRMED)]

    @property
    def has_found_all(self) -> bool:
        """Whether as many objects are found as were asked for."""
        return len(self.candidates.having(Verdict.CONFIRMED)) >= self.settings.most_objects

    @property
    def is_pending(self) -> bool:
        """Whether robots have yet to look at a candidate, before the search may end."""
        waiting = (not self.errands.is_left_to_operator(it) for it in self._serious())
        return any(waiting) and bool(self._team.working())

    def why_unsettled(self) -> str:
        """Return why the object may be here after all, although enough has been seen."""
        causes = [
            f"candidate {it.number} at {point_text(it.place)} is neither confirmed nor rejected"
            for it in self._serious()
        ]
        if self.unplaced:
            causes.append(f"a sighting at {self.unplaced[0]:.0f} s has no place on the map")
        return "; ".join(causes)

    def note_coverage(self, now: float, *, is_enough: bool) -> None:
        """Note whether the search would be over by now, but for its candidates."""
        self._enough_since = min(self._enough_since, now) if is_enough else math.inf

    def on_report(
        self, state: RobotState, report: ProgressReport, roadmap: MissionRoadmap, now: float
    ) -> None:
        """Take in the look and the sightings of a robot's report."""
        name, seconds = state.robot.name, now - state.heard_at
        is_believed = state.is_trusted and report.is_looking and not report.is_in_doubt
        if is_believed and seconds <= _FRESH and self.candidates.all:
            look = report.pose, roadmap.sensor_of(state.robot), seconds
            self.candidates.add_silence(roadmap.team_roadmap.map, name, look, now)
        for sighting in self.fresh_sightings(name, report):
            if sighting.age <= now:
                self.add(state, sighting, roadmap, now, is_placed_surely=not report.is_in_doubt)

    def fresh_sightings(self, robot: str, report: ProgressReport) -> list[Sighting]:
        """Return the sightings of a report that no earlier one has had."""
        last = self._numbers.get(robot, -math.inf)
        fresh = [it for it in report.sightings if not 0 <= last - it.number < _SAME_EXECUTOR]
        if fresh:
            self._numbers[robot] = fresh[-1].number
        return fresh

    def add(
        self,
        state: RobotState | None,
        sighting: Sighting,
        roadmap: MissionRoadmap,
        now: float,
        *,
        is_placed_surely: bool = True,
    ) -> None:
        """Take in a sighting that a robot has passed on, or that came to the planner itself."""
        time = max(now - sighting.age, 0.0)
        if sighting.place is None and sighting.bearing is None:
            if not (state and self.settings.ends_at_a_sighting(is_raw=sighting.is_raw)):
                if abs(time - self._placed_at) > _SAME_MOMENT:
                    self.unplaced = [*self.unplaced[:_MOST_UNPLACED], time]
                return
            report = state.traffic.report
            sighting = sighting._replace(origin=report.position, bearing=report.yaw)
        self._placed_at = time
        self.unplaced = [it for it in self.unplaced if abs(it - time) > _SAME_MOMENT]
        if sighting.origin is None or state is None:
            assert sighting.place is not None
            state = self._likeliest_finder(sighting.place, roadmap)
            if sighting.age > _FRESH and self._is_known(sighting.place):
                return
            sighting = sighting._replace(origin=state.traffic.position)
        map, sensor = roadmap.team_roadmap.map, state.robot.sensor
        self.candidates.add(
            map, state.robot.name, sensor, sighting, now, is_placed_surely=is_placed_surely
        )

    def _is_known(self, place: Point) -> bool:
        near = self.settings.confirm_distance / 2
        return any(math.dist(it.place, place) <= near for it in self.candidates.all)

    def _likeliest_finder(self, place: Point, roadmap: MissionRoadmap) -> RobotState:
        """Return the furthest robot that sees a `place`, lest a distant look count as close."""

        def distance(state: RobotState) -> float:
            return math.dist(state.traffic.position, place)

        map = roadmap.team_roadmap.map
        viewers = [
            it
            for it in self._team
            if sees(
                map.walls,
                it.traffic.report.pose,
                it.robot.sensor,
                in_free_space(map, place, it.traffic.position),
            )
        ]
        return max(viewers, key=distance) if viewers else min(self._team, key=distance)

    def _serious(self) -> list[Candidate]:
        """Return the open candidates. False alarms never cease, so late lone ones are left out."""
        return [
            it
            for it in self.candidates.having(Verdict.OPEN)
            if it.sightings > 1 or it.time <= self._enough_since
        ]
