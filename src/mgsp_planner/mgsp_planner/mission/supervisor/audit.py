"""Before a search ends: what has the corrected map left out, and may that be wrong?"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import shapely

from mgsp_base.pose import Point
from mgsp_planner.mapping.known_map import (
    doubtful_samples,
    known_space,
    possible_people,
    shut_off_rooms,
)
from mgsp_planner.mapping.live_map import LiveMap
from mgsp_planner.mapping.openings import blocked_openings
from mgsp_planner.mission.belief.tally import SampleCount
from mgsp_planner.mission.jobs import Job
from mgsp_planner.mission.observations.log import scanned_from
from mgsp_planner.mission.observations.records import Record
from mgsp_planner.model.area_summary import AreaSummary
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.paths.zones import Zone

# Metres from a room within which somebody may stand in its door.
_AT_THE_DOOR = 0.5
# Metres between the samples of one doubtful place.
_ONE_PLACE = 0.4


class Findings(NamedTuple):
    """What the known map leaves out, in `summary`.

    New obstacles, some of which may be `people`, shut off these `rooms`. If scans overstate them,
    robots could see the `doubtful` places too, and have only the `least_coverage`. A share of the
    search is `lost_to_pose_error`. Those three leave the `counted_share` for the coverage.
    Robots have failed to get through the `false_openings` in the given walls.
    """

    summary: AreaSummary
    rooms: Sequence[shapely.Geometry] = ()
    people: Sequence[shapely.Geometry] = ()
    doubtful: Sequence[UnseenPatch] = ()
    least_coverage: float = 1.0
    lost_to_pose_error: float = 0.0
    counted_share: float = 1.0
    false_openings: shapely.Geometry = shapely.MultiPolygon()


@dataclass
class Audit(Job[Findings]):
    """Examines a `live` map, whose robots are at the `positions` on a `roadmap`.

    The `records` of the search have led to these `blockages`.
    A search that has found its object needs only the summary, and gives no `tally`.
    """

    live: LiveMap
    roadmap: PreparedRoadmap
    positions: Sequence[Point | None]
    tally: SampleCount | None
    blockages: Sequence[Zone] = ()
    records: Sequence[Record] = ()

    def work(self) -> Findings:
        live, tally, planned = self.live, self.tally, self.roadmap.team_roadmap.team_space
        summary = self.roadmap.area_summary
        if live.version.corrections:
            summary = AreaSummary(partial(known_space, live, planned, self.positions))
        summary.notices()
        if tally is None:
            return Findings(summary)
        lost = self.roadmap.share_lost_to_pose_error()
        findings = Findings(summary, lost_to_pose_error=lost, counted_share=1 - lost)
        if live.given and live.version.corrections and self.blockages:
            maps = live.first_map.free, self.roadmap.team_roadmap.map.free
            blocked = shapely.union_all([zone.outline() for zone in self.blockages])
            openings = blocked_openings(*maps, blocked, scanned_from(self.records))
            findings = findings._replace(false_openings=openings)
        if not len(hidden := tally.samples[tally.hidden & (tally.left == 1)]):
            return findings
        rooms = shut_off_rooms(live, planned, tally.samples, hidden)
        doors = shapely.union_all(shapely.buffer(rooms, _AT_THE_DOOR))
        doubtful = doubtful_samples(live, planned, hidden)
        owed = len(doubtful) + shapely.contains_xy(shapely.union_all(rooms), *hidden.T).sum()
        return findings._replace(
            rooms=rooms,
            people=possible_people(live, doors) if rooms else (),
            doubtful=likeliest_places(doubtful, len(tally.samples), _ONE_PLACE),
            least_coverage=tally.seen / (tally.counted + len(doubtful)),
            counted_share=(1 - lost) * tally.counted / (tally.counted + owed),
        )
