"""Tells the user what the gaps that are too narrow for navigation mean for a search."""

import math

from graph_builder.graphs.team_space import TeamSpace
from mgsp_base.pose import point_text
from mgsp_planner.model.unseen_places import likeliest_places

_NAMED_PLACES = 3
# Square metres. Less is a few slivers behind corners.
_WORTH_NAMING = 0.05


def narrow_gap_notice(team_space: TeamSpace) -> str:
    """Return which robots cannot avoid narrow gaps, and what those gaps leave out of reach."""
    return ". ".join(filter(None, [*_confined_robots(team_space), _area_left_out(team_space)]))


def _confined_robots(team_space: TeamSpace) -> list[str]:
    sentences = []
    for layer, (space, _) in enumerate(team_space.sensor_spaces):
        if any(space.is_confined):
            robots = zip(team_space.names, team_space.layers, strict=True)
            names = [name for name, own in robots if own == layer]
            has, is_sent, fits = (
                ("has", "it is", "it fits") if len(names) == 1 else ("have", "they are", "they fit")
            )
            sentences.append(
                f"{' and '.join(names)} {has} no place {space.min_passage:.2f} m wide to go to, so "
                f"{is_sent} sent through any gap that {fits}, and may stall there"
            )
    return sentences


def _area_left_out(team_space: TeamSpace) -> str:
    spaces = [space for space, _ in team_space.sensor_spaces]
    area, points = team_space.behind_narrow_gaps()
    if area < _WORTH_NAMING:
        return ""
    patches = likeliest_places(points, len(points), max(3 * math.sqrt(area / len(points)), 0.3))
    places = " and ".join(point_text(patch) for patch in patches[:_NAMED_PLACES])
    width = min(space.min_passage for space in spaces if space.avoids_narrow_gaps)
    return (
        f"{area:.1f} m² is not searched, as it lies behind gaps narrower than {width:.2f} m; most "
        f"is near {places}. A smaller min_passage sends robots there, which may stall"
    )
