"""The report's chart of the coverage against time."""

from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

from mgsp.pictures.palette import colour_of
from mgsp.pictures.playback import Playback
from mgsp.web.plot import points_of, ticks_of
from mgsp_base.errors import InputError
from mgsp_base.progress_callback import OnProgress, Progress
from mgsp_planner.model.comparison import NEARLY_ALL, compared
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.score import Score
from mgsp_planner.model.settings import METHODS
from mgsp_planner.search.planning import plan_problem

# Lines differ in their dashes too, for those who cannot tell their colours apart.
_DASHES = ("none", "8 4", "2 3", "10 3 2 3")
_RIVAL_SECONDS = 10


class Curve(NamedTuple):
    """One line of the chart, with its `points` as SVG takes them.

    The mean time of a search that was cut short would only mislead, so it has no `expected_time`.
    """

    name: str
    score: Score
    expected_time: float | None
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
        if playback.run and playback.run.planned:
            where = " on the map that was given" if playback.run.world else ""
            notes.append(f"As planned{where}, {compared(playback.score, playback.run.planned)}.")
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
    expected: dict[str, float | None] = {
        name: score.expected_time for name, score in scores.items()
    }
    if playback.run and playback.score.coverage < plan.asked_coverage - NEARLY_ALL:
        expected["Driven"] = None
    curves = [
        Curve(
            name, score, expected[name], points_of(score.curve, seconds), colour_of(number), dashes
        )
        for number, ((name, score), dashes) in enumerate(zip(scores.items(), cycle(_DASHES)))
    ]
    return Chart(curves, seconds, ticks_of(seconds), notes)


def _planned_by(method: str, plan: Plan, on_progress: OnProgress) -> Plan:
    problem = plan.problem
    time_limit = _RIVAL_SECONDS if method == "paper" else None
    return plan_problem(
        replace(problem, settings=replace(problem.settings, method=method, time_limit=time_limit)),
        lambda progress: on_progress(Progress(f"Making the {method} plan", progress.done)),
    )
