"""One robot as traffic control knows it: where it is, its course, and what it is cleared for."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from graph_builder.walls import Point
from mgsp_planner.mission.zones import Zone
from mgsp_planner.team import Robot
from robot_executor.course import Course
from robot_executor.protocol import Activity, Clearance, Order, Report, Turn


class Vehicle:
    """The robot is at `mark` on its `course`, and may drive up to `cleared`.

    After a jam, the course is `reserved` up to a mark, against robots of a lower `rank`. It is a
    manoeuvre up to `errand`, and the robot's own business from there on.
    """

    def __init__(self, robot: Robot, report: Report, berth: float, revision: int) -> None:
        self.robot = robot
        # Two robots keep the sum of their berths apart.
        self.berth = berth
        # Says which waypoints of a course only lead round a wall.
        self.find_bends: Callable[[Sequence[Point]], tuple[int, ...]] = lambda _: ()
        self.report, self.came_from = report, report.position
        self.order = Order(revision, [])
        self.course = Course([report.position])
        self.mark = self.cleared = 0.0
        # Whether it can be asked to make way, and by how many metres.
        self.mobile, self.range_left = True, math.inf
        # Where it may yet drive on earlier orders, until it reports on the present one.
        self.lingering: list[list[Point]] = []
        self.stop()

    @property
    def position(self) -> Point:
        """Where the robot last was."""
        return self.report.position

    @property
    def off_course(self) -> float:
        """How many metres the robot is from its mark."""
        return math.dist(self.position, self.course.at(self.mark))

    @property
    def activity(self) -> Activity | None:
        """What the robot is doing about its present order, if it has it yet."""
        return self.report.activity if self.report.revision == self.order.revision else None

    @property
    def is_idle(self) -> bool:
        """Whether the robot has nowhere to go."""
        return not self.order.waypoints or self.activity is Activity.DONE

    @property
    def is_cleared(self) -> bool:
        """Whether the robot may drive on. One that is off its course may be level with its goal."""
        return (self.cleared > self.mark or self.activity is Activity.DRIVING) and not self.is_idle

    @property
    def clearance(self) -> Clearance:
        """What to tell the robot's executor."""
        # Cleared up to its own mark, a robot that is off its course would still drive back to it.
        mark = 0.0 if self.pressing else self.cleared
        return Clearance(self.order.revision, mark, self.report.serial)

    def assign(
        self, waypoints: Sequence[Point], turns: Sequence[tuple[Point, float]] | None = None
    ) -> None:
        """Replace the robot's order. It makes those `turns` whose places are among the waypoints.

        Each is a place and a yaw. By default, they are the ones that it has yet to make.
        """
        turns = self._turns_ahead() if turns is None else turns
        if self.is_cleared:
            self.lingering.append(self.course.between(self.mark, self.cleared))
        revision = max(self.order.revision, self.report.revision) + 1
        self.course = Course(waypoints or [self.position])
        made = _turns_on(self.course.points, turns) if waypoints else ()
        points = self.course.points if self.course.length or made else []
        self.order = Order(revision, points, made, self.find_bends(points))
        self.mark = self.cleared = self.reserved = self.errand = 0.0
        self.rank = 0
        # A robot that this one was heading into after leaving its course.
        self.pressing: Vehicle | None = None

    def stop(self) -> None:
        """Order the robot to stand still."""
        self.assign([])

    def hear(self, report: Report) -> bool:
        """Take in a report. Tell whether the executor has lost its place, as after a restart."""
        had_order = self.activity is not None
        self.came_from, self.report = self.position, report
        if self.activity is None:
            return had_order or report.revision > self.order.revision
        self.lingering = []
        if report.mark < self.mark:
            return True
        self.mark = min(report.mark, self.course.length)
        return False

    def ahead(self, metres: float = math.inf) -> list[Point]:
        """Return so much of the course that is still to be driven."""
        return (
            [self.position] if self.is_idle else self.course.between(self.mark, self.mark + metres)
        )

    def claim(self) -> list[list[Point]]:
        """Return the lines on which the robot is, or may go without a further clearance."""
        cleared = self.ahead(self.cleared - self.mark) if self.is_cleared else []
        return [[self.position, *cleared], *self.lingering]

    def reservation(self) -> list[list[Point]]:
        """Return the line that is being kept free for the robot, if any."""
        wanted = self.reserved > max(self.mark, self.cleared) and not self.is_idle
        return [self.course.between(self.mark, self.reserved)] if wanted else []

    def overlaps(self, other: "Vehicle") -> bool:
        """Tell whether two robots stand in one place, as those that share a start do."""
        return math.dist(self.position, other.position) < self.robot.radius + other.robot.radius

    def off_body(self, other: "Vehicle") -> Zone:
        """Return what this robot must keep off so as not to touch `other` where that stands."""
        berths = self.berth + other.berth
        gap = berths - self.robot.radius - other.robot.radius
        # Which side of each other two robots on one spot are is mere noise.
        on_one_spot = self.overlaps(other) and math.dist(self.position, other.position) < gap
        return Zone([self.position if on_one_spot else other.position], berths)

    def off_claim(self, other: "Vehicle") -> list[Zone]:
        """Return what this robot must keep off wherever `other` may go."""
        if not (other.is_cleared or other.lingering):
            return [self.off_body(other)]
        return self.off_lines(other, other.claim())

    def off_lines(self, other: "Vehicle", lines: Sequence[Sequence[Point]]) -> list[Zone]:
        """Return what this robot must keep off if `other` is to drive the `lines`."""
        return [Zone(line, self.berth + other.berth) for line in lines]

    def _turns_ahead(self) -> list[tuple[Point, float]]:
        course, turns = self.course, () if self.is_idle else self.order.turns
        return [(course.points[at], yaw) for at, yaw in turns if course.marks[at] >= self.mark]


def _turns_on(points: list[Point], turns: Sequence[tuple[Point, float]]) -> tuple[Turn, ...]:
    made, waypoint = [], 0
    for place, yaw in turns:
        with suppress(ValueError):
            waypoint = points.index(place, waypoint)
            made.append(Turn(waypoint, yaw))
    return tuple(made)
