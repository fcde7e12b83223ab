"""What all pictures share: a map on axes, a legend, and saving."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from graph_builder.maps.prior import Prior
from mgsp.pictures.formats import picture_format
from mgsp.pictures.palette import UNKNOWN, WALL
from mgsp_base.files.documents import write_atomically

_LIKELY = (0.94, 0.89, 0.26)
_LONGEST_LABEL = 32


def map_figure(map: Map) -> tuple[Figure, Axes]:
    """Return a figure in the shape of `map`, and its axes."""
    left, bottom, right, top = map.free.bounds
    aspect = (top - bottom) / (right - left)
    size = 10 / np.clip(aspect, 1, 1.4), 9 * np.clip(aspect, 0.2, 1) + 0.7
    figure = Figure(size, layout="constrained")
    return figure, figure.subplots()


def plot_map(axes: Axes, map: Map) -> None:
    """Draw walls, free and unknown space, and keep-out zones, on axes in metres."""
    axes.set_facecolor(WALL)
    fill(axes, map.free, facecolor="white", zorder=0.5)
    fill(axes, map.unknown, facecolor=UNKNOWN, zorder=1.65, gid="unknown")
    zones = polygons_of(map.keep_out & map.free)
    fill(axes, zones, facecolor="none", edgecolor=WALL, hatch="////", zorder=1.7, gid="keep out")
    left, bottom, right, top = map.free.bounds
    pad = 0.02 * max(right - left, top - bottom)
    axes.set(xlim=(left - pad, right + pad), ylim=(bottom - pad, top + pad), aspect="equal")
    axes.set(xlabel="x (m)", ylabel="y (m)", autoscale_on=False)
    axes.ticklabel_format(useOffset=False, style="plain")


def shade(axes: Axes, prior: Prior, free: shapely.Geometry) -> None:
    """Tint the free space by how likely the object is there."""
    left, bottom, right, top = free.bounds
    x, y = np.meshgrid(np.linspace(left, right, 600), np.linspace(bottom, top, 600))
    weights = prior.weights_at(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    weights *= shapely.contains_xy(free, x, y)
    tint = np.dstack([*np.broadcast_arrays(*_LIKELY, 0.6 * weights / (weights.max() or 1))])
    axes.imshow(tint, extent=(left, right, bottom, top), origin="lower", zorder=1.5)
    axes.fill([], [], color=_LIKELY, alpha=0.6, gid="likely")


def dot(axes: Axes, points: Floats, **style: Any) -> None:
    """Mark the `points`, if there are any."""
    if len(points):
        axes.scatter(points[:, 0], points[:, 1], zorder=3, **style)


def mark_starts(axes: Axes, starts: Floats) -> None:
    """Put a star on each start."""
    dot(axes, starts, s=170, marker="*", c="gold", ec="black", gid="start")


def fill(axes: Axes, region: shapely.Geometry, **style: Any) -> None:
    """Fill a polygon or several, if the `region` has any."""
    # Matplotlib tells holes by their winding, which `normalize` makes opposite to the border's.
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(region)))
    if len(rings):
        points, ring = shapely.get_coordinates(rings, return_index=True)
        ends = [np.diff(ring, prepend=-1) > 0, np.diff(ring, append=len(rings)) > 0]
        codes = np.select(ends, [Outline.MOVETO, Outline.CLOSEPOLY], Outline.LINETO)
        axes.add_artist(PathPatch(Outline(points, codes), linewidth=0, **style))


def add_legend(figure: Figure, artists: Sequence[Artist]) -> None:
    """Name below the `figure` those `artists` that have a `gid`, which stays plain text."""
    named = [artist for artist in artists if artist.get_gid()]
    labels = [shortened(str(artist.get_gid())) for artist in named]
    legend = figure.legend(
        named, labels, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    for artist in named:
        artist.set_gid("")


def shortened(label: str) -> str:
    """Return a label that is printable and fits a legend."""
    label = "".join(letter if letter.isprintable() else " " for letter in label)
    return label if len(label) <= _LONGEST_LABEL else f"{label[:20]}…{label[-11:]}"


def save(figure: Figure, file: str | Path) -> None:
    """Write `figure` as PNG, SVG or PDF, by the name of `file`."""
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format=picture_format(Path(file)), dpi=130, bbox_inches="tight")
    write_atomically(Path(file), picture.getvalue())
