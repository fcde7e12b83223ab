"""What a search leaves out of its map, and why."""

from collections.abc import Callable
from functools import cached_property

from graph_builder.graphs.areas import Areas, areas_of
from graph_builder.graphs.team_space import TeamSpace
from mgsp_planner.model.left_out import cut_off_parts, left_out
from mgsp_planner.model.narrow_gaps import narrow_gap_notice


class AreaSummary:
    """Each figure takes a pass over the whole map, so it is worked out when first asked for."""

    def __init__(self, make_space: Callable[[], TeamSpace]) -> None:
        self._make_space = make_space

    @cached_property
    def team_space(self) -> TeamSpace:
        """The map that is accounted for, with the team on it."""
        return self._make_space()

    @cached_property
    def areas(self) -> Areas:
        """How the map divides."""
        return areas_of(self.team_space)

    @cached_property
    def causes(self) -> list[str]:
        """Sentences that say why the robots cannot get to a part of the map."""
        return [
            *cut_off_parts(self.team_space),
            *filter(None, [narrow_gap_notice(self.team_space)]),
        ]

    def notices(self) -> list[str]:
        """Return sentences on all that is left out."""
        return [*(f"{title}: {text}" for title, text in left_out(self.areas).items()), *self.causes]
