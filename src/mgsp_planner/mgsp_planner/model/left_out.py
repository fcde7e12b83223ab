"""Tells the user what a search leaves out, and what would let the robots get there."""

import math

import numpy as np
import shapely

from graph_builder.geometry.offsets import offset
from graph_builder.geometry.walls import rooms_at
from graph_builder.graphs.areas import Areas, is_searchable, spread_over
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.inflation import inflate_walls
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from mgsp_base.pose import point_text

# Square metres. Less is a few slivers behind corners, and would print as nothing.
_WORTH_STATING = 0.05
# A part that is cut off gets a line of its own if it has so many m², and so much of the free space.
_WORTH_NAMING, _LEAST_FRACTION, _MOST_NAMED = 1.0, 0.01, 3
# Metres. A wall that is no thicker may be a door that was drawn closed.
_THIN = 0.35


def left_out(areas: Areas) -> dict[str, str]:
    """Return a title and a sentence for each kind of area that no coverage counts."""
    free = areas.searchable + areas.out_of_reach + areas.kept_out
    # A status message does not say how much is searchable.
    whole = "of the free space" if math.isnan(free) else f"of {free:.1f} m²"
    parts = {
        "Out of reach": (areas.out_of_reach, f"{whole}, which no robot can get to see"),
        "Kept out": (areas.kept_out, "in keep-out zones, which no robot can see from outside"),
        "Unknown": (areas.unknown, "beside the free space, which is not mapped and not searched"),
    }
    return {
        title: f"{area:.1f} m² {text}"
        for title, (area, text) in parts.items()
        if area >= _WORTH_STATING
    }


def cut_off_parts(team_space: TeamSpace) -> list[str]:
    """Return a sentence on each large part that no robot gets into, with what is in the way."""
    map = team_space.map
    # The clearance of a confined robot says nothing of what keeps the others out.
    space = min(
        (space for space, _ in team_space.sensor_spaces),
        key=lambda space: (any(space.is_confined), space.passing_clearance),
    )
    reached = shapely.union_all([space.passable for space, _ in team_space.sensor_spaces])
    clearance = space.passing_clearance
    parts = shapely.get_parts(inflate_walls(map, clearance))
    least, found = max(_WORTH_NAMING, _LEAST_FRACTION * map.free.area), []
    most_room = shapely.area(parts) + clearance * shapely.length(parts) + math.pi * clearance**2
    parts = parts[most_room >= least]
    shapely.prepare(reached)
    for part in parts[~shapely.intersects(reached, parts)]:
        room = offset(part, clearance)
        # What surrounds the robots is the outside of the building.
        if room.area >= least and not room.envelope.contains(reached.envelope):
            hidden = room.area * np.mean(~is_searchable(team_space, spread_over(room)))
            if hidden >= least:
                found.append((hidden, part))
    found.sort(key=lambda entry: -entry[0])
    return [
        f"About {area:.0f} m² round {point_text(part.representative_point().coords[0])} "
        f"{_cause(space, shapely.shortest_line(reached, part))}"
        for area, part in found[:_MOST_NAMED]
    ]


def _cause(space: ConfigurationSpace, crossing: shapely.LineString) -> str:
    """Say what lies on the shortest `crossing` from where robots get to, into a part."""
    map, clearance = space.map, space.passing_clearance
    middle, near = crossing.centroid, crossing.buffer(clearance)
    if crossing.length > 2 * clearance + _THIN and not map.free.contains(crossing):
        return "has no way in"
    for layer, cause, mend in (
        (map.unknown, "unknown cells", "paint them free in the map, or map that place again"),
        (map.keep_out, "a keep-out zone", "make that zone smaller"),
    ):
        if _opens(map, layer & near, crossing, clearance):
            place = (layer & near).representative_point().coords[0]
            return f"is cut off by {cause} at {point_text(place)}; to open it, {mend}"
    place = point_text(middle.coords[0])
    if not map.free.contains(crossing):
        return (
            f"is cut off by a thin wall, as at {place}; if a door there is drawn closed, open it "
            "in the map"
        )
    points = shapely.get_coordinates(shapely.segmentize(crossing, 0.01))
    width = math.floor(200 * rooms_at(map.barriers, points, 2 * clearance).min() + 1e-9) / 100
    fits = width > 2 * space.radius * 1.02
    mend = (
        f"a min_passage under {width:.2f}" if fits else f"a robot of radius under {width / 2:.2f}"
    )
    return f"is cut off by a gap of {width:.2f} m at {place}; {mend} would pass it"


def _opens(
    map: Map, obstacle: shapely.Geometry, crossing: shapely.LineString, clearance: float
) -> bool:
    """Tell whether robots could make the `crossing` if that `obstacle` were gone."""
    if not obstacle.area:
        return False
    around = crossing.buffer(4 * clearance)
    floor = (map.floor & around) | (obstacle & (map.free | map.unknown))
    parts = shapely.get_parts(offset(offset(polygons_of(floor), 1e-6), -0.98 * clearance))
    ends = shapely.points(crossing.coords)
    return any(shapely.intersects(part, ends).all() for part in parts)
