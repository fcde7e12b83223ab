"""The paper's mesh: a conforming constrained Delaunay triangulation, by Shewchuk's Triangle."""

import numpy as np
import shapely

from graph_builder.kernels import Floats
from mgsp_base.errors import InputError

# Degrees. Triangle is proved to terminate up to 20.7.
_LEAST_ANGLE = 20


def triangulate(region: shapely.Geometry, largest_area: float) -> Floats:
    """Return triangles that tile `region`, as an array of shape (count, 3, 2)."""
    try:
        import triangle
    except ImportError:
        raise InputError(
            "the paper's mesh needs the `triangle` package, which is not installed; run "
            "`pip install triangle`"
        ) from None
    meshes = []
    for part in shapely.get_parts(region):
        points, ring = shapely.get_coordinates(shapely.get_rings(part), return_index=True)
        # Duplicate vertices, as where two rings touch, can crash Triangle and the process with it.
        vertices, vertex = np.unique(points.round(9), axis=0, return_inverse=True)
        if len(vertices) < 3:
            continue
        sides = np.column_stack([vertex.ravel()[:-1], vertex.ravel()[1:]])
        sides = sides[(ring[:-1] == ring[1:]) & (sides[:, 0] != sides[:, 1])]
        outline = {"vertices": vertices, "segments": sides}
        if part.interiors:
            holes = shapely.point_on_surface(shapely.polygons(list(part.interiors)))
            outline["holes"] = shapely.get_coordinates(holes)
        # Triangle's options take no exponent.
        mesh = triangle.triangulate(outline, f"pDq{_LEAST_ANGLE}a{largest_area:.12f}")
        if "triangles" in mesh:
            meshes.append(mesh["vertices"][mesh["triangles"]])
    return np.concatenate([np.empty((0, 3, 2)), *meshes])
