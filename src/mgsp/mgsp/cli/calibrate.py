"""`mgsp calibrate`: fit a detector's table to a drive past an object."""

import math
from pathlib import Path
from typing import Any

import click
import numpy as np
import shapely

from graph_builder.maps.formats.bags import is_bag
from graph_builder.maps.reading import read_map
from mgsp.calibration.bag_drive import read_bag
from mgsp.calibration.checks import require_possible_track, require_sound_trials
from mgsp.calibration.csv_drive import read_csv
from mgsp.calibration.drive import DriveOptions
from mgsp.calibration.fit import Band, bands_of, table_of, thin_stretches
from mgsp.calibration.trials import Trials, trials_of
from mgsp.cli.terminal import FILE, FileCommand, output_option, say_written, tabulated
from mgsp_base.errors import InputError, naming_file, require_not_negative, require_positive
from mgsp_base.notices import notify
from mgsp_base.pose import point_text
from mgsp_planner.model.detection_table import detection_text
from mgsp_planner.model.robot import as_pose, parse_numbers
from mgsp_planner.model.robot_traits import parse_trait


@click.command(cls=FileCommand, context_settings={"show_default": True})
@click.argument("file", metavar="DRIVE", type=FILE)
@click.option("--object", "place", required=True, metavar="X,Y", help="Where the object was.")
@click.option(
    "--field-of-view",
    metavar="RAD",
    help="The view of a camera, in radians or as 60deg.  [default: all round]",
)
@click.option(
    "--camera-yaw",
    metavar="RAD",
    help="How far to the robot's left the camera looks.  [default: by TF, or else ahead]",
)
@click.option("--map", "map_file", type=FILE, help="A map, if walls hid the object at times.")
@click.option("--step", default=0.5, metavar="M", help="The distance between two rows.")
@click.option("--object-class", help="The classes that count, or any, if the detector has several.")
@click.option("--min-score", default=0.5, metavar="P", help="The least score that counts.")
@click.option("--detections-topic", help="The detector's topic, if a bag has several.")
@click.option("--pose-topic", help="The robot's poses, if they are not to come from TF.")
@click.option("--tf-topic", help="The robot's TF, if a bag has several robots.")
@click.option("--map-frame", default="map", help="The frame of the map.")
@click.option("--base-frame", default="base_link", help="The robot's own frame.")
@click.option(
    "--time-by",
    type=click.Choice(["stamp", "arrival"]),
    help="What times a detection, if its stamp is far from its arrival.",
)
@click.option(
    "--always-on", is_flag=True, help="Take even a long silence of the detector for misses."
)
@output_option("--picture", "Plot it here, as PNG, SVG or PDF.", default="calibration.png")
def calibrate(file: Path, step: float, picture: Path, **options: Any) -> None:
    """Fit a detector's table to a DRIVE past an object.

    DRIVE is a bag, or a CSV file with a row for each frame and the columns time, x, y, yaw and
    detected. A name may have a unit, as in x (mm). The table is what --detection takes.
    """
    require_positive("the step", step)
    trials = _trials(file, options)
    with naming_file(file):
        bands = bands_of(trials, step)
        table = table_of(bands)
    header = "Metres", "Seconds", "Hits", "Chance", "95% interval"
    click.echo(tabulated([header, *(_row(band) for band in bands if band.seconds)]))
    for note in thin_stretches(bands):
        click.echo(f"Too thin       {note}.")
    alarms, minutes = int(trials.is_false.sum()), len(trials.starts) / 60
    click.echo(f"False alarms   {alarms} in {minutes:.1f} min, {alarms / minutes:.2f} a minute")
    click.echo(f"Table          --detection {detection_text(table)}")
    from mgsp.pictures.calibration import draw_calibration

    draw_calibration(bands, table, picture)
    say_written(picture)


def _trials(file: Path, options: dict[str, Any]) -> Trials:
    place = as_pose(parse_numbers("--object", options.pop("place"), yaw=False))[:2]
    map_file = options.pop("map_file")
    given = _drive_options(options)
    map = read_map(map_file) if map_file else None
    if map and not shapely.intersects_xy(map.free, *place):
        raise InputError(f"the object at {point_text(place)} is inside a wall or off the map")
    with naming_file(file):
        drive = read_bag(file, given) if is_bag(file) else read_csv(file, given)
        require_possible_track(drive.track, map)
        trials = trials_of(drive, place, given.field_of_view or math.tau, map)
        require_sound_trials(drive, trials, place, given)
        if trials.background is None and np.isnan(drive.places).any():
            notify(
                "detections with no place are taken for the object, which is never out of view; "
                "to have false alarms measured and taken off, also record with it out of view"
            )
    return trials


def _drive_options(options: dict[str, Any]) -> DriveOptions:
    angles = {name: _angle(name, options[name]) for name in ("field_of_view", "camera_yaw")}
    given = DriveOptions(**options | angles)
    if given.field_of_view is not None:
        require_positive("the field of view", given.field_of_view)
    require_not_negative("the least score", given.min_score)
    return given


def _angle(name: str, text: str | None) -> float | None:
    if text is None:
        return None
    words = name.replace("_", " ")
    try:
        angle = parse_trait("field_of_view", text)
    except InputError:
        raise InputError(
            f"the {words} is {text!r:.40}; give radians, or degrees as in 60deg"
        ) from None
    if not abs(angle) <= math.tau + 1e-3:
        raise InputError(f"the {words} is {angle:g} rad; give degrees as in 60deg")
    return angle


def _row(band: Band) -> list[str]:
    counts = f"{band.distance:.2f}", str(band.seconds), str(band.hits)
    return [*counts, f"{band.chance:.2f}", f"{band.low:.2f} to {band.high:.2f}"]
