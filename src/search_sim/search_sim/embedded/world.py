"""The simulated world: a map, robots, perhaps an object, a clock, and what goes wrong."""

import cmath
import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, islice

import numpy as np
import shapely

from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError, require_not_negative
from mgsp_base.limits import require_at_most
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point, Pose, point_text
from mgsp_base.protocol import Sighting
from mgsp_base.scan import Scan
from mgsp_planner.model.robot import Robot, require_team
from search_sim.embedded.costmap import Costmap, Obstacle
from search_sim.embedded.detector import Detectors, place_decoys
from search_sim.embedded.faults import Faults
from search_sim.embedded.lidar import PERIOD, Lidar, with_faults
from search_sim.embedded.navigation import Navigation
from search_sim.embedded.people import Person, place_people
from search_sim.embedded.simulated_robot import SimulatedRobot

# Metres that a robot drives in one step, or a tenth of its sensor's range if that is less.
_STRIDE = 0.05
# The most of its field of view by which a camera turns in one step.
_SWING = 0.25
# Seconds in which the error of a pose drifts across its range, as a particle filter's does.
_DRIFT_TIME = 10.0
# The mean seconds between two steps back of a bad clock, and the sizes of those steps.
_CLOCK_PERIOD, _CLOCK_STEPS = 20.0, (0.05, 0.5, 5.0, 100.0)
# Metres that Nav2 keeps from a robot that it steers round or stops for.
_BRAKING_ROOM = 0.1
# Seconds from a jump of a pose until the mission has brought every robot to a stand.
_STOPPING_TIME = 1.5
_LONGEST_LIDAR = 60
# By which a place is scaled if its detector gives it in pixels.
_PIXELS_A_METRE = 100


