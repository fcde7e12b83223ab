"""What a plan is to detect: so many of the samples, or with misses, so much of their weight."""

import math
from collections.abc import Sequence

import numpy as np

from graph_builder.geometry.bitsets import seen_by_any, to_bits
from graph_builder.geometry.exposure import Exposure
from graph_builder.geometry.sampling import order_by_place, resample
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats
from graph_builder.kernels.lanes import LANES
from mgsp_planner.search.good_views import good_views
from mgsp_planner.search.kernels.cost import Timeline, new_timeline
from mgsp_planner.search.kernels.exposures import new_exposures, padded
from mgsp_planner.search.kernels.leg_store import LegStore, new_leg_store
from mgsp_planner.search.kernels.miss_cost import MissTimeline, new_miss_timeline
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays
from mgsp_planner.search.robot_start import RobotStart

# Chances say more than bits do, so this fraction of the roadmap's samples will do for them.
_SAMPLES_FOR_MISSES = 0.25
# A plan leaves at least this fraction of what it could detect, since misses never end.
_ALWAYS_LEFT = 0.002


class SureAim:
    """The robots at `starts` are to see a `fraction` of the samples, counting those `seen`.

    So many are `missing` once they have looked from there, of so many that are `counted`.
    """

    # The factor on the temperatures of annealing.
    heat = 1.0
    # The seconds of expected time that it is worth for the robots to be done a second sooner.
    makespan_weight = 0.035
    # Whether hot plans may leave small patches unseen. Fetching them last would stretch a search.
    is_lenient = False

    def __init__(
        self, team_roadmap: TeamRoadmap, starts: Sequence[RobotStart], seen: Flags, fraction: float
    ) -> None:
        self.team_roadmap, self.starts = team_roadmap, starts
        in_view = team_roadmap.in_view_from(nodes_of(starts))
        wanted = min(math.ceil(fraction * len(seen)), (in_view | seen).sum())
        self.counted = max(int(wanted - seen.sum()), 1)
        all_round = [start.node for start in starts if start.robot.sensor.is_all_round]
        at_start = np.isin(np.arange(len(team_roadmap.places)), all_round)
        seen = seen | seen_by_any(team_roadmap.views, at_start, len(seen))
        self.missing = max(int(wanted - seen.sum()), 0)
        self.state = to_bits(seen | ~in_view)

    def shortfall(self, state: np.ndarray) -> int:
        """Return how many more samples a plan should see that has come to this `state`."""
        news = np.unpackbits((state & ~self.state).view(np.uint8))
        return max(self.missing - int(np.count_nonzero(news)), 0)

    def new_timeline(self, makespan: float, horizon: float, urgency: float) -> Timeline:
        """Return a timeline to score plans on."""
        return new_timeline(
            self.state,
            self.missing,
            len(self.starts),
            makespan,
            horizon,
            urgency,
            self.makespan_weight,
        )

    def new_store(self, arrays: RoadmapArrays, sightings: int | None = None) -> LegStore:
        """Return an empty store for legs."""
        return new_leg_store(arrays, sightings)


class MissAim:
    """The robots at `starts` are to detect a `fraction` of an object that is still missed.

    It may be at the `points`, which have had an `exposure`, and from which the aim draws `count`
    samples.
    """

    # An edit changes chances less than it does bits.
    heat = 0.5
    makespan_weight = 0.002
    is_lenient = True

    def __init__(
        self,
        team_roadmap: TeamRoadmap,
        starts: Sequence[RobotStart],
        points: Floats,
        exposure: Exposure,
        fraction: float,
        count: int | None = None,
    ) -> None:
        count = count or math.ceil(_SAMPLES_FOR_MISSES * len(team_roadmap.samples))
        self.count = count
        chosen, weights = resample(points, exposure.missed, count)
        order = order_by_place(points[chosen], LANES)
        self.team_roadmap, self._sensors = good_views(
            team_roadmap.looking_for(points[chosen[order]], nodes_of(starts)),
            starts,
            exposure.by_direction[chosen[order]],
        )
        self.starts = starts
        self.state = padded(weights[order] * self.team_roadmap.in_view_from(nodes_of(starts)))
        self._total = float(self.state.sum(dtype=float))
        # The fraction of the weight that the robots can get into view.
        self.in_view = self._total / count
        most = self._total * (1 if self.in_view == 1 else 1 - _ALWAYS_LEFT)
        self.missing = max(min(fraction * count, most), 0.0)
        self.counted = self.missing or 1.0

    def reachable(self) -> Flags:
        """Tell for each sample whether the robots can get it into view."""
        return self.state[: len(self.team_roadmap.samples)] > 0

    def shortfall(self, state: np.ndarray) -> float:
        """Return how much more a plan should detect that has come to this `state`."""
        return max(self.missing - (self._total - float(state.sum(dtype=float))), 0.0)

    def new_timeline(self, makespan: float, horizon: float, urgency: float) -> MissTimeline:
        """Return a timeline to score plans on."""
        robots = len(self.starts)
        return new_miss_timeline(
            self.state, self.missing, robots, makespan, horizon, urgency, self.makespan_weight
        )

    def new_store(self, arrays: RoadmapArrays, sightings: int | None = None) -> LegStore:
        """Return an empty store for legs."""
        return new_leg_store(arrays, sightings, new_exposures(arrays.samples, self._sensors))


Aim = SureAim | MissAim


def nodes_of(starts: Sequence[RobotStart]) -> np.ndarray:
    """Return the node of each of the `starts`."""
    return np.array([start.node for start in starts], dtype=np.int32)
