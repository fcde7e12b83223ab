"""Fills the report's template."""

from pathlib import Path
from typing import Any

import numpy as np

from graph_builder.maps.polygons import polygons_of
from mgsp.pictures import palette
from mgsp.pictures.playback import Playback
from mgsp.report import chart
from mgsp.results.reading import Result
from mgsp.web import plot
from mgsp.web.sheet import Sheet
from mgsp.web.templates import render
from mgsp_base.files.documents import write_atomically
from mgsp_base.files.overwriting import ledger
from mgsp_base.files.packing import packed
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress
from mgsp_planner.model.find import Find
from mgsp_planner.model.headline import headline
from mgsp_planner.model.hints import cleared_area
from mgsp_planner.model.left_out import cut_off_parts, left_out
from mgsp_planner.model.trajectory import length_of

# A cell's time is stored in so many steps of the duration. The next two numbers are for cells that
# are never seen, and for those that are not searchable.
_STEPS = 1000
# What the likeliest unseen places are called.
_LETTERS = "ABCDEFGH"


def write_report(
    result: Result,
    file: str | Path,
    *,
    title: str = "Search",
    compare: bool = False,
    on_progress: OnProgress = ignore_progress,
) -> None:
    """Write one HTML page, which needs no other file and no network.

    Args:
        result: The plan or the run that it is about.
        file: Where it goes.
        title: Its heading.
        compare: Whether to plan by the other methods too, and show their curves.
        on_progress: Is called with a `Progress` now and then, in the caller's thread.
    """
    ledger().require_no_input(Path(file))
    on_progress(Progress("Drawing the report", 0.0))
    playback = Playback(result)
    plan, run, sheet = playback.plan, playback.run, Sheet(playback.raster.extent)
    places = playback.scoring.unseen_places()
    curves = chart.chart_of(playback, compare=compare, on_progress=on_progress)
    page = render(
        Path(__file__).parent,
        ["player.js"],
        title=title,
        plan=plan,
        run=playback.run,
        map=playback.map,
        searchable_area=playback.score.areas.searchable,
        had_map=playback.had_map,
        has_misses=playback.has_misses,
        candidates=_candidates(playback),
        changes=run.map_changes() if run and run.had_map and run.corrected_map else None,
        score=playback.score,
        headline=headline(
            playback.score.probability_of_detection, playback.score.out_of_reach_probability
        ),
        remarks=run.remarks() if run else {},
        cleared=polygons_of(cleared_area(run.hints if run else ()) & playback.map.free),
        sheet=sheet,
        keep_out=polygons_of(playback.map.keep_out & playback.map.free),
        left_out=left_out(playback.score.areas),
        cut_off=cut_off_parts(playback.team_space),
        hidden_object=playback.run and playback.run.why_object_is_hidden(),
        robots=_robots(playback),
        places=places[: len(_LETTERS)],
        further_places=len(places) > len(_LETTERS),
        letters=_LETTERS,
        chart=curves,
        steps=_STEPS,
        data=_data(playback, sheet, curves.seconds),
    )
    write_atomically(Path(file), page.encode(errors="replace"))


def _candidates(playback: Playback) -> list[Find]:
    """Return the candidates, unless one sighting was all that there was."""
    finds = playback.run.candidates if playback.run else []
    return [] if len(finds) == 1 and finds[0].decided_at == finds[0].time else finds


def _robots(playback: Playback) -> list[dict[str, Any]]:
    rows = zip(playback.plan.routes, playback.tracks, playback.first_sightings(), strict=True)
    return [
        {
            "route": route,
            "path": trajectory[:, 1:3],
            "fraction": fraction,
            "colour": palette.colour_of(number),
            "driven": length_of(trajectory[:, 1:3]),
            "stopped": trajectory[1:][np.diff(trajectory[:, 1:], axis=0).any(axis=1), 0].max(
                initial=0
            ),
        }
        for number, (route, trajectory, fraction) in enumerate(rows)
    ]


def _data(playback: Playback, sheet: Sheet, chart_seconds: float) -> dict[str, Any]:
    """Return what player.js needs."""
    times = (playback.cooled_at if playback.has_misses else playback.seen_at)[::-1]
    steps = np.ceil(times / (playback.duration or 1) * _STEPS - 1e-6)
    cells = np.select([np.isnan(times), np.isinf(times)], [_STEPS + 2, _STEPS + 1], steps)
    return {
        "duration": playback.duration,
        "steps": _STEPS,
        "columns": times.shape[1],
        "heat": palette.HEAT if playback.has_misses else None,
        "cells": packed(cells.astype("<u2")),
        "curve": playback.scoring.detection_curve().round(4).tolist(),
        "tracks": [
            np.column_stack(
                [track[:, 0].round(3), sheet.place(track[:, 1:3]), track[:, 3].round(3)]
            ).tolist()
            for track in playback.tracks
        ],
        "chart": {"left": plot.LEFT, "right": plot.RIGHT, "seconds": chart_seconds},
    }