class World:
    """Robots on a `map`. Nothing keeps them apart; `min_separation` says how near they came.

    Two that share a start count once they have parted and stop moving apart.
    Each robot keeps the last `longest_trajectory` rows of its trajectory, and has a lidar if
    there is a `lidar_range`. Detectors see through the free space of `sight`, by default the map.
    """

    def __init__(
        self,
        map: Map,
        robots: Sequence[Robot],
        object_at: Sequence[float] | None = None,
        faults: Faults | None = None,
        seed: int = 0,
        longest_trajectory: int | None = None,
        *,
        lidar_range: float = 0.0,
        sight: Map | None = None,
        other_objects: Sequence[Sequence[float]] = (),
    ) -> None:
        require_team(robots)
        self.team_space = TeamSpace(map, [robot.geometry() for robot in robots])
        self.faults = faults or Faults()
        # The time from which those of the faults count.
        self.faults_began = 0.0
        self.faults.require_robots([robot.name for robot in robots])
        require_clear(
            self.faults.obstacles,
            {robot.name: (*robot.start[:2], robot.radius) for robot in robots},
        )
        self.object_at = None if object_at is None else place_object(sight or map, object_at)
        self.robots = {robot.name: SimulatedRobot(robot, longest_trajectory) for robot in robots}
        self._rng = random.Random(seed)
        objects = [self.object_at] if self.object_at else []
        objects += [place_object(sight or map, place) for place in other_objects]
        decoys = place_decoys(self.team_space, self.faults.decoys, objects, seed)
        walls, false_alarms = (sight or map).walls, self.faults.false_alarms
        self.detectors = Detectors(walls, objects, decoys, false_alarms, seed)
        require_not_negative("the lidar's range", lidar_range)
        require_at_most("metres of lidar range", lidar_range, _LONGEST_LIDAR, "give fewer")
        surfaces = self.faults.dark, self.faults.mirrors
        self.lidar = Lidar(map.walls, lidar_range, seed, *surfaces) if lidar_range else None
        self.people: list[Person] = []
        if self.faults.people:
            places = self.team_space.sample_searchable(2000, seed)
            self.people = place_people(map, self.faults.people, places, self._bodies(), seed)
        self.navigators = {
            name: Navigation(
                simulated,
                Costmap(
                    map,
                    simulated.robot.radius,
                    partial(self._obstacles_to, name),
                    partial(self._bodies_round, name),
                ),
                self.faults.habits,
                self._rng,
            )
            for name, simulated in self.robots.items()
        }
        self.step_duration = min(_longest_step(robot) for robot in robots)
        self._least_separation = math.inf
        self._steps, self._clock_error = 0, 0.0
        self._pose_errors, self._yaw_errors = (dict.fromkeys(self.robots, 0j) for _ in range(2))
        self._stranded: dict[str, Obstacle] = {}
        self._parting = {
            (one, other): 0.0
            for one, other in combinations(self.robots.values(), 2)
            if math.dist(one.position, other.position) <= _touching(one, other)
        }
        self._measure_separation()
        self._load_kernels()

    @property
    def time(self) -> float:
        """Seconds since the world began."""
        return self._steps * self.step_duration

    @property
    def _fault_time(self) -> float:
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

    def is_scan_due(self, name: str) -> bool:
        """Tell whether a robot has a lidar that measures in this step."""
        is_time = not self._steps % max(round(PERIOD / self.step_duration), 1)
        # One that stops has sent its first scan.
        has_stopped = self._steps and "lidar_stops" in self.sensor_faults(name)
        return self.lidar is not None and is_time and not has_stopped

    def sensor_faults(self, name: str) -> set[str]:
        """Return what is wrong with a robot's sensors now."""
        return self.faults.of_sensors(name, self._fault_time)

    def has_failed(self, name: str) -> bool:
        """Tell whether a robot is dead, and its executor with it."""
        return self.faults.has_failed(name, self._fault_time)

    def is_blind(self, name: str) -> bool:
        """Tell whether a robot's detector has stopped."""
        return self.faults.is_blind(name, self._fault_time)

    def is_silent(self, name: str) -> bool:
        """Tell whether a robot is dead or cut off."""
        return self.has_failed(name) or self.faults.is_cut_off(name, self._fault_time)

    def believed_position(self, name: str) -> Point:
        """Return where a robot's localisation puts it."""
        x, y = self.robots[name].position
        error = self._pose_errors[name] + self.faults.pose_shift(name, self._fault_time)
        return x + error.real, y + error.imag

    def believed_yaw(self, name: str) -> float:
        """Return its heading likewise."""
        return self.robots[name].yaw + self._yaw_errors[name].real

    def step(self) -> None:
        """Let `step_duration` seconds pass."""
        began, faults = self._fault_time, self.faults
        self._note_stranded()
        self._steps += 1
        for person in self.people:
            person.walk(self.step_duration, self._bodies())
        for name, simulated in self.robots.items():
            is_stuck = faults.is_stuck(name, began) or self.navigators[name].is_wedged
            throttle = 0.0 if is_stuck or self._brakes(name) else faults.slow.get(name, 1.0)
            self.navigators[name].pose_shift = faults.pose_shift(name, self._fault_time)
            self.navigators[name].heed_cancel()
            simulated.drive_until(self.time, throttle)
            self.navigators[name].tick()
            if faults.pose_noise:
                self._pose_errors[name] = self._drifted(self._pose_errors[name], faults.pose_noise)
            if faults.heading_noise:
                self._yaw_errors[name] = self._drifted(self._yaw_errors[name], faults.heading_noise)
                self.navigators[name].yaw_error = self._yaw_errors[name].real
        if "clock" in faults.habits and self._rng.random() < self.step_duration / _CLOCK_PERIOD:
            self._clock_error -= min(self._rng.choice(_CLOCK_STEPS), self.clock)
        self._measure_separation()

    def fail(self, name: str) -> None:
        """Have a robot stop and fall silent from now on."""
        faults = replace(self.faults, fail={name: self._fault_time, **self.faults.fail})
        faults.require_robots(list(self.robots))
        self.faults = faults

    def add_obstacle(self, obstacle: Obstacle) -> None:
        """Put down a disc that is not on the map."""
        require_clear([obstacle], dict(zip(self.robots, self._bodies(), strict=True)))
        self.faults = replace(self.faults, obstacles=[*self.faults.obstacles, obstacle])
        for navigator in self.navigators.values():
            navigator.replan()

    def move_object(self, place: Sequence[float]) -> None:
        """Put the object somewhere else, or into a world that had none."""
        others = self.detectors.objects[self.object_at is not None :]
        self.object_at = place_object(self.team_space.map, place)
        self.detectors.objects = [self.object_at, *others]

    def detect(self, name: str) -> list[Point]:
        """Return the places that a robot's detector reports in this step."""
        own, discs = self.robots[name], [person.disc for person in self.people]
        pose = Pose(*own.position, own.yaw)
        return self.detectors.look(pose, own.robot.sensor, self.step_duration, discs)

    def sightings(self, name: str) -> list[Sighting]:
        """Return the same as the robot would place them, by the pose that it believes.

        A detector that never errs is as good as the user's word.
        """
        true, origin = complex(*self.robots[name].position), self.believed_position(name)
        in_pixels = "pixels" in self.sensor_faults(name)
        scale = cmath.rect(_PIXELS_A_METRE if in_pixels else 1, self._yaw_errors[name].real)
        places = (
            complex(*origin) + (complex(*place) - true) * scale for place in self.detect(name)
        )
        is_raw = self.detectors.err or in_pixels
        return [Sighting(origin, (place.real, place.imag), is_raw=is_raw) for place in places]

    def lidar_ranges(self, name: str) -> Floats:
        """Return what a robot's lidar measures now. It misses robots that share its place."""
        assert self.lidar is not None
        own = self.robots[name]
        others = [
            body
            for body in self._bodies()
            if math.dist(body[:2], own.position) > body[2] + own.robot.radius
        ]
        ranges = self.lidar.ranges(
            own.position, [*others, *(person.disc for person in self.people)]
        )
        return (
            with_faults(ranges, own.yaw, faults) if (faults := self.sensor_faults(name)) else ranges
        )

    def scan(self, name: str) -> Scan | None:
        """Return the scan that a robot's executor has from this step, if any."""
        if self.lidar is None or not self.is_scan_due(name):
            return None
        ranges = self.lidar_ranges(name)
        beams = round(self._yaw_errors[name].real / math.tau * len(ranges))
        return self.lidar.as_scan(np.roll(ranges, beams), self.believed_position(name))

    def _brakes(self, name: str) -> bool:
        """Tell whether Nav2 stops a robot short of a person, or of another where a pose is wrong.

        The mission cannot keep such robots apart, and Nav2's own sensing does not rest on the pose.
        """
        own = self.robots[name]
        if not own.corners or not (self.faults.jumps or self.faults.drifts or self.people):
            return False
        reach = 2 * own.robot.speed * self.step_duration
        ahead = Polyline([own.position, *islice(own.corners, 3)]).at(reach)
        unforeseen = [person.disc for person in self.people] + [
            (*other.position, other.robot.radius)
            for other_name, other in self.robots.items()
            if other is not own and (self._is_mislocated(name) or self._is_mislocated(other_name))
        ]
        return any(
            math.dist(ahead, (x, y))
            < min(own.robot.radius + radius + _BRAKING_ROOM, math.dist(own.position, (x, y)))
            for x, y, radius in unforeseen
        )

    def _is_mislocated(self, name: str) -> bool:
        """Tell whether a pose is wrong, or was so lately that the team may not have stopped yet."""
        times = self._fault_time, self._fault_time - _STOPPING_TIME
        return any(self.faults.pose_shift(name, time) for time in times)

    def _load_kernels(self) -> None:
        """Compile what driving and looking need before the clock starts."""
        corner = Map(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 3, 1.2))
        Costmap(corner, 0.2, list).path((2.5, 0.5), (2.5, 2.0))
        sees(corner.walls, (2.5, 0.5, 0.0), Sensor(2.0), (2.5, 2.0))
        if self.lidar is not None:
            Lidar(corner.walls, 1.0, 0).ranges((2.5, 0.5), [])

    def _obstacles_to(self, name: str) -> list[Obstacle]:
        others = [body for other, body in self._stranded.items() if other != name]
        return [*self.faults.obstacles, *_with_room_for(self.robots[name], others)]

    def _bodies_round(self, name: str) -> list[Obstacle]:
        return _with_room_for(self.robots[name], self._bodies())

    def _bodies(self) -> list[Obstacle]:
        return [(*robot.position, robot.robot.radius) for robot in self.robots.values()]

    def _note_stranded(self) -> None:
        """Put the robots that stand out of the mission's hearing on the others' costmaps."""
        stranded: dict[str, Obstacle] = {
            name: (*simulated.position, simulated.robot.radius)
            for name, simulated in self.robots.items()
            if self.is_silent(name)
            and (not simulated.corners or self.faults.is_stuck(name, self._fault_time))
        }
        fresh, self._stranded = stranded.items() - self._stranded.items(), stranded
        for navigator in self.navigators.values() if fresh else ():
            navigator.replan()

    def _drifted(self, error: complex, largest: float) -> complex:
        fraction = min(self.step_duration / _DRIFT_TIME, 1.0)
        kick = complex(self._rng.gauss(0, 1), self._rng.gauss(0, 1))
        error = error * (1 - fraction) + kick * largest * math.sqrt(fraction / 2)
        return error * min(largest / max(abs(error), 1e-12), 1.0)

    def _measure_separation(self) -> None:
        for one, other in combinations(self.robots.values(), 2):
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


