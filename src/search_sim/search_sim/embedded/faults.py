"""What goes wrong in a simulation, and how that is written on a command line."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mgsp_base.errors import InputError, require_count, require_not_negative, require_positive
from mgsp_base.limits import require_at_most

HABITS = (
    "inactive", "short", "aborts", "late", "stall", "clock",
    "tolerance", "inflation", "coast", "wedge", "swerve",
)  # fmt: skip
SENSOR_FAULTS = (
    "lidar_stops", "lidar_blank", "lidar_masked", "lidar_tilted", "late", "pixels", "wrong_class",
)  # fmt: skip
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf)"
_MOST_PEOPLE = _MOST_DECOYS = 1000

PoseFault = tuple[str, float, float, float, float]
SensorFault = tuple[str, float, float, str]


@dataclass(frozen=True, kw_only=True)
class Faults:
    """The mappings are by robot name. Times are in seconds, and lengths in metres.

    A robot that is to `fail` stops and falls silent at that time. One that is `silent` is cut off
    from the planner between two times, and one that is `stuck` cannot move between them. `slow`
    holds the fraction of its speed that a robot makes. `pose_noise` is the largest error of a
    reported position. `obstacles` are discs of (x, y, radius) that are not on the map: they stop
    robots, and are too low to hide anything. `habits` are those of Nav2, out of `HABITS`.

    `jumps` and `drifts` are rows of (name, from, until, dx, dy). In a jump, a robot's pose is off
    by so much between the two times. In a drift, the error grows to that, and is then corrected.
    So many `people` walk about. Each detector has so many `false_alarms` a minute, and takes so
    many `decoys` for the object until it is close to them. That of a robot that goes `blind` sends
    its last frame at that time.

    `heading_noise` is the largest error of a reported yaw, in radians. `sensors` has rows of (name,
    from, until, kind), with a kind out of `SENSOR_FAULTS`. Inside the discs in `dark`, surfaces
    give a lidar no return, and inside those in `mirrors` they reflect its beams.
    """

    fail: Mapping[str, float] = field(default_factory=dict)
    blind: Mapping[str, float] = field(default_factory=dict)
    silent: Mapping[str, Sequence[float]] = field(default_factory=dict)
    stuck: Mapping[str, Sequence[float]] = field(default_factory=dict)
    slow: Mapping[str, float] = field(default_factory=dict)
    pose_noise: float = 0.0
    obstacles: Sequence[Sequence[float]] = ()
    habits: Sequence[str] = ()
    jumps: Sequence[PoseFault] = ()
    drifts: Sequence[PoseFault] = ()
    people: int = 0
    false_alarms: float = 0.0
    decoys: int = 0
    heading_noise: float = 0.0
    sensors: Sequence[SensorFault] = ()
    dark: Sequence[Sequence[float]] = ()
    mirrors: Sequence[Sequence[float]] = ()

    def __post_init__(self) -> None:
        for name, time in self.fail.items():
            require_not_negative(f"the time at which {name} fails", time)
        for name, time in self.blind.items():
            require_not_negative(f"the time at which {name} goes blind", time)
        for fault in (*self.jumps, *self.drifts):
            if len(fault) != 5 or not all(map(math.isfinite, fault[3:])):
                raise InputError(f"a pose's fault is {fault}; give a name, two times, dx and dy")
        for name, _, until, *_ in self.drifts:
            if math.isinf(until):
                raise InputError(f"the drift of {name} never ends; give the time of its correction")
        for name, start, until, kind in self.sensors:
            if kind not in SENSOR_FAULTS:
                raise InputError(f"the fault {kind!r} is unknown; give {', '.join(SENSOR_FAULTS)}")
            if kind == "wrong_class" and (start, until) != (0, math.inf):
                raise InputError(f"a wrong class lasts the whole search; give {name}@0=wrong_class")
        spans = [(row[0], row[1:3]) for row in (*self.jumps, *self.drifts)]
        spans += [(row[0], row[1:3]) for row in self.sensors]
        for name, span in [*self.silent.items(), *self.stuck.items(), *spans]:
            if len(span) != 2 or not 0 <= span[0] < span[1]:
                raise InputError(f"the fault of {name} lasts {span}; give a time and a later one")
        for name, fraction in self.slow.items():
            require_positive(f"the fraction of its speed that {name} makes", fraction)
            if fraction > 1:
                raise InputError(
                    f"{name} is to make {fraction} of its speed; give a fraction up to 1"
                )
        require_not_negative("the pose noise", self.pose_noise)
        require_not_negative("the heading noise", self.heading_noise)
        require_count("the number of people", self.people, least=0)
        require_at_most("people", self.people, _MOST_PEOPLE, "give fewer")
        require_not_negative("the number of false alarms", self.false_alarms)
        require_count("the number of decoys", self.decoys, least=0)
        require_at_most("decoys", self.decoys, _MOST_DECOYS, "give fewer")
        discs = {"an obstacle": self.obstacles, "a dark place": self.dark, "a mirror": self.mirrors}
        for what, disc in ((kind, disc) for kind in discs for disc in discs[kind]):
            if len(disc) != 3 or not all(map(math.isfinite, disc)) or disc[2] <= 0:
                raise InputError(f"{what} is {disc}; give x, y and a radius above 0")
        if unknown := set(self.habits) - set(HABITS):
            raise InputError(f"the habit {min(unknown)!r} is unknown; give {', '.join(HABITS)}")

    def require_robots(self, names: Sequence[str]) -> None:
        """Refuse faults of robots that are not among the `names`."""
        in_rows = (row[0] for row in (*self.jumps, *self.drifts, *self.sensors))
        faulty = {*self.fail, *self.blind, *self.silent, *self.stuck, *self.slow, *in_rows}
        if unknown := faulty - set(names):
            raise InputError(f"no robot is named {min(unknown)!r}; give one of {', '.join(names)}")

    def has_failed(self, name: str, time: float) -> bool:
        """Tell whether a robot is dead at `time`."""
        return time >= self.fail.get(name, math.inf)

    def is_blind(self, name: str, time: float) -> bool:
        """Tell whether a robot's detector has stopped by `time`."""
        return time > self.blind.get(name, math.inf)

    def of_sensors(self, name: str, time: float) -> set[str]:
        """Return the faults that a robot's sensors have at `time`."""
        return {
            kind
            for robot, start, end, kind in self.sensors
            if robot == name and start <= time < end
        }

    def blind_since(self) -> dict[str, float]:
        """Return from when each robot's detector cannot find the object, if it ever cannot."""
        return {**self.blind, **{row[0]: 0.0 for row in self.sensors if row[3] == "wrong_class"}}

    def is_cut_off(self, name: str, time: float) -> bool:
        """Tell whether a robot has lost its link to the planner at `time`."""
        return _within(self.silent.get(name), time)

    def is_stuck(self, name: str, time: float) -> bool:
        """Tell whether a robot cannot move at `time`."""
        return self.has_failed(name, time) or _within(self.stuck.get(name), time)

    def pose_shift(self, name: str, time: float) -> complex:
        """Return how far jumps and drifts put a robot's pose off at `time`."""
        shift = 0j
        for faults, grows in ((self.jumps, False), (self.drifts, True)):
            for robot, start, end, dx, dy in faults:
                if robot == name and start <= time < end:
                    grown = (time - start) / (end - start) if grows else 1.0
                    shift += grown * complex(dx, dy)
        return shift


