"""How the samples that measure the coverage stand at one moment."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from graph_builder.kernels import Flags, Floats
from mgsp_planner.mapping.live_map import LiveMap
from mgsp_planner.mission.belief.coverage import Coverage

# So many m² of unobserved space in one patch are a frontier. Less is a nook that scans have missed.
_LEAST_FRONTIER = 0.5


class SampleCount(NamedTuple):
    """At each of the `samples`, an object would be `left` undetected with this chance.

    Scans have put some out of every robot's sight, and those are `hidden`. A square metre of space
    that scans add has `density` samples.
    """

    samples: Floats
    left: Floats
    hidden: Flags
    density: float

    @classmethod
    def of(
        cls, coverage: Coverage, hidden: Flags, *, by_robots_alone: bool = False
    ) -> "SampleCount":
        """Return that of a `coverage`. What the operator has cleared counts as seen by default."""
        targets, count = coverage.targets, len(hidden)
        is_owed = by_robots_alone | ~coverage.cleared[:count]
        return cls(
            targets.samples, coverage.exposure.missed[:count] * is_owed, hidden, targets.density
        )

    @property
    def counted(self) -> float:
        """How many samples count."""
        return max(len(self.left) - float(self.left[self.hidden].sum()), 1.0)

    @property
    def seen(self) -> float:
        """How many samples are seen, as an expected number."""
        return len(self.left) - float(self.left.sum())

    @property
    def coverage(self) -> float:
        """The fraction of those that count. It includes any space that is only assumed free."""
        return self.seen / self.counted

    @property
    def wanted(self) -> Flags:
        """Whether a look at each sample is both possible and of use."""
        return (self.left > 0) & ~self.hidden

    def unmapped(self, live: LiveMap) -> Flags:
        """Tell for each sample whether it is unseen, and nobody knows if it lies in free space."""
        unmapped = (self.left == 1) & live.assumes_free_space
        unmapped[unmapped] = ~live.is_known(self.samples[unmapped])
        return unmapped

    def frontier(self, live: LiveMap, given_up: Flags) -> Flags:
        """Tell for each sample whether it lies in a patch of unmapped space that can be seen."""
        chosen = self.unmapped(live) & ~self.hidden & ~given_up
        if len(points := self.samples[chosen]):
            cells = tuple(((points - points.min(axis=0)) * self.density**0.5 / 1.5).astype(int).T)
            held = np.zeros(np.max(cells, axis=1) + 1, dtype=bool)
            held[cells] = True
            patches = ndimage.label(held, np.ones((3, 3)))[0][cells]
            chosen[chosen] = np.bincount(patches)[patches] >= _LEAST_FRONTIER * self.density
        return chosen
