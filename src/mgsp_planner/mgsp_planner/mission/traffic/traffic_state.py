"""One robot as traffic control knows it: where it is, its path, and what is reserved for it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point
from mgsp_base.protocol import Activity, ProgressReport, Reservation, RouteCommand, Turn
from mgsp_planner.model.robot import Robot
from mgsp_planner.search.paths.zones import Zone


@dataclass
class Journey:
    """How one robot has fared in traffic on its present route."""

    held_since: float = math.inf
    jammed_since: float = math.inf
    tried_at: float = -math.inf
    # When it was given the right of way that it still has. The older right wins.
    passer_since: float = math.inf
    manoeuvres: int = 0
    metres_left: float = math.inf
    # When it or a robot that it made a manoeuvre with last got on, and when the last one began.
    onward_at: float = -math.inf
    moved_at: float = -math.inf


class TrafficState:
    """The robot is at `mark` on its `path`, and may drive up to `reserved`.

    After a jam, the robot has priority up to `priority_mark` over those of a lower `rank`. The path
    is a manoeuvre up to `manoeuvre_end`, and the robot's own route from there on.
    """

    def __init__(
        self, robot: Robot, report: ProgressReport, safety_radius: float, revision: int
    ) -> None:
        self.robot = robot
        # Two robots keep the sum of their safety radii apart.
        self.safety_radius = safety_radius
        # Says which waypoints of a path only lead round a wall.
        self.find_bends: Callable[[Sequence[Point]], tuple[int, ...]] = lambda _: ()
        self.report, self.came_from = report, report.position
        self.command = RouteCommand(revision, [], speed=robot.speed)
        self.path = Polyline([report.position])
        self.mark = self.reserved = 0.0
        # Whether it can be asked to make way, and by how many metres.
        self.mobile, self.range_left = True, math.inf
        # Where it may yet drive on earlier commands, until it reports on the present one.
        self.old_reservations: list[list[Point]] = []
        self.begin_journey()
        self.stop()

    @property
    def position(self) -> Point:
        """Where the robot last was."""
        return self.report.position

    @property
    def off_path(self) -> float:
        """How many metres the robot is from its mark."""
        return math.dist(self.position, self.path.at(self.mark))

    @property
    def activity(self) -> Activity | None:
        """What the robot is doing about its present command, if it has it yet."""
        return self.report.activity if self.report.revision == self.command.revision else None

    @property
    def is_idle(self) -> bool:
        """Whether the robot has nowhere to go."""
        return not self.command.waypoints or self.activity is Activity.DONE

    @property
    def lingers(self) -> bool:
        """Whether the robot is at a waypoint at which it is to stand and look."""
        marks = self.path.marks
        return any(turn.wait and marks[turn.waypoint] == self.mark for turn in self.command.turns)

    @property
    def has_reservation(self) -> bool:
        """Whether the robot may drive on. One that is off its path may be level with its goal."""
        return (self.reserved > self.mark or self.activity is Activity.DRIVING) and not self.is_idle

    @property
    def may_drive(self) -> bool:
        """Whether the robot may drive on, by its present command or an earlier one."""
        return self.has_reservation or bool(self.old_reservations)

    @property
    def reservation(self) -> Reservation:
        """What to tell the robot's executor."""
        # With a reservation up to its own mark, a robot that is off its path would still drive back
        # to it.
        mark = 0.0 if self.heading_into else self.reserved
        return Reservation(self.command.revision, mark, self.report.serial)

    def assign(
        self, waypoints: Sequence[Point], turns: Sequence[tuple[Point, Turn]] | None = None
    ) -> None:
        """Replace the robot's command. It makes those `turns` whose places are among the waypoints.

        Each comes with its place. By default, they are the ones that it has yet to make.
        """
        turns = self._turns_ahead() if turns is None else turns
        if self.has_reservation:
            self.old_reservations.append(self.path.between(self.mark, self.reserved))
        revision = max(self.command.revision, self.report.revision) + 1
        self.path = Polyline(waypoints or [self.position])
        made = _turns_on(self.path.points, turns) if waypoints else ()
        points = self.path.points if self.path.length or made else []
        self.command = RouteCommand(
            revision, points, made, self.find_bends(points), self.robot.speed
        )
        self.mark = self.reserved = self.priority_mark = self.manoeuvre_end = 0.0
        self.rank = 0
        # The mark at which scans have shown an obstacle on the path.
        self.blocked_at = math.inf
        # A robot that this one was heading into after leaving its path.
        self.heading_into: TrafficState | None = None

    def begin_journey(self) -> None:
        """Forget how the robot has fared so far, as it has somewhere else to go."""
        self.journey = Journey()

    def stop(self) -> None:
        """Tell the robot to stand still."""
        self.assign([])

    def on_report(self, report: ProgressReport) -> bool:
        """Take in a report. Tell whether the executor has lost its place, as after a restart."""
        had_command = self.activity is not None
        self.came_from, self.report = self.position, report
        if self.activity is None:
            return had_command or report.revision > self.command.revision
        self.old_reservations = []
        if report.mark < self.mark:
            return True
        self.mark = min(report.mark, self.path.length)
        return False

    def ahead(self, metres: float = math.inf) -> list[Point]:
        """Return so much of the path that is still to be driven."""
        return [self.position] if self.is_idle else self.path.between(self.mark, self.mark + metres)

    def claimed_paths(self) -> list[list[Point]]:
        """Return the lines on which the robot is, or may go without a further reservation."""
        reserved = self.ahead(self.reserved - self.mark) if self.has_reservation else []
        return [[self.position, *reserved], *self.old_reservations]

    def priority_paths(self) -> list[list[Point]]:
        """Return the line that is being kept free for the robot, if any."""
        wanted = self.priority_mark > max(self.mark, self.reserved) and not self.is_idle
        return [self.path.between(self.mark, self.priority_mark)] if wanted else []

    def overlaps(self, other: "TrafficState") -> bool:
        """Tell whether two robots stand in one place, as those that share a start do."""
        return math.dist(self.position, other.position) < self.robot.radius + other.robot.radius

    def zone_round(self, other: "TrafficState") -> Zone:
        """Return what this robot must keep off so as not to touch `other` where that stands."""
        safe_distance = self.safety_radius + other.safety_radius
        gap = safe_distance - self.robot.radius - other.robot.radius
        # Which side of each other two robots on one spot are is mere noise.
        on_one_spot = self.overlaps(other) and math.dist(self.position, other.position) < gap
        return Zone([self.position if on_one_spot else other.position], safe_distance)

    def zones_claimed_by(self, other: "TrafficState") -> list[Zone]:
        """Return what this robot must keep off wherever `other` may go."""
        if not other.may_drive:
            return [self.zone_round(other)]
        return self.zones_along(other, other.claimed_paths())

    def zones_along(self, other: "TrafficState", lines: Sequence[Sequence[Point]]) -> list[Zone]:
        """Return what this robot must keep off if `other` is to drive the `lines`."""
        return [Zone(line, self.safety_radius + other.safety_radius) for line in lines]

    def turns_on(self, path: list[Point]) -> tuple[Turn, ...]:
        """Return the turns that the robot has yet to make, numbered along a `path`."""
        return _turns_on(path, self._turns_ahead())

    def _turns_ahead(self) -> list[tuple[Point, Turn]]:
        path, turns = self.path, () if self.is_idle else self.command.turns
        return [
            (path.points[turn[0]], turn) for turn in turns if path.marks[turn.waypoint] >= self.mark
        ]


def _turns_on(points: list[Point], turns: Sequence[tuple[Point, Turn]]) -> tuple[Turn, ...]:
    made, waypoint = [], 0
    for place, turn in turns:
        with suppress(ValueError):
            waypoint = points.index(place, waypoint)
            made.append(turn._replace(waypoint=waypoint))
    return tuple(made)
