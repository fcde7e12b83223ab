"""The options and the summary that `mgsp simulate` and `mgsp explore` share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from mgsp.cli.problem_options import with_options
from mgsp.cli.terminal import left_out_lines, output_option, say_written, titled
from mgsp_base.notices import WARNING
from mgsp_base.pose import point_text
from mgsp_planner.model.ending import Outcome
from mgsp_planner.model.headline import headline
from mgsp_planner.model.robot import parse_numbers
from mgsp_planner.model.sighting_settings import AUTO, SightingSettings
from search_sim.embedded.faults import HABITS, SENSOR_FAULTS, parse_faults
from search_sim.embedded.run import Run

_SHOWN_PLACES = 5
_FAULTS = (
    "fail",
    "blind",
    "silent",
    "stuck",
    "slow",
    "obstacle",
    "jump",
    "drift",
    "habit",
    "pose_noise",
    "people",
    "false_alarms",
    "decoys",
    "heading_noise",
    "sensor",
    "dark",
    "mirror",
)


def _fault_option(name: str, form: str, description: str) -> Any:
    return click.option(name, metavar=form, multiple=True, help=description)


_OPTIONS = [
    click.option(
        "--object",
        "places",
        metavar="X,Y",
        multiple=True,
        help="Where the object is, or repeated, where several are. Without one, the search runs to "
        "its end.",
    ),
    click.option("--count", default="1", metavar="N", help="How many objects to find, or all."),
    click.option(
        "--confirm/--no-confirm",
        default=None,
        callback=lambda _context, _option, given: AUTO if given is None else given,
        help="Whether a sighting counts only after a closer look. By default it does if there are "
        "false alarms or decoys.",
    ),
    click.option(
        "--false-alarm-rate",
        default=SightingSettings.false_alarm_rate,
        metavar="N",
        help="How many false alarms a minute the search reckons with, from each robot.",
    ),
    click.option(
        "--confirm-distance",
        default=SightingSettings.confirm_distance,
        metavar="M",
        help="The distance from which a look is close enough to confirm.",
    ),
    click.option(
        "--chance-present",
        default=SightingSettings.chance_present,
        metavar="P",
        help="The probability that the object is on the map at all.",
    ),
    click.option(
        "--false-alarms", default=0.0, metavar="N", help="Each detector has so many in a minute."
    ),
    click.option(
        "--decoys", default=0, metavar="N", help="So many things look like the object from afar."
    ),
    _fault_option("--fail", "NAME@SECONDS", "The robot stops and falls silent for good."),
    _fault_option("--blind", "NAME@SECONDS", "The robot's detector stops for good."),
    _fault_option(
        "--silent",
        "NAME@FROM[:UNTIL]",
        "The robot is cut off from the planner. From 0, it joins late.",
    ),
    _fault_option("--stuck", "NAME@FROM[:UNTIL]", "The robot reports, but cannot move."),
    _fault_option("--slow", "NAME@FRACTION", "The robot makes only this fraction of its speed."),
    _fault_option(
        "--obstacle",
        "X,Y,RADIUS",
        "A disc that is not on the map. It stops robots, and is too low to hide anything.",
    ),
    _fault_option(
        "--jump", "NAME@FROM[:UNTIL]=DX,DY", "The robot's pose is off by so many metres."
    ),
    _fault_option(
        "--drift", "NAME@FROM:UNTIL=DX,DY", "The pose drifts off by so much, and is then corrected."
    ),
    _fault_option("--habit", "NAME", f"A bad habit of Nav2: {', '.join(HABITS)} or all."),
    click.option(
        "--pose-noise",
        default=0.0,
        metavar="M",
        help="Reported positions drift by up to this much.",
    ),
    click.option(
        "--heading-noise",
        default=0.0,
        metavar="RAD",
        help="Reported headings drift by up to this much.",
    ),
    _fault_option(
        "--sensor",
        "NAME@FROM[:UNTIL]=KIND",
        f"The robot's lidar or detector has a fault: {', '.join(SENSOR_FAULTS)}.",
    ),
    _fault_option("--dark", "X,Y,RADIUS", "Surfaces in this disc give lidars no return."),
    _fault_option("--mirror", "X,Y,RADIUS", "Walls in this disc reflect the beams of lidars."),
    click.option("--people", default=0, metavar="N", help="So many people walk about."),
    click.option(
        "--max-time",
        default=math.inf,
        metavar="S",
        help="End the search after this long, however much is left.",
    ),
    click.option("--seed", default=0, metavar="N", help="One seed gives one run."),
    output_option("--output", "Write the run here, as JSON."),
]


def run_options(command: Callable[..., Any]) -> Any:
    """Add the options for the object, the faults, the seed and the output."""
    return with_options(_OPTIONS, command)


def run_arguments(options: dict[str, Any]) -> dict[str, Any]:
    """Return what those `options` mean to `simulate` and `explore`."""
    places = [parse_numbers("--object", place, yaw=False) for place in options["places"]]
    return {
        "object_at": places[0] if places else None,
        "other_objects": places[1:],
        "sightings": SightingSettings(**{name: options[name] for name in vars(SightingSettings())}),
        "faults": parse_faults(**{name: options[name] for name in _FAULTS}),
        "seed": options["seed"],
        "max_time": options["max_time"],
    }


def show_run(run: Run, output: Path | None) -> None:
    """Print the summary of a run, and save it if there is an `output`."""
    if output:
        run.save(output)
    click.echo(_summary(run))
    say_written(output)


def _summary(run: Run) -> str:
    lines = [f"{event.time:7.1f} s  {event}" for event in run.events[:-1]]
    score = run.scoring().score
    lines += titled(
        {
            "Detection": headline(score.probability_of_detection, score.out_of_reach_probability),
            "Outcome": ", as ".join(filter(None, [run.outcome.value, run.reason])),
            "Time": f"{run.time:.1f} s",
            "Coverage": f"{score.coverage:.1%}"
            + (
                f" of the {score.searchable_area:.1f} m² that robots can see of the world"
                if run.world
                else ""
            ),
            **run.remarks(),
        }
    )
    if run.chance_present < 1:
        lines.append(f"Still here     with a probability of {run.chance_present:.1%}")
    lines += [
        f"Found          at {point_text((find.x, find.y))} by {find.finder}, "
        f"after {find.time:.1f} s"
        for find in run.objects
    ]
    if run.had_map and run.corrected_map:
        blocked, opened = run.map_changes()
        line = f"Scans          block {blocked.area:.1f} m² of the map's free space, and add "
        line += f"{opened.area:.1f} m²"
        if round(opened.area, 1):
            largest = max(opened.geoms, key=lambda part: part.area).representative_point()
            line += f", most of it round {point_text(largest.coords[0])}"
        lines.append(line)
    lines += left_out_lines(run.areas)
    if run.object_at and (where := run.why_object_is_hidden()):
        lines.append(f"Object         at {point_text(run.object_at)}, which {where}")
    if run.outcome is Outcome.INCOMPLETE and run.unseen:
        places = [
            f"{fraction:.2%} at {point_text((x, y))}"
            for x, y, fraction in run.unseen[:_SHOWN_PLACES]
        ]
        lines.append(f"Unseen         {', '.join(places)}")
    if run.min_separation is not None:
        lines.append(f"Separation     {run.min_separation:.2f} m at the least")
    return "\n".join([*lines, *(f"{WARNING}{warning}." for warning in run.warnings)])
