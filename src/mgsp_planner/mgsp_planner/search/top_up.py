"""Holds a plan to its coverage on samples that it was not fitted to."""

from collections.abc import Sequence

import numpy as np

from graph_builder.geometry.bitsets import WORD, to_bits
from graph_builder.geometry.exposure import Exposure
from graph_builder.geometry.sampling import order_by_place
from graph_builder.kernels import Floats
from mgsp_planner.model.detections import detections_of
from mgsp_planner.model.trajectory import SensorTrajectory
from mgsp_planner.search.aims import MissAim
from mgsp_planner.search.greedy import GreedyState, extend_greedily
from mgsp_planner.search.kernels.leg_store import new_leg_store
from mgsp_planner.search.kernels.waypoint_plan import NodeRoutes
from mgsp_planner.search.optimiser import PlanOptimiser


def further_visits(
    optimiser: PlanOptimiser,
    state: GreedyState,
    trajectories: Sequence[SensorTrajectory],
    samples: Floats,
    before: Exposure,
    spare: float,
) -> NodeRoutes:
    """Return what robots must yet visit, which have come to their `state` by these `trajectories`.

    The `samples` had an exposure `before`. Afterwards, at most `spare` of them are missed, or
    only those that nobody gets to see.
    """
    team_roadmap = optimiser.team_roadmap
    exposure = detections_of(team_roadmap.map.walls, samples, trajectories, before).exposure
    missed = exposure.missed
    lack = missed.sum() - spare
    if lack <= 0:
        return [[] for _ in trajectories]
    if isinstance(optimiser.aim, MissAim):
        starts, fraction = optimiser.aim.starts, lack / missed.sum()
        aim = MissAim(team_roadmap, starts, samples, exposure, fraction, optimiser.aim.count)
        arrays = optimiser.arrays.looking_for(aim.team_roadmap)
        state, lack, store = state._replace(seen=aim.state), aim.missing, aim.new_store(arrays)
    else:
        unseen = samples[missed > 0]
        rest = team_roadmap.looking_for(unseen[order_by_place(unseen, WORD)], state.nodes)
        arrays = optimiser.arrays.looking_for(rest)
        state = state._replace(seen=to_bits(np.zeros(len(unseen), dtype=bool)))
        store = new_leg_store(arrays)
    return extend_greedily(state, lack, 1.0, store, arrays)
