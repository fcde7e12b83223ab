"""`mgsp calibrate`: fit a detector's table to a drive past an object."""

import math
from pathlib import Path
from typing import Any

import click
import shapely

from graph_builder.maps.formats.bags import is_bag
from graph_builder.maps.reading import read_map
from mgsp.calibration.drive import Trials, trials_of
from mgsp.calibration.fit import Band, bands_of, table_of, thin_stretches
from mgsp.calibration.reading import BagOptions, read_bag, read_csv
from mgsp.cli.terminal import FILE, output_option, say_written, tabulated
from mgsp_base.errors import InputError, naming_file, require_not_negative, require_positive
from mgsp_base.pose import point_text
from mgsp_planner.model.detection_table import detection_text
from mgsp_planner.model.robot import as_pose, parse_numbers
from mgsp_planner.model.robot_traits import parse_trait
from robot_executor.detections import ANY_CLASS, Wanted


@click.command(context_settings={"show_default": True})
@click.argument("file", metavar="DRIVE", type=FILE)
@click.option("--object", "place", required=True, metavar="X,Y", help="Where the object was.")
@click.option(
    "--field-of-view",
    metavar="RAD",
    help="The view of a camera that looks ahead, in radians or as 60deg.  [default: all round]",
)
@click.option("--map", "map_file", type=FILE, help="A map, if walls hid the object at times.")
@click.option("--step", default=0.5, metavar="M", help="The distance between two rows.")
@click.option("--object-class", default=ANY_CLASS, help="The classes of vision_msgs that count.")
@click.option("--min-score", default=0.5, metavar="P", help="The least score that counts.")
@click.option("--detections-topic", help="The detector's topic, if a bag has several.")
@click.option("--pose-topic", help="The robot's poses on the map, if they are not to come from TF.")
@click.option("--map-frame", default="map", help="The frame of the map.")
@click.option("--base-frame", default="base_link", help="The robot's own frame.")
@output_option("--picture", "Plot it here, as PNG, SVG or PDF.", default="calibration.png")
def calibrate(file: Path, step: float, picture: Path, **options: Any) -> None:
    """Fit a detector's table to a DRIVE past an object.

    DRIVE is a bag, or a CSV file with a row for each frame and the columns time, x, y, yaw and
    detected. The table is what --detection takes.
    """
    require_positive("the step", step)
    trials = _trials(file, options)
    with naming_file(file):
        bands = bands_of(trials, step)
        table = table_of(bands)
    header = "Metres", "Seconds", "Hits", "Chance", "95% interval"
    click.echo(tabulated([header, *(_row(it) for it in bands if it.seconds)]))
    for note in thin_stretches(bands):
        click.echo(f"Too thin       {note}.")
    rate = trials.false_alarms / trials.minutes
    click.echo(
        f"False alarms   {trials.false_alarms} in {trials.minutes:.1f} min, {rate:.2f} a minute"
    )
    click.echo(f"Table          --detection {detection_text(table)}")
    from mgsp.pictures.calibration import draw_calibration

    draw_calibration(bands, table, picture)
    say_written(picture)


def _trials(file: Path, options: dict[str, Any]) -> Trials:
    place = as_pose(parse_numbers("--object", options["place"], yaw=False))[:2]
    view = parse_trait("field_of_view", options["field_of_view"] or math.tau)
    require_positive("the field of view", view)
    if view > math.tau + 1e-3:
        raise InputError(f"the field of view is {view:g} rad; give degrees as in 60deg")
    require_not_negative("the least score", options["min_score"])
    map = read_map(options["map_file"]) if options["map_file"] else None
    if map and not shapely.intersects_xy(map.free, *place):
        raise InputError(f"the object at {point_text(place)} is inside a wall or off the map")
    if not is_bag(file):
        return trials_of(read_csv(file, needs_yaw=view < math.tau), place, view, map)
    wanted = Wanted.of(options["object_class"], options["min_score"])
    with naming_file(file):
        drive = read_bag(
            file, place, BagOptions(wanted, *(options[it] for it in BagOptions._fields[1:]))
        )
    return trials_of(drive, place, view, map)


def _row(band: Band) -> list[str]:
    counts = f"{band.distance:.2f}", str(band.seconds), str(band.hits)
    return [*counts, f"{band.chance:.2f}", f"{band.low:.2f} to {band.high:.2f}"]
