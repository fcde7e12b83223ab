"""What a mission tells its users of its belief: the claim, the grids, and the unseen places."""

from typing import NamedTuple

import numpy as np
import shapely

from graph_builder.graphs.areas import whole_prior
from graph_builder.kernels import Floats
from graph_builder.maps.grid import Grid
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.belief.tally import SampleCount
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places

NOT_FREE, SEEN, UNSEEN = -1, 0, 100
# In RViz's colours for costmaps, this is the hottest value that is no obstacle.
HOTTEST = 98


class Claim(NamedTuple):
    """By the poses that they reported, robots have reached this `probability_of_detection`.

    That is of the whole prior, and their `coverage` of the known space that they can search.
    Neither has the `cleared_probability`, which rests on the operator's word alone.
    """

    probability_of_detection: float
    coverage: float
    cleared_probability: float


def claim_of(belief: Belief) -> Claim:
    """Return the figures of a `belief`."""
    tally, live = belief.tally, belief.live_map
    share = whole_prior(live.given).searchable_share if live.given else 1.0
    # What scans have shut off stays in the prior, unless it is solid or was only assumed free.
    hidden, is_void = tally.samples[tally.hidden], tally.hidden.copy()
    is_floor = shapely.intersects_xy(belief.roadmap.team_roadmap.map.free, *hidden.T)
    is_void[tally.hidden] = ~(is_floor & live.is_known(hidden))
    by_robots = SampleCount.of(belief.coverage, is_void, by_robots_alone=True)
    known = by_robots._replace(hidden=tally.hidden | by_robots.unmapped(live))
    cleared = tally._replace(hidden=is_void).coverage - by_robots.coverage
    return Claim(share * by_robots.coverage, known.coverage, share * cleared)


def unmapped_area(belief: Belief) -> float:
    """Return the m² within a few metres of what scans have added that nobody has observed."""
    tally = belief.tally
    return np.count_nonzero(tally.unmapped(belief.live_map) & ~tally.hidden) / tally.density


def unseen_places(belief: Belief) -> list[UnseenPatch]:
    """Return the likeliest unseen patches of the known space, the likeliest first."""
    tally = belief.tally
    tally = tally._replace(hidden=tally.hidden | tally.unmapped(belief.live_map))
    wanted, gap = tally.wanted, 4 * belief.coverage.targets.cell_size
    return likeliest_places(tally.samples[wanted], tally.counted, gap, tally.left[wanted])


def in_view_grid(belief: Belief) -> Grid:
    """Return for each cell whether a look has had it in view."""
    return belief.coverage.targets.grid(_missed_cells(belief) < 1, False)


def missed_grid(belief: Belief) -> Grid:
    """Return cells of the per cent chance that robots missed an object there, or `NOT_FREE`."""
    return _grid(belief, _missed_cells(belief), UNSEEN)


def heat_grid(belief: Belief) -> Grid:
    """Return cells of how likely the object is to be there, from 0 up to `HOTTEST`."""
    coverage, prior = belief.coverage, belief.problem.map.prior
    heat = coverage.targets.split(coverage.exposure.missed * coverage.weights * ~coverage.cleared)[
        2
    ]
    if prior is not None:
        heat = heat * prior.weights_at(coverage.targets.centres)
    grid = _grid(belief, heat / (heat.max(initial=0) or 1), HOTTEST)
    return Grid(grid.cells.clip(min=0), grid.resolution, grid.origin)


def _missed_cells(belief: Belief) -> Floats:
    return belief.coverage.targets.split(belief.coverage.exposure.missed)[2]


def _grid(belief: Belief, fractions: Floats, most: int) -> Grid:
    targets, values = belief.coverage.targets, np.round(fractions * most).astype(np.int8)
    if belief.live_map.version.corrections:
        is_free = belief.live_map.is_free(targets.centres)
        values[(_missed_cells(belief) == 1) & ~is_free] = NOT_FREE
    return targets.grid(values, NOT_FREE)
