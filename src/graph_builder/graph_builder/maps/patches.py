"""Changes a large area within a small window, at little more than the window's cost."""

import shapely

from graph_builder.maps.polygons import polygons_of

# Metres by which a patch overlaps the rest, so that rounding leaves no crack between them.
_OVERLAP = 1e-4


def widened(window: shapely.Geometry, metres: float) -> shapely.Geometry:
    """Return `window` with each side moved out, and its corners kept square."""
    wider = shapely.buffer(window, metres, join_style="mitre")
    shapely.prepare(wider)
    return wider


def patched(
    area: shapely.Geometry, window: shapely.Geometry, patch: shapely.Geometry
) -> shapely.MultiPolygon:
    """Return what is `patch` inside the `window`, and `area` outside it."""
    parts, inside = shapely.get_parts(area), widened(window, _OVERLAP)
    is_near = shapely.intersects(inside, parts)
    near = polygons_of(shapely.MultiPolygon(list(parts[is_near])) - window)
    joined = shapely.get_parts(near | polygons_of(patch & inside))
    return shapely.MultiPolygon([*parts[~is_near], *(part for part in joined if part.area > 0)])
