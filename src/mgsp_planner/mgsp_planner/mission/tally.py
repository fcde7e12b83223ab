"""How the samples that measure the coverage stand at one moment."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from graph_builder.kernels import Flags, Floats

# So many m² of unobserved space in one patch are a frontier. Less is a nook that scans have missed.
_LEAST_FRONTIER = 0.5


class BeliefSnapshot(NamedTuple):
    """The belief at one moment, which another thread may plan on."""

    coverage: float
    # For each of the roadmap's samples, whether there is no need to look for it any more.
    seen: Flags
    # The belief's own samples that are still to be seen, and the probability of each.
    wanted: Floats
    sample_probability: float
    # Those of them that lie behind a frontier, and must be seen whatever the coverage.
    frontier: Floats = np.empty((0, 2))
    # The fraction of the roadmap's samples that scans have not put out of sight.
    counted: float = 1.0
    # With misses or hints, the chance that each wanted sample was missed, and a weight for it.
    missed: Floats | None = None
    weights: Floats | None = None


class Tally(NamedTuple):
    """Of the `samples`, some are `unseen`, and of those some are `given_up`.

    Others are `hidden`, by what scans have added to the map, and count no more. Of the `unmapped`
    ones, nobody knows yet whether they lie in free space. A square metre has `density` samples.

    With misses or hints, `unseen` only says which were never in view. Each then has a chance of
    having been `missed`, and one of the `weights`. The operator's word has `cleared` some more.
    """

    samples: Floats
    unseen: Flags
    given_up: Flags
    hidden: Flags
    unmapped: Flags
    density: float
    missed: Floats | None = None
    weights: Floats | None = None
    cleared: Floats | None = None

    @property
    def left(self) -> Flags | Floats:
        """For each sample, the chance that an object there has not been detected."""
        return self.unseen if self.missed is None else self.missed

    @property
    def coverage(self) -> float:
        """The fraction of the samples that count which is seen."""
        return 1 - amount(self.left, ~self.hidden) / self.counted

    def with_seen(self, seen: Flags) -> "Tally":
        """Return the tally in which these samples are `seen` too."""
        missed = None if self.missed is None else self.missed * ~seen
        return self._replace(unseen=self.unseen & ~seen, missed=missed)

    def frontier(self) -> Floats:
        """Return the samples in the patches of unmapped space that a robot can still get to see."""
        points = self.samples[self.unseen & self.unmapped & self._wanted()]
        if not len(points):
            return points
        cells = tuple(((points - points.min(axis=0)) * self.density**0.5 / 1.5).astype(int).T)
        held = np.zeros(np.max(cells, axis=1) + 1, dtype=bool)
        held[cells] = True
        patches = ndimage.label(held, np.ones((3, 3)))[0][cells]
        return points[np.bincount(patches)[patches] >= _LEAST_FRONTIER * self.density]

    def snapshot(self, seen: Flags, counted: float = 1.0) -> BeliefSnapshot:
        """Return what a planner needs, given how the roadmap's samples stand."""
        wanted = self._wanted()
        missed, weights = (None if it is None else it[wanted] for it in (self.missed, self.weights))
        return BeliefSnapshot(
            self.coverage,
            seen,
            self.samples[wanted],
            1 / self.counted,
            self.frontier(),
            counted,
            missed,
            weights,
        )

    def by_robots_alone(self) -> "Tally":
        """Return the tally in which nothing is cleared on the operator's word."""
        return self if self.cleared is None else self._replace(missed=self.left + self.cleared)

    def of_known(self) -> "Tally":
        """Return the tally in which the unmapped samples do not count either."""
        return self._replace(hidden=self.hidden | self.unmapped)

    @property
    def counted(self) -> float:
        """How many samples count."""
        return max(len(self.samples) - amount(self.left, self.hidden), 1)

    def _wanted(self) -> Flags:
        return (self.left > 0) & ~self.given_up & ~self.hidden


def amount(left: np.ndarray, chosen: Flags) -> float:
    """Return how many of the `chosen` samples are `left`, by their flags or their chances."""
    return int(np.count_nonzero(left & chosen)) if left.dtype == bool else float(left[chosen].sum())
