"""Puts the map's geometry on a page's SVG sheet, whose y runs down."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.kernels import Floats

# The sheet's units along the map's longer side. Browsers draw in single precision, so they are
# kept small whatever the map's coordinates are.
_LONGER_SIDE, _BORDER = 1000, 24


class Sheet:
    """The `extent` is the left, right, bottom and top in metres; a metre has `scale` units."""

    def __init__(self, extent: tuple[float, ...]) -> None:
        left, right, bottom, top = extent
        self.scale = _LONGER_SIDE / max(right - left, top - bottom)
        self.border = _BORDER
        self.width = round((right - left) * self.scale + 2 * _BORDER, 2)
        self.height = round((top - bottom) * self.scale + 2 * _BORDER, 2)
        self.corner = left, top

    def place(self, points: ArrayLike) -> Floats:
        """Return where a point, or each row of x and y, lies on the sheet."""
        return ((np.subtract(points, self.corner) * (1, -1) * self.scale) + _BORDER).round(2)

    def line(self, points: Floats) -> str:
        """Return the SVG path through `points`."""
        return "M" + " ".join(f"{x:g},{y:g}" for x, y in self.place(points).tolist())

    def area(self, region: shapely.Geometry) -> str:
        """Return the SVG path round `region`, to be filled by the even-odd rule."""
        rings = shapely.get_rings(shapely.get_parts(region))
        return "".join(f"{self.line(shapely.get_coordinates(ring)[:-1])}Z" for ring in rings)

    def box(self, bounds: Sequence[float]) -> dict[str, float]:
        """Return the left, bottom, right and top of something as an SVG rectangle."""
        (x, bottom), (right, y) = self.place(np.reshape(bounds, (2, 2))).tolist()
        return {"x": x, "y": y, "width": round(right - x, 2), "height": round(bottom - y, 2)}

    def ruler(self) -> float:
        """Return a round number of metres for a scale bar."""
        most = self.width / 4 / self.scale
        unit = 10 ** np.floor(np.log10(most))
        return float(max(unit * factor for factor in (1, 2, 5) if unit * factor <= most))
