"""Holds a plan to its coverage on samples that it was not fitted to."""

from collections.abc import Sequence

import numpy as np

from graph_builder.atlas import Atlas
from graph_builder.bitsets import WORD, to_bits
from graph_builder.kernels import Floats
from graph_builder.sampling import order_by_place
from mgsp_planner.detection.greedy import Standing, extend_greedily
from mgsp_planner.detection.itinerary import Visits
from mgsp_planner.detection.legs import new_leg_store
from mgsp_planner.detection.terrain import Terrain
from mgsp_planner.scoring import already_seen
from mgsp_planner.tracks import Sweep


def further_visits(
    atlas: Atlas,
    terrain: Terrain,
    standing: Standing,
    sweeps: Sequence[Sweep],
    samples: Floats,
    spare: int,
) -> Visits:
    """Return what robots must yet visit, which have come to their `standing` by these `sweeps`.

    Afterwards, at most `spare` of the `samples` are unseen, or only those that nobody gets to see.
    """
    unseen = samples[~already_seen(atlas.territory.map.walls, samples, sweeps)]
    if len(unseen) <= spare:
        return [[] for _ in sweeps]
    rest = atlas.looking_for(unseen[order_by_place(unseen, WORD)], standing.nodes)
    terrain = terrain._replace(views=rest.views, samples=rest.samples)
    standing = standing._replace(seen=to_bits(np.zeros(len(unseen), dtype=bool)))
    return extend_greedily(standing, len(unseen) - spare, 1.0, new_leg_store(terrain), terrain)
