"""The simulated world: a map, robots, perhaps an object, a clock, and what goes wrong."""

import math
import random
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import shapely

from graph_builder.errors import InputError
from graph_builder.map import Map
from graph_builder.sight import Sensor, sees
from graph_builder.territory import Territory
from graph_builder.walls import Point
from mgsp_planner.team import Robot, require_team
from search_sim.costmap import Costmap, Obstacle
from search_sim.disc import Disc
from search_sim.faults import Faults
from search_sim.navigation import Navigation

# Metres that a robot drives in one step, or a tenth of its sensor's range if that is less.
_STRIDE = 0.05
# The most of its field of view by which a camera turns in one step.
_SWING = 0.25
# Seconds in which the error of a pose drifts across its range, as a particle filter's does.
_DRIFT_TIME = 10.0
# The mean seconds between two steps back of a bad clock, and the sizes of those steps.
_CLOCK_PERIOD, _CLOCK_STEPS = 20.0, (0.05, 0.5, 5.0, 100.0)


class World:
    """Robots on a `map`. Nothing keeps them apart; `min_separation` says how near they came.

    Two that share a start count once they have parted and stop moving apart.
    Discs keep `longest_track` rows.
    """

    def __init__(
        self,
        map: Map,
        robots: Sequence[Robot],
        object_at: Sequence[float] | None = None,
        faults: Faults | None = None,
        seed: int = 0,
        longest_track: int | None = None,
    ) -> None:
        require_team(robots)
        self.territory = Territory(map, [robot.scout() for robot in robots])
        self.faults = faults or Faults()
        # The time from which those of the faults count.
        self.faults_began = 0.0
        self.faults.require_robots([robot.name for robot in robots])
        _require_clear_starts(robots, self.faults.obstacles)
        self.object_at = None if object_at is None else place_object(map, object_at)
        self.discs = {robot.name: Disc(robot, longest_track) for robot in robots}
        self._dice = random.Random(seed)
        self.navigators = {
            name: Navigation(
                disc,
                Costmap(map, disc.robot.radius, partial(self._obstacles_to, name), self._bodies),
                self.faults.habits,
                self._dice,
            )
            for name, disc in self.discs.items()
        }
        self.step_duration = min(_longest_step(robot) for robot in robots)
        self._least_separation = math.inf
        self._steps, self._clock_error = 0, 0.0
        self._pose_errors = dict.fromkeys(self.discs, 0j)
        self._stranded: dict[str, Obstacle] = {}
        self._parting = {
            (one, other): 0.0
            for one, other in combinations(self.discs.values(), 2)
            if math.dist(one.position, other.position) <= _touching(one, other)
        }
        self._measure_separation()
        self._load_kernels()

    @property
    def time(self) -> float:
        """Seconds since the world began."""
        return self._steps * self.step_duration

    @property
    def fault_time(self) -> float:
        """The time as the faults have it."""
        return self.time - self.faults_began

    @property
    def clock(self) -> float:
        """What the robots' clock shows."""
        return max(self.time + self._clock_error, 0.0)

    @property
    def min_separation(self) -> float:
        """The least distance so far between the centres of two robots, or infinity."""
        parted = [apart for pair, apart in self._parting.items() if apart > _touching(*pair)]
        return min([self._least_separation, *parted])

    def believed_position(self, name: str) -> Point:
        """Return where a robot's localisation puts it."""
        (x, y), error = self.discs[name].position, self._pose_errors[name]
        return x + error.real, y + error.imag

    def step(self) -> None:
        """Let `step_duration` seconds pass."""
        began, faults = self.fault_time, self.faults
        self._note_stranded()
        self._steps += 1
        for name, disc in self.discs.items():
            is_stuck = faults.is_stuck(name, began) or self.navigators[name].is_wedged
            throttle = 0.0 if is_stuck else faults.slow.get(name, 1.0)
            self.navigators[name].heed_cancel()
            disc.drive_until(self.time, throttle)
            self.navigators[name].tick()
            if faults.pose_noise:
                self._pose_errors[name] = self._drifted(self._pose_errors[name])
        if "clock" in faults.habits and self._dice.random() < self.step_duration / _CLOCK_PERIOD:
            self._clock_error -= min(self._dice.choice(_CLOCK_STEPS), self.clock)
        self._measure_separation()

    def object_in_sight(self) -> bool:
        """Tell whether some robot that can be heard sees the object now."""
        target, walls = self.object_at, self.territory.map.walls
        return target is not None and any(
            not self.faults.is_silent(name, self.fault_time)
            and sees(walls, (*disc.position, disc.yaw), disc.robot.sensor, target)
            for name, disc in self.discs.items()
        )

    def _load_kernels(self) -> None:
        """Compile what driving and looking need before the clock starts."""
        corner = Map(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 3, 1.2))
        Costmap(corner, 0.2, list).path((2.5, 0.5), (2.5, 2.0))
        sees(corner.walls, (2.5, 0.5, 0.0), Sensor(2.0), (2.5, 2.0))

    def _obstacles_to(self, name: str) -> list[Obstacle]:
        others = [disc for other, disc in self._stranded.items() if other != name]
        return [*self.faults.obstacles, *others]

    def _bodies(self) -> list[Obstacle]:
        return [(*disc.position, disc.robot.radius) for disc in self.discs.values()]

    def _note_stranded(self) -> None:
        """Put the robots that stand out of the mission's hearing on the others' costmaps."""
        stranded: dict[str, Obstacle] = {
            name: (*disc.position, disc.robot.radius)
            for name, disc in self.discs.items()
            if self.faults.is_silent(name, self.fault_time)
            and (not disc.corners or self.faults.is_stuck(name, self.fault_time))
        }
        fresh, self._stranded = stranded.items() - self._stranded.items(), stranded
        for navigator in self.navigators.values() if fresh else ():
            navigator.look_again()

    def _drifted(self, error: complex) -> complex:
        largest, share = self.faults.pose_noise, min(self.step_duration / _DRIFT_TIME, 1.0)
        kick = complex(self._dice.gauss(0, 1), self._dice.gauss(0, 1))
        error = error * (1 - share) + kick * largest * math.sqrt(share / 2)
        return error * min(largest / max(abs(error), 1e-12), 1.0)

    def _measure_separation(self) -> None:
        for one, other in combinations(self.discs.values(), 2):
            apart = math.dist(one.position, other.position)
            before = self._parting.get((one, other))
            if before is not None and (before <= _touching(one, other) or apart >= before):
                self._parting[one, other] = apart
            else:
                self._parting.pop((one, other), None)
                self._least_separation = min(self._least_separation, apart)


def _longest_step(robot: Robot) -> float:
    step = min(_STRIDE, robot.sensor_range / 10) / robot.speed
    if robot.sensor.is_all_round:
        return step
    return min(step, _SWING * min(robot.field_of_view, 1.0) / robot.turn_rate)


def _touching(one: Disc, other: Disc) -> float:
    return one.robot.radius + other.robot.radius


def _require_clear_starts(robots: Sequence[Robot], obstacles: Sequence[Obstacle]) -> None:
    for x, y, radius in obstacles:
        for robot in robots:
            if math.dist((x, y), robot.start[:2]) < radius + robot.radius:
                raise InputError(f"the obstacle at {x:g},{y:g} is on {robot.name}; move it")


def place_object(map: Map, place: Sequence[float]) -> Point:
    """Return where the object is, or refuse a place that is not in free space."""
    try:
        x, y = (float(number) for number in place)
    except (TypeError, ValueError):
        raise InputError(f"the object's place {place!r} is not a point; give x, y") from None
    if not shapely.contains_xy(map.free, x, y):
        raise InputError(
            f"the object at {x:g},{y:g} is inside a wall or off the map; put it in free space"
        )
    return x, y
