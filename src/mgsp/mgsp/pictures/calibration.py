"""Draws a detector's table over the data that it was fitted to."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from graph_builder.geometry.sensors import DetectionTable
from mgsp.calibration.fit import Band
from mgsp.pictures import drawing
from mgsp.pictures.palette import CUT_OFF, colour_of


def draw_calibration(bands: Sequence[Band], table: DetectionTable, file: Path) -> None:
    """Save a plot of the chance of detection against the distance."""
    figure = Figure((7, 4.4), layout="constrained")
    axes = figure.subplots()
    for number, band in enumerate(band for band in bands if band.is_thin):
        axes.axvspan(band.near, band.far, color=CUT_OFF, lw=0, label=None if number else "Too thin")
    rows = [(band.distance, band.share, band.low, band.high) for band in bands if band.seconds]
    distances, shares, lows, highs = np.transpose(rows)
    errors = np.abs([shares - lows, highs - shares])
    axes.errorbar(distances, shares, errors, fmt="o", c=colour_of(0), label="Measured, with 95%")
    line = np.transpose([(0, table[0][1]), *table, (table[-1][0], 0), (bands[-1].far, 0)])
    axes.plot(*line, color=colour_of(1), label="Table")
    axes.set(xlabel="Distance (m)", ylabel="Chance of detection within a second")
    axes.set(xlim=(0, bands[-1].far), ylim=(-0.02, 1.02))
    axes.grid(alpha=0.3)
    axes.legend()
    drawing.save(figure, file)
