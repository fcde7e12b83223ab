"""Follows a search on the planner's and the executors' topics, for the console."""

import math
import posixpath
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from mgsp_interfaces.msg import Candidate, RouteProgress, SearchEvents, SearchStatus
from nav_msgs import msg as nav
from std_msgs.msg import String

from graph_builder.graphs.areas import Areas
from graph_builder.kernels import Floats
from graph_builder.maps.formats.bags import grid_of
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import map_of
from graph_builder.maps.parameters import reading_options, thresholds_of
from graph_builder.maps.reading import read_map
from mgsp.console.display import Display, SearchSummary
from mgsp_base.errors import InputError
from mgsp_base.notices import notify
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point, Pose
from mgsp_base.ros.messages import from_pose_message
from mgsp_base.ros.qos import BEST_EFFORT, LATCHED, UNWATCHED_SUBSCRIPTION
from mgsp_base.ros.runtime import AsyncNode
from mgsp_base.ros.subscriptions import subscribe_to_any
from mgsp_planner.mission.events import Event
from mgsp_planner.model.find import Find, Verdict
from mgsp_planner.model.search_description import DESCRIPTION_TOPIC, SearchDescription
from mgsp_planner.ros.team_parameters import topic_of

# Real seconds between two showings of the poses, and of the routes and the grids.
_POSE_PERIOD, _SEARCH_PERIOD = 0.1, 0.5
# A pose is stale after so many seconds.
_STALE = 1.5
# A planner has no search if it says one of these, or gives so many diagnoses with no status.
_NO_SEARCH, _PATIENCE = ("Compiling kernels", "Ready", "Planning"), 3
_GRIDS = ("belief", "seen", "corrected_map")


