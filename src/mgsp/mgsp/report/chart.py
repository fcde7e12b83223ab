"""The report's chart of the probability of having seen the object."""

import math
from itertools import cycle
from typing import NamedTuple

import numpy as np

from mgsp.pictures.palette import colour_of
from mgsp.pictures.playback import Playback
from mgsp.planning import plan_search
from mgsp_base.errors import InputError
from mgsp_base.progress_callback import OnProgress, Progress
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.score import Score
from mgsp_planner.model.settings import METHODS, Settings

# Where the plot lies in the chart's own units.
LEFT, RIGHT, TOP, BOTTOM = 46, 390, 10, 200
# Lines differ in their dashes too, for those who cannot tell their colours apart.
_DASHES = ("none", "8 4", "2 3", "10 3 2 3")
_RIVAL_SECONDS = 10


class Curve(NamedTuple):
    """One line of the chart, with its `points` as SVG takes them."""

    name: str
    score: Score
    points: str
    colour: str
    dashes: str


class Chart(NamedTuple):
    """`curves` over so many `seconds`, `ticks` as times and places, and `notes` on absent ones."""

    curves: list[Curve]
    seconds: float
    ticks: list[tuple[float, float]]
    notes: list[str]


def chart_of(playback: Playback, *, compare: bool, on_progress: OnProgress) -> Chart:
    """Return the chart of a plan or a run. To `compare`, plan by the other methods too."""
    plan, notes = playback.plan, []
    scores = {"Driven": playback.score} if playback.run else {}
    if playback.had_map:
        scores["Planned"] = plan
    elif compare:
        notes.append("The other methods have the map that these robots had to make.")
    for method in sorted(set(METHODS) - {plan.method}) if compare else ():
        try:
            scores[method.capitalize()] = _planned_by(method, plan, on_progress)
        except InputError as error:
            notes.append(f"There is no {method} plan, as {str(error).partition(';')[0]}.")
    # A rival's long tail would squeeze what matters into a corner.
    longest = max(score.makespan for score in scores.values())
    seconds = max(min(longest, 2 * max(plan.makespan, playback.duration)), 1.0)
    curves = [
        Curve(name, score, _points(score, seconds), colour_of(number), dashes)
        for number, ((name, score), dashes) in enumerate(zip(scores.items(), cycle(_DASHES)))
    ]
    unit = 10 ** math.floor(math.log10(seconds / 6))
    step = next(unit * factor for factor in (1, 2, 5, 10) if seconds / (unit * factor) <= 6)
    ticks = [(time, _across(time, seconds)) for time in np.arange(0, seconds + 1e-9, step).tolist()]
    return Chart(curves, seconds, ticks, notes)


def _planned_by(method: str, plan: Plan, on_progress: OnProgress) -> Plan:
    settings = Settings(
        method=method,
        time_limit=_RIVAL_SECONDS if method == "paper" else None,
        margin=plan.margin,
        coverage=plan.asked_coverage,
    )
    return plan_search(
        plan.map,
        [route.robot for route in plan.routes],
        settings,
        seen=plan.seen,
        on_progress=lambda it: on_progress(Progress(f"Making the {method} plan", it.done)),
    )


def _across(time: float, seconds: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * time / seconds, 1)


def _points(score: Score, seconds: float) -> str:
    return " ".join(
        f"{_across(time, seconds)},{BOTTOM - (BOTTOM - TOP) * fraction:.1f}"
        for time, fraction in score.curve.tolist()
        if time <= seconds
    )
