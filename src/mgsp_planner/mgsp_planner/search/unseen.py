"""What is left for a plan to see, once a search is under way."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.bitsets import WORD
from graph_builder.geometry.exposure import Exposure
from graph_builder.geometry.sampling import order_by_place
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats, Indices


class Unseen(NamedTuple):
    """The object may still be at these `places`, each of which began with a `sample_probability`.

    Attributes:
        exposure: What each place has had in vain.
        weights: The factor by which hints make each likelier.
        within: The metres from which a look at each must be taken, as further ones have failed.
        is_frontier: Whether each lies behind a frontier, and must be seen whatever the `coverage`.
        planned_seen: For each of the roadmap's own samples, whether it needs no look.
        planned_share: The fraction of those samples that scans have not put out of sight.
    """

    places: Floats
    exposure: Exposure
    weights: Floats
    within: Floats
    is_frontier: Flags
    sample_probability: float
    coverage: float
    planned_seen: Flags
    planned_share: float = 1.0

    @classmethod
    def at_first(cls, places: Floats, exposure: Exposure) -> "Unseen":
        """Return what equally likely `places` leave after an earlier search's `exposure`."""
        count, missed = len(places), exposure.missed
        ones, nowhere = np.ones(count), np.zeros(count, bool)
        whole = cls(
            places, exposure, ones, np.inf * ones, nowhere, 1 / count, 1 - missed.mean(), nowhere
        )
        return whole.of(missed > 0)

    @property
    def probability(self) -> float:
        """The coverage that seeing all places would add."""
        return float(self.exposure.missed.sum()) * self.sample_probability

    @property
    def has_chances(self) -> bool:
        """Whether misses or hints make one place count for more than another."""
        return bool(self.exposure.by_direction.size or (self.weights != 1).any())

    def of(self, chosen: Flags) -> "Unseen":
        """Return only the `chosen` places."""
        return self._replace(
            places=self.places[chosen],
            exposure=self.exposure.of(chosen),
            weights=self.weights[chosen],
            within=self.within[chosen],
            is_frontier=self.is_frontier[chosen],
        )

    def in_view_on(
        self, team_roadmap: TeamRoadmap, chosen: NDArray[np.int64], nodes: Indices
    ) -> TeamRoadmap:
        """Return a roadmap whose samples are the places of these numbers, for robots at `nodes`."""
        chosen = chosen[order_by_place(self.places[chosen], WORD)]
        return looking_from_within(team_roadmap, self.places[chosen], self.within[chosen], nodes)


def looking_from_within(
    team_roadmap: TeamRoadmap, places: Floats, metres: Floats, nodes: Indices
) -> TeamRoadmap:
    """Return a roadmap on which each of the `places` is in view only from within its `metres`."""

    def is_near(_: int, viewpoints: Floats, seen: Indices) -> Flags:
        return np.hypot(*(places[seen] - viewpoints).T) <= metres[seen]

    team_roadmap = team_roadmap.looking_for(places, nodes)
    return team_roadmap.narrowed(is_near) if np.isfinite(metres).any() else team_roadmap
