"""How a map's area divides, for one team. Every square metre is in exactly one part."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from graph_builder.geometry.sampling import scatter, scatter_by
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.polygons import polygons_of

_SAMPLES = 20_000


class Areas(NamedTuple):
    """In m². A search divides the `searchable` area further, into seen and unseen.

    Free space that no robot can get to see is `kept_out` where it lies in a keep-out zone, and
    `out_of_reach` elsewhere. `unknown` is the unmapped space that adjoins free space.
    """

    searchable: float
    out_of_reach: float
    kept_out: float
    unknown: float


class WholePrior(NamedTuple):
    """Equally likely places of the object, reachable or not, and which of them `are_searchable`."""

    samples: Floats
    are_searchable: Flags

    @property
    def searchable_share(self) -> float:
        """The probability that the object lies where some robot can get to see it."""
        return float(self.are_searchable.mean())


_priors: WeakKeyDictionary[TeamSpace, WholePrior] = WeakKeyDictionary()


def whole_prior(team_space: TeamSpace, was_free: shapely.Geometry | None = None) -> WholePrior:
    """Return the map's prior, or else a uniform one on the free space that is joined to a start.

    What was joined to one on an earlier map, which had `was_free`, stays in that if it is free.
    """
    if was_free is not None:
        return _drawn_prior(team_space, was_free)
    if team_space not in _priors:
        _priors[team_space] = _drawn_prior(team_space, None)
    return _priors[team_space]


def _drawn_prior(team_space: TeamSpace, was_free: shapely.Geometry | None) -> WholePrior:
    map = team_space.map
    starts = shapely.multipoints([geometry.start for geometry in team_space.geometries])

    def joined(free: shapely.Geometry) -> shapely.Geometry:
        parts = shapely.get_parts(free)
        return shapely.MultiPolygon(list(parts[shapely.intersects(starts, parts)]))

    if map.prior is not None:
        samples = scatter_by(map.prior.weights_at, map.free, _SAMPLES, np.random.default_rng(0))
    elif was_free is None:
        samples = spread_over(joined(map.free))
    else:
        samples = spread_over(polygons_of(joined(map.free) | (joined(was_free) & map.free)))
    return WholePrior(samples, is_searchable(team_space, samples))


def areas_of(team_space: TeamSpace) -> Areas:
    """Return how the map divides for this team."""
    map, searchable = team_space.map, team_space.searchable_area()
    hidden, kept_out = max(map.free.area - searchable, 0.0), 0.0
    if (zones := polygons_of(map.keep_out & map.free)).area:
        points = spread_over(zones)
        unsearchable = np.count_nonzero(~is_searchable(team_space, points)) / max(len(points), 1)
        kept_out = min(zones.area * unsearchable, hidden)
    return Areas(searchable, hidden - kept_out, kept_out, map.unknown.area)


def spread_over(region: shapely.Geometry) -> Floats:
    """Return the same evenly spread points in `region` each time."""
    return scatter(region, _SAMPLES, np.random.default_rng(0))


def is_searchable(team_space: TeamSpace, points: Floats) -> Flags:
    """Tell for each point of the free space whether some robot can get to see it."""
    return np.any(
        [space.overlooks(points, reach) for space, reach in team_space.sensor_spaces], axis=0
    )
