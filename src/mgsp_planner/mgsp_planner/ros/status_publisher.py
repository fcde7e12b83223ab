"""What an operator sees of a mission: its status, the routes, markers, and its maps."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from geometry_msgs.msg import Point, PoseStamped, Vector3
from mgsp_interfaces.msg import Candidate, Event, SearchEvents, SearchStatus, UnseenPlace
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import ColorRGBA, Header, String
from visualization_msgs.msg import Marker, MarkerArray

from graph_builder.maps.grid import Grid
from graph_builder.ros.messages import to_point_messages
from mgsp_base.protocol import ProgressReport
from mgsp_base.ros.messages import to_pose_message
from mgsp_base.ros.qos import LATCHED, UNWATCHED_PUBLISHER
from mgsp_planner.mapping.corrected_grid import CorrectedGrid
from mgsp_planner.mapping.live_map import LiveMap, MapVersion
from mgsp_planner.mission.belief.figures import heat_grid, missed_grid, unseen_places
from mgsp_planner.mission.events import MOST_SHOWN
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.states import Condition
from mgsp_planner.mission.team.robot_state import RobotState
from mgsp_planner.model.ending import Outcome
from mgsp_planner.model.find import Find
from mgsp_planner.model.search_description import DESCRIPTION_TOPIC, POSE_TOPIC, SearchDescription
from mgsp_planner.ros.mission_runner import MissionRunner
from mgsp_planner.ros.path_messages import to_path_message
from mgsp_planner.ros.team_parameters import topic_of

# Okabe and Ito's colours, which the colour-blind can tell apart.
_COLOURS = (0x0072B2, 0xE69F00, 0x009E73, 0xCC79A7, 0x56B4E9, 0xF0E442)
_ALARM = 0xD55E00
_VERDICTS = {Candidate.OPEN: _ALARM, Candidate.CONFIRMED: 0x009E73, Candidate.REJECTED: 0x808080}


class StatusPublisher:
    """Publishes on latched topics, and the large messages only when they have changed."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._status = node.create_publisher(SearchStatus, "search_status", LATCHED)
        self._events = node.create_publisher(SearchEvents, "search_events", LATCHED)
        self._logged: tuple[object, ...] = ()
        self._markers = node.create_publisher(MarkerArray, "search_markers", LATCHED)
        self._seen = node.create_publisher(OccupancyGrid, "seen", LATCHED)
        self._belief = node.create_publisher(OccupancyGrid, "belief", LATCHED)
        self._corrected = node.create_publisher(OccupancyGrid, "corrected_map", LATCHED)
        self._drawing: CorrectedGrid | None = None
        self._version: MapVersion | None = None
        self._descriptions = node.create_publisher(String, DESCRIPTION_TOPIC, LATCHED)
        self._described: tuple[object, ...] = ()
        self._paths: dict[str, Publisher] = {}
        self._poses: dict[str, Publisher] = {}
        self._revisions: dict[str, int] = {}
        self._believed: tuple[object, ...] = ()

    def connect(self, robots: Sequence[str]) -> None:
        """Open the topics of those `robots` that are new, so that a recorder misses nothing."""
        publisher = partial(self._node.create_publisher, event_callbacks=UNWATCHED_PUBLISHER)
        for robot in set(robots) - self._paths.keys():
            self._paths[robot] = publisher(Path, topic_of(robot, "route_path"), LATCHED)
            self._poses[robot] = publisher(PoseStamped, topic_of(robot, POSE_TOPIC), 100)

    def show_poses(self, robot: str, report: ProgressReport, frame: str) -> None:
        """Publish the poses of a report that counts toward the search, if anybody listens."""
        if robot in self._poses and self._poses[robot].get_subscription_count():
            header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
            for pose in map(to_pose_message, (*report.trail, report.pose)):
                self._poses[robot].publish(PoseStamped(header=header, pose=pose))

    def show(self, runner: MissionRunner) -> None:
        """Publish how the search stands."""
        mission = runner.mission
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=runner.frame)
        status = status_of(mission)
        plan = runner.plan
        status.header, status.expected_time = header, plan.expected_time if plan else 0.0
        self._status.publish(status)
        self._show_events(mission, header)
        self.connect(status.robots)
        for state in mission.team:
            self._show_path(state, header)
        # The area summary changes with the given map, and at the end with the corrected one.
        if self._described != (mission.belief.roadmap.area_summary, status.robots):
            self._described = mission.belief.roadmap.area_summary, status.robots
            roadmap = mission.belief.roadmap
            robots = [
                replace(
                    robot.robot,
                    min_passage=roadmap.planner_of(robot.robot).roadmap.space.min_passage,
                )
                for robot in mission.team
            ]
            planned = (
                (plan.expected_time, plan.curve, plan.start_wait) if plan else (None, None, None)
            )
            map = roadmap.area_summary.team_space.map
            description = SearchDescription(map, robots, runner.began, *planned)
            self._descriptions.publish(String(data=description.to_text()))
        # Markers take long to make for a large team, and a viewer soon gets the next ones.
        if self._markers.get_subscription_count() or mission.outcome is not None:
            self._markers.publish(MarkerArray(markers=_markers_of(mission, status, header)))
        if self._believed != (believed := (status.coverage, len(mission.belief.coverage.hints))):
            self._believed = believed
            self._seen.publish(_to_grid_message(missed_grid(mission.belief), header))
            self._belief.publish(_to_grid_message(heat_grid(mission.belief), header))
        self._show_corrections(mission.belief.live_map, header)

    def _show_events(self, mission: Mission, header: Header) -> None:
        latest = list(mission.events.latest)[-MOST_SHOWN:]
        if self._logged != (mission, latest):
            self._logged = mission, latest
            events = [Event(time=float(time), robot=who, text=text) for time, who, text in latest]
            self._events.publish(SearchEvents(header=header, events=events))

    def _show_corrections(self, live: LiveMap, header: Header) -> None:
        # A static layer of Nav2 that listens lets no robot drive until it has a map.
        is_awaited = live.has_scans and self._corrected.get_subscription_count()
        if (live.version.corrections or is_awaited) and live.version is not self._version:
            if self._drawing is None or self._drawing.live is not live:
                self._drawing = CorrectedGrid(live)
            self._version = live.version
            self._corrected.publish(_to_grid_message(self._drawing.draw(), header))

    def _show_path(self, state: RobotState, header: Header) -> None:
        name, (revision, waypoints, turns, *_) = state.robot.name, state.traffic.command
        if self._revisions.get(name) != revision:
            self._revisions[name] = revision
            yaw = state.traffic.report.yaw
            self._paths[name].publish(to_path_message(waypoints, turns, yaw, header))