def _with_room_for(own: SimulatedRobot, bodies: Sequence[Obstacle]) -> list[Obstacle]:
    """Return other robots' `bodies`, widened by the room that Nav2 keeps or by what is left."""
    rooms = [math.dist(own.position, body[:2]) - own.robot.radius - body[2] for body in bodies]
    return [
        (x, y, radius + min(max(room - _BRAKING_ROOM / 50, 0.0), _BRAKING_ROOM))
        for (x, y, radius), room in zip(bodies, rooms, strict=True)
    ]


def _touching(one: SimulatedRobot, other: SimulatedRobot) -> float:
    return one.robot.radius + other.robot.radius


def require_clear(obstacles: Sequence[Obstacle], bodies: Mapping[str, Obstacle]) -> None:
    """Refuse `obstacles` that lie on any of the robots' `bodies`."""
    for x, y, radius in obstacles:
        for name, body in bodies.items():
            if math.dist((x, y), body[:2]) < radius + body[2]:
                raise InputError(f"the obstacle at {point_text((x, y))} is on {name}; move it")


def place_object(map: Map, place: Sequence[float]) -> Point:
    """Return where the object is, or refuse a place that is not in free space."""
    try:
        x, y = (float(number) for number in place)
    except (TypeError, ValueError):
        raise InputError(f"the object's place {place!r} is not a point; give x, y") from None
    if not shapely.contains_xy(map.free, x, y):
        raise InputError(
            f"the object at {point_text((x, y))} is inside a wall or off the map; put it in free "
            "space"
        )
    return x, y
