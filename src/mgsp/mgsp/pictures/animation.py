"""A plan or a run as a GIF."""

import io
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from PIL import Image

from mgsp.pictures import drawing
from mgsp.pictures.palette import CUT_OFF, HEAT, SEEN, WALL, colour_of
from mgsp.pictures.playback import Playback
from mgsp.results.reading import Result
from mgsp_base.files.documents import write_atomically
from mgsp_planner.model.headline import headline

_FRAMES, _DPI = 80, 72
_FRAME_MS, _LAST_FRAME_MS = 120, 2500


def draw_animation(result: Result, file: Path) -> None:
    """Save a GIF in which the robots drive and the seen area grows."""
    playback = Playback(result)
    frames = _frames(
        playback, np.linspace(0, playback.duration, _FRAMES if playback.duration else 1)
    )
    # One palette for all keeps the frames from flickering, and two of them have every colour.
    both = Image.fromarray(np.vstack([np.array(frames[index]) for index in (len(frames) // 3, -1)]))
    palette = both.quantize(128, Image.Quantize.FASTOCTREE)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    content, durations = io.BytesIO(), [_FRAME_MS] * len(others) + [_LAST_FRAME_MS]
    first.save(content, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    write_atomically(file, content.getvalue())


def _frames(playback: Playback, times: np.ndarray) -> list[Image.Image]:
    map, run, has_misses = playback.map, playback.run, playback.has_misses
    changes = playback.cooled_at if has_misses else playback.seen_at[..., None]
    colours = [*(HEAT if has_misses else ("white", SEEN)), CUT_OFF]
    figure, axes = drawing.map_figure(map)
    figure.set_dpi(_DPI)
    canvas = FigureCanvasAgg(figure)
    drawing.plot_map(axes, map)
    shades = (255 * np.array([to_rgb(colour) for colour in colours])).astype(np.uint8)
    floor = axes.imshow(shades[[[0]]], extent=playback.raster.extent, origin="lower", zorder=1)
    drawing.fill(axes, map.free.envelope.buffer(1) - map.free, facecolor=WALL, zorder=1.6)
    if run and run.object_at:
        drawing.dot(
            axes,
            np.array([run.object_at, *run.other_objects]),
            s=160,
            marker="X",
            c="black",
            ec="white",
        )
    robots = [
        (
            axes.plot([], [], color=colour_of(number), linewidth=2)[0],
            axes.text(0, 0, str(number + 1), color="white", ha="center", va="center", zorder=4),
        )
        for number in range(len(playback.robots))
    ]
    frames, curve = [], playback.scoring.detection_curve()
    for time in times:
        floor.set_data(
            shades[np.where(np.isnan(changes[..., 0]), -1, (changes <= time + 1e-9).sum(axis=2))]
        )
        for (trail, token), trajectory in zip(robots, playback.tracks, strict=True):
            x, y = (
                float(np.interp(time, trajectory[:, 0], trajectory[:, axis])) for axis in (1, 2)
            )
            trail.set_data(*np.vstack([trajectory[trajectory[:, 0] <= time, 1:3], (x, y)]).T)
            disc = {"boxstyle": "circle,pad=0.2", "fc": trail.get_color(), "ec": "white"}
            token.set(position=(x, y), bbox=disc)
        ending = f", {run.outcome.value}" if run and time == times[-1] else ""
        axes.set_title(f"{headline(float(np.interp(time, *curve.T)))} by {time:.0f} s{ending}")
        canvas.draw()
        # The layout is settled by the first frame.
        figure.set_layout_engine("none")
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    return frames
