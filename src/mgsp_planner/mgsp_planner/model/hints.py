"""What an operator says of where the object is."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import shapely
from numpy.typing import ArrayLike

from graph_builder.maps.polygons import polygons_of
from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_COORDINATE, require_at_most
from mgsp_planner.model.trajectory import as_path

USUAL_PROBABILITY, _HIGHEST_PROBABILITY = 0.5, 0.99
_MOST_CORNERS = 10_000


class Hint(NamedTuple):
    """An `area` that is searched anew, with each place's prior times a `weight`.

    A weight of 0 means that the area is cleared.
    """

    area: shapely.Geometry
    weight: float

    def to_json(self) -> dict[str, Any]:
        """Return the hint as plain data."""
        return {"area": self.area.wkt, "weight": self.weight}


def cleared_area(hints: Iterable[Hint]) -> shapely.Geometry:
    """Return what an operator has cleared, and not called likely since."""
    cleared = shapely.MultiPolygon()
    for hint in hints:
        cleared = cleared - hint.area if hint.weight else cleared | hint.area
    return cleared


def area_within(corners: ArrayLike) -> shapely.Geometry:
    """Return the checked area of a polygon, whose outline may cross itself."""
    points = as_path(corners)[:, :2]
    require_at_most("corners of a hint", len(points), _MOST_CORNERS, "give fewer")
    if abs(points).max() > MOST_COORDINATE:
        raise InputError("a corner of the hint is far off any map; give metres")
    polygon = shapely.Polygon(points if len(points) > 2 else None)
    if not (area := polygons_of(shapely.make_valid(polygon))).area:
        raise InputError("the hint has no area; give three corners or more that are not in line")
    return area


def require_probability(probability: float) -> None:
    """Refuse the probability of a likely area unless it leaves a chance for the rest."""
    if not 0 < probability <= _HIGHEST_PROBABILITY:
        raise InputError(
            f"the hint's probability is {probability:g}; give more than 0, and "
            f"{_HIGHEST_PROBABILITY:g} at most"
        )
