"""Holds a plan to its coverage on samples that it was not fitted to."""

from collections.abc import Sequence

import numpy as np

from graph_builder.geometry.bitsets import WORD, to_bits
from graph_builder.geometry.sampling import order_by_place
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Floats
from mgsp_planner.model.score import already_seen
from mgsp_planner.model.trajectory import SensorTrajectory
from mgsp_planner.search.greedy import GreedyState, extend_greedily
from mgsp_planner.search.kernels.legs import new_leg_store
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays
from mgsp_planner.search.kernels.waypoint_plan import NodeRoutes


def further_visits(
    team_roadmap: TeamRoadmap,
    arrays: RoadmapArrays,
    state: GreedyState,
    trajectories: Sequence[SensorTrajectory],
    samples: Floats,
    spare: int,
) -> NodeRoutes:
    """Return what robots must yet visit, which have come to their `state` by these `trajectories`.

    Afterwards, at most `spare` of the `samples` are unseen, or only those that nobody gets to see.
    """
    unseen = samples[~already_seen(team_roadmap.team_space.map.walls, samples, trajectories)]
    if len(unseen) <= spare:
        return [[] for _ in trajectories]
    rest = team_roadmap.looking_for(unseen[order_by_place(unseen, WORD)], state.nodes)
    arrays = arrays._replace(views=rest.views, samples=rest.samples)
    state = state._replace(seen=to_bits(np.zeros(len(unseen), dtype=bool)))
    return extend_greedily(state, len(unseen) - spare, 1.0, new_leg_store(arrays), arrays)
