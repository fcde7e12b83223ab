"""The points for which a mission keeps track of whether they have been seen."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import shapely

from graph_builder.graphs.roadmap import SAMPLES_PER_SQUARE
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.grid import Grid
from mgsp_planner.mapping.evidence import CELL, TILE, Tile
from mgsp_planner.mapping.new_samples import SampleSource

_FEWEST_SAMPLES = 60_000
# Keeps the samples apart from those that a plan was optimised or scored on.
_SEED_OFFSET = 2**41
_FINEST_CELL, _MOST_CELLS = 0.1, 250_000
# Where no map is given, the coverage is measured on this many times the roadmap's samples.
_FINER = 3
# Samples a square metre, without which a doorway could lie between them.
_LEAST_DENSITY = 10.0


class Targets(NamedTuple):
    """`samples` measure the coverage, `planned` ones are the roadmap's, and `centres` are shown.

    Those are the centres of cells of this `cell_size`, which lie on multiples of it. A square metre
    has so many of the first two kinds as the `densities` say, if the prior is as usual there.
    A sample stands for about a `sample_area` in m².
    If they were thinned out, `kept` says which of the first two kinds that came before are left.
    """

    samples: Floats
    planned: Floats
    centres: Floats
    cell_size: float
    seed: int
    sample_area: float
    densities: tuple[float, float] | None = None
    kept: tuple[Flags, Flags] | None = None

    @classmethod
    def of(cls, team_roadmap: TeamRoadmap, seed: int) -> "Targets":
        """Return the targets on a roadmap's own map."""
        count = max(_FEWEST_SAMPLES, 2 * len(team_roadmap.samples))
        samples = team_roadmap.team_space.sample_searchable(count, _SEED_OFFSET + seed)
        centres, size = _free_cells(team_roadmap.map.free)
        area = len(centres) * size**2 / len(samples)
        return cls(samples, team_roadmap.samples, centres, size, seed, area)

    @classmethod
    def none(cls, sensor_range: float, seed: int) -> "Targets":
        """Return no targets as yet, for a search with no map."""
        nowhere, density = np.empty((0, 2)), _usual_density(sensor_range)
        densities = _FINER * density, density
        return cls(nowhere, nowhere, nowhere, _FINEST_CELL, seed, 1 / densities[0], densities)

    @property
    def density(self) -> float:
        """How many `samples` a square metre of new space has, or 1 while there is none."""
        return self.densities[0] if self.densities else 1.0

    def extended(self, source: SampleSource, tiles: Collection[Tile], reach: float) -> "Targets":
        """Return these targets, each kind followed by those of further `tiles`.

        A small map has far more than sensors of this `reach` need. They are thinned out if the
        map grows by half.
        """
        if not tiles:
            return self
        own, planned = self.densities or np.divide(
            [len(self.samples), len(self.planned)], source.given_area()
        )
        samples, for_plans, kept, area = self.samples, self.planned, None, self.sample_area
        fraction = _usual_density(reach) / planned
        if fraction < 0.5 and len(tiles) * (TILE * CELL) ** 2 * planned > len(self.planned) / 2:
            draw = np.random.default_rng(self.seed).random
            kept = draw(len(samples)) < fraction, draw(len(for_plans)) < fraction
            samples, for_plans = samples[kept[0]], for_plans[kept[1]]
            own, planned, area = fraction * own, fraction * planned, area / fraction
        return self._replace(
            kept=kept,
            sample_area=area,
            samples=np.vstack([samples, source.draw(tiles, own, _SEED_OFFSET + self.seed)]),
            planned=np.vstack([for_plans, source.draw(tiles, planned, 0)]),
            centres=np.vstack([self.centres, source.centres(tiles, self.cell_size)]),
            densities=(own, planned),
        )

    @property
    def points(self) -> Floats:
        """The targets of all kinds, one kind after another."""
        return np.vstack(self[:3])

    def grid(self, values: np.ndarray, elsewhere: int) -> Grid:
        """Return cells with the `values` of the `centres`, and another value `elsewhere`."""
        places = np.floor(self.centres / self.cell_size).astype(int)
        first = places.min(axis=0) if len(places) else np.zeros(2, int)
        (columns, rows), shape = (places - first).T, (places - first).max(axis=0, initial=0) + 1
        cells = np.full(shape[::-1], elsewhere, values.dtype)
        cells[rows, columns] = values
        return Grid(cells, self.cell_size, (*(first * self.cell_size).tolist(), 0.0))

    def split(self, flags: np.ndarray) -> list[np.ndarray]:
        """Return what belongs to each kind, of something that has the order of the `points`."""
        return np.split(flags, [len(self.samples), len(self.samples) + len(self.planned)])

    def carried(self, before: "Targets", values: np.ndarray, new: float) -> np.ndarray:
        """Return the `values` of the targets `before` in the order of these, with `new` between."""
        if self is before:
            return values.copy()
        parts = before.split(values)
        if self.kept:
            parts[:2] = (part[kept] for part, kept in zip(parts, self.kept, strict=False))
        return np.concatenate(
            [
                np.concatenate(
                    [part, np.full((len(points) - len(part), *part.shape[1:]), new, part.dtype)]
                )
                for part, points in zip(parts, self[:3], strict=True)
            ]
        )


def _usual_density(sensor_range: float) -> float:
    return max(SAMPLES_PER_SQUARE / sensor_range**2, _LEAST_DENSITY)


def _free_cells(free: shapely.Geometry) -> tuple[Floats, float]:
    """Return the centres of cells that lie in `free`, and the cells' size."""
    low, high = np.reshape(free.bounds, (2, 2))
    excess = np.prod(high - low) / _FINEST_CELL**2 / _MOST_CELLS
    size = _FINEST_CELL * 2 ** max(math.ceil(math.log(excess, 4)), 0)
    first, last = np.floor(low / size), np.ceil(high / size)
    x, y = np.meshgrid(*((np.arange(a, b) + 0.5) * size for a, b in zip(first, last, strict=True)))
    inside = shapely.contains_xy(free, x, y)
    return np.column_stack([x[inside], y[inside]]), size