class SearchListener:
    """Shows on a `display` what a `node` hears. Until there is a search, that is the given map."""

    def __init__(self, node: AsyncNode, display: Display) -> None:
        self._node, self._display = node, display
        self._planner = posixpath.join(node.get_namespace(), "planner")
        self._status: SearchStatus | None = None
        self._unconfirmed = 0
        self._planned: Floats | None = None
        self._findings: dict[str, DiagnosticStatus] = {}
        self._reports: dict[str, tuple[Pose, float, float]] = {}
        self._paths: dict[str, list[Point]] = {}
        self._grids: dict[str, Grid] = {}
        self._fresh: set[str] = set()
        self._events: list[Event] = []
        self._has_given_map = False
        display.board.put(planner=None)
        display.board.note_sign_of_life()
        subscribe = node.create_subscription
        subscribe(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)
        subscribe(SearchStatus, "search_status", self._on_status, LATCHED)
        subscribe(SearchEvents, "search_events", self._on_events, LATCHED)
        subscribe(String, DESCRIPTION_TOPIC, _guarded(self._on_description), LATCHED)
        for topic in _GRIDS:
            subscribe(nav.OccupancyGrid, topic, _guarded(partial(self._on_grid, topic)), LATCHED)
        if file := str(node.parameter("map_file")):
            _guarded(self._read_map)(file)
        else:
            subscribe_to_any(
                node, nav.OccupancyGrid, "map", _guarded(self._on_map), 1, latched=True
            )
        node.create_wall_timer(_POSE_PERIOD, self._show_poses)
        node.create_wall_timer(_SEARCH_PERIOD, self._show_search)

    def _read_map(self, file: str) -> None:
        self._show_given(read_map(file, **reading_options(self._node.parameter)))

    def _on_map(self, message: nav.OccupancyGrid) -> None:
        if self._status is None:
            self._show_given(map_of(grid_of(message), thresholds_of(self._node.parameter)))

    def _show_given(self, map: Map) -> None:
        self._has_given_map = True
        self._display.show_map(map)

    def _on_description(self, message: String) -> None:
        description = SearchDescription.from_text(message.data, Path(DESCRIPTION_TOPIC))
        is_given = self._has_given_map or description.curve is not None
        # At the end it has the corrected map, against which no correction would show.
        if not (self._status and self._status.outcome and self._display.sheet):
            self._display.show_map(description.map, is_given=is_given)
        self._planned = description.curve
        self._display.show_planned(self._planned)
        self._fresh |= self._grids.keys()

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        own = {
            name[2]: status
            for status in message.status
            if (name := status.name.partition(": "))[0] == self._planner
        }
        if (planner := own.pop("", None)) is None:
            return
        board, self._findings = self._display.board, own or self._findings
        is_error = planner.level == DiagnosticStatus.ERROR
        board.put(planner={"message": planner.message, "is_error": is_error})
        self._unconfirmed += 1
        if self._status and (planner.message in _NO_SEARCH or self._unconfirmed > _PATIENCE):
            self._forget_search()
        # Only a status vouches for a search, since this may be another planner than that search's.
        if self._status is None:
            board.note_sign_of_life()
        self._show_robots()

    def _on_status(self, status: SearchStatus) -> None:
        if self._status is None:
            self._fresh |= self._grids.keys()
            self._display.show_planned(self._planned)
        self._status, self._unconfirmed = status, 0
        self._display.board.note_sign_of_life()
        self._display.show_search(_summary_of(status))
        self._display.show_events(self._events)
        self._show_robots()

    def _on_events(self, message: SearchEvents) -> None:
        self._events = [Event(event.time, event.robot, event.text) for event in message.events]
        self._display.show_events(self._events)

    def _on_grid(self, topic: str, message: nav.OccupancyGrid) -> None:
        self._grids[topic] = grid_of(message)
        self._fresh.add(topic)

    def _on_report(self, robot: str, report: RouteProgress) -> None:
        pose = from_pose_message(report.pose)
        if all(map(math.isfinite, (*pose, report.mark))):
            self._reports[robot] = pose, report.mark, time.monotonic()

    def _on_path(self, robot: str, path: nav.Path) -> None:
        self._paths[robot] = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]

    def _forget_search(self) -> None:
        self._status = None
        self._grids.pop("corrected_map", None)
        self._display.clear_search()
        self._display.show_planned(None)

    def _show_robots(self) -> None:
        status, findings = self._status, self._findings
        conditions = dict.fromkeys(findings, "ready" if status is None else "not joined")
        conditions |= zip(status.robots, status.conditions, strict=True) if status else ()
        troubles = {
            name: f"{status.message[:1].upper()}{status.message[1:]}."
            for name, status in findings.items()
            if ";" in status.message and conditions[name] in ("ready", "not joined", "working")
        }
        conditions |= {name: "not heard" for name in troubles if name not in self._reports}
        self._display.show_robots(conditions, troubles)
        subscribe = partial(self._node.create_subscription, event_callbacks=UNWATCHED_SUBSCRIPTION)
        for robot in conditions.keys() - self._paths.keys():
            self._paths[robot], topic = [], partial(topic_of, robot)
            on_report, on_path = partial(self._on_report, robot), partial(self._on_path, robot)
            # Best effort, so that no executor ever waits for the console.
            subscribe(RouteProgress, topic("route_progress"), on_report, BEST_EFFORT)
            subscribe(nav.Path, topic("route_path"), on_path, LATCHED)

    def _show_poses(self) -> None:
        now = time.monotonic()
        self._display.show_poses(
            {name: (pose, now - at < _STALE) for name, (pose, _, at) in self._reports.items()}
        )

    def _show_search(self) -> None:
        if self._status is None:
            return
        display, grids = self._display, self._grids
        display.show_routes(
            {
                name: Polyline(self._paths[name]).between(mark, math.inf)
                for name, (_, mark, _) in self._reports.items()
                if self._paths[name]
            }
        )
        fresh, self._fresh = self._fresh, set()
        if fresh & {"belief", "seen"} and {"belief", "seen"} <= grids.keys():
            display.show_belief(grids["belief"], grids["seen"])
        if "corrected_map" in fresh & grids.keys():
            display.show_corrected(grids["corrected_map"])


def _guarded(take_in: Callable[[Any], None]) -> Callable[[Any], None]:
    """Return a callback that puts up with a map which cannot be read, and says so."""

    def callback(message: Any) -> None:
        try:
            take_in(message)
        except InputError as error:
            notify(f"The console cannot show a map: {error}")

    return callback


def _summary_of(status: SearchStatus) -> SearchSummary:
    return SearchSummary(
        status.phase,
        status.outcome,
        status.reason,
        status.time,
        status.probability_of_detection,
        status.coverage,
        status.cleared_probability,
        status.chance_present,
        Areas(math.nan, status.out_of_reach_area, status.kept_out_area, status.unknown_area),
        list(status.warnings),
        [_find_of(candidate) for candidate in status.candidates],
        [(patch.position.x, patch.position.y, patch.probability) for patch in status.unseen],
    )


def _find_of(it: Candidate) -> Find:
    place, verdict = (it.position.x, it.position.y), Verdict(it.verdict)
    decided_at = it.decided_at or None
    return Find(
        it.number, *place, it.time, it.finder, verdict, decided_at, it.sightings, it.is_bearing
    )