def status_of(mission: Mission) -> SearchStatus:
    """Return how `mission` stands, without a header."""
    places, areas = unseen_places(mission.belief) if mission.outcome else [], mission.areas
    return SearchStatus(
        phase=mission.state.phase.value,
        outcome=mission.outcome.value if mission.outcome else "",
        reason=mission.ending.text if mission.ending else "",
        reason_codes=mission.ending.codes if mission.ending else [],
        time=float(mission.time),
        **{name: float(figure) for name, figure in mission.claim._asdict().items()},
        robots=list(mission.team.states),
        conditions=[state.condition.value for state in mission.team],
        out_of_reach_area=float(areas.out_of_reach),
        unknown_area=float(areas.unknown),
        kept_out_area=float(areas.kept_out),
        warnings=mission.warnings,
        unseen=[UnseenPlace(position=Point(x=x, y=y), probability=p) for x, y, p in places],
        chance_present=float(mission.chance_present),
        candidates=[_to_candidate_message(find) for find in mission.finds],
    )


def _to_candidate_message(find: Find) -> Candidate:
    return Candidate(
        number=find.number,
        position=Point(x=find.x, y=find.y),
        is_bearing=find.is_bearing,
        verdict=find.verdict.value,
        finder=find.finder,
        time=float(find.time),
        decided_at=float(find.decided_at or 0),
        sightings=find.sightings,
    )


def _to_grid_message(grid: Grid, header: Header) -> OccupancyGrid:
    message = OccupancyGrid(header=header, data=array("b", grid.cells.tobytes()))
    message.info.height, message.info.width = grid.cells.shape
    message.info.resolution = float(grid.resolution)
    message.info.origin.position = to_point_messages([grid.origin])[0]
    return message


def _markers_of(mission: Mission, status: SearchStatus, header: Header) -> list[Marker]:
    markers = [Marker(header=header, action=Marker.DELETEALL)]

    def add(group: str, kind: int, points: Sequence[Point], size: float, colour: int) -> Marker:
        red, green, blue = (part / 255 for part in colour.to_bytes(3, "big"))
        marker = Marker(header=header, ns=group, id=len(markers), type=kind, points=points)
        marker.color, marker.scale = ColorRGBA(r=red, g=green, b=blue, a=0.9), Vector3(x=size)
        markers.append(marker)
        return marker

    for number, state in enumerate(mission.team):
        traffic, working = state.traffic, state.condition is Condition.WORKING
        colour = _COLOURS[number % len(_COLOURS)] if working else _ALARM
        for group, line, width in (
            ("route", traffic.ahead(), 0.05),
            ("cleared", traffic.claimed_paths()[0], 0.15),
        ):
            if len(line) > 1:
                add(group, Marker.LINE_STRIP, to_point_messages(line), width, colour)
        body = add("robots", Marker.CYLINDER, [], 2.0 * state.robot.radius, colour)
        body.pose.position = to_point_messages([traffic.position])[0]
        body.scale.y, body.scale.z = body.scale.x, 0.2
        label = add("robots", Marker.TEXT_VIEW_FACING, [], 0.0, colour)
        label.text = state.robot.name + ("" if working else f":{state.condition.value}")
        label.pose.position, label.scale.z = to_point_messages([traffic.position])[0], 0.4
        label.pose.position.z = 0.6
    for zone in mission.belief.blockages.zones:
        add(
            "blocked",
            Marker.LINE_STRIP,
            to_point_messages(zone.outline().exterior.coords),
            0.05,
            _ALARM,
        )
    for candidate in status.candidates:
        label = add("candidates", Marker.TEXT_VIEW_FACING, [], 0.0, _VERDICTS[candidate.verdict])
        label.text, label.scale.z = f"{candidate.number}:{candidate.verdict}", 0.3
        label.pose.position = Point(x=candidate.position.x, y=candidate.position.y, z=0.3)
    if mission.outcome is Outcome.INCOMPLETE and status.unseen:
        dots = add(
            "unseen", Marker.SPHERE_LIST, [patch.position for patch in status.unseen], 0.2, _ALARM
        )
        dots.scale.y = dots.scale.z = dots.scale.x
    return markers