def parse_faults(
    *,
    fail: Sequence[str] = (),
    blind: Sequence[str] = (),
    silent: Sequence[str] = (),
    stuck: Sequence[str] = (),
    slow: Sequence[str] = (),
    pose_noise: float = 0.0,
    obstacle: Sequence[str] = (),
    habit: Sequence[str] = (),
    jump: Sequence[str] = (),
    drift: Sequence[str] = (),
    people: int = 0,
    false_alarms: float = 0.0,
    decoys: int = 0,
    heading_noise: float = 0.0,
    sensor: Sequence[str] = (),
    dark: Sequence[str] = (),
    mirror: Sequence[str] = (),
) -> Faults:
    """Return the faults that are written as the options of `mgsp simulate` have them."""
    span = rf"(.+)@{_NUMBER}(?::{_NUMBER})?"

    def spans(option: str, texts: Sequence[str]) -> dict[str, tuple[float, float]]:
        found = _matches(option, texts, span, "NAME@FROM[:UNTIL], such as robot1@10:40")
        _refuse_repeats(option, found)
        return {name: (float(start), float(end or "inf")) for name, start, end in found}

    def shifts(option: str, texts: Sequence[str]) -> list[PoseFault]:
        form = "NAME@FROM:UNTIL=DX,DY, such as robot1@10:40=1,0"
        return [
            (name, float(start), float(end or "inf"), float(dx), float(dy))
            for name, start, end, dx, dy in _matches(
                option, texts, f"{span}={_NUMBER},{_NUMBER}", form
            )
        ]

    def numbers(option: str, texts: Sequence[str], form: str) -> dict[str, float]:
        found = _matches(option, texts, rf"(.+)@{_NUMBER}", form)
        _refuse_repeats(option, found)
        return {name: float(number) for name, number in found}

    def discs(option: str, texts: Sequence[str]) -> list[tuple[float, ...]]:
        found = _matches(option, texts, ",".join([_NUMBER] * 3), "X,Y,RADIUS, such as 4,2,0.5")
        return [tuple(map(float, disc)) for disc in found]

    form = "NAME@FROM[:UNTIL]=KIND, such as robot1@10=lidar_stops"
    return Faults(
        fail=numbers("fail", fail, "NAME@SECONDS, such as robot1@10"),
        blind=numbers("blind", blind, "NAME@SECONDS, such as robot1@10"),
        silent=spans("silent", silent),
        stuck=spans("stuck", stuck),
        slow=numbers("slow", slow, "NAME@FRACTION, such as robot1@0.3"),
        pose_noise=pose_noise,
        obstacles=discs("obstacle", obstacle),
        habits=HABITS if "all" in habit else tuple(habit),
        jumps=shifts("jump", jump),
        drifts=shifts("drift", drift),
        people=people,
        false_alarms=false_alarms,
        decoys=decoys,
        heading_noise=heading_noise,
        sensors=[
            (name, float(start), float(end or "inf"), kind)
            for name, start, end, kind in _matches("sensor", sensor, rf"{span}=(\w+)", form)
        ],
        dark=discs("dark", dark),
        mirrors=discs("mirror", mirror),
    )


def _refuse_repeats(option: str, found: Sequence[Sequence[str]]) -> None:
    for name, count in Counter(groups[0] for groups in found).items():
        if count > 1:
            raise InputError(f"{option} names {name} {count} times; give it once for each robot")


def _matches(option: str, texts: Sequence[str], pattern: str, form: str) -> list[tuple[str, ...]]:
    found = []
    for text in texts:
        match = re.fullmatch(pattern, text.strip())
        if match is None:
            raise InputError(f"{option} is {text!r}; give {form}")
        found.append(match.groups())
    return found


def _within(span: Sequence[float] | None, time: float) -> bool:
    return span is not None and span[0] <= time < span[1]
