"""A whole search in one process, through the same mission and executors as the ROS nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from graph_builder.graphs.configuration_space import StartError
from graph_builder.graphs.team_roadmap import TeamRoadmap, build_team_roadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from mgsp_base.errors import InputError
from mgsp_base.notices import notify
from mgsp_base.pose import Pose
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress
from mgsp_base.protocol import Sighting
from mgsp_planner.mapping.blank_map import blank_map, blank_roadmap
from mgsp_planner.mapping.rays import FURTHEST_RAY
from mgsp_planner.mission.belief.figures import unseen_places
from mgsp_planner.mission.inputs import Input, Join, Report
from mgsp_planner.mission.jobs import Job
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.planning_job import PlanningJob
from mgsp_planner.mission.supervisor.params import SupervisorParams
from mgsp_planner.model.plan import Plan, plan_without_routes
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import MissionSettings, Settings
from mgsp_planner.model.sighting_settings import SightingSettings
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.starts import with_drivable_starts
from robot_executor.executor import LEAST_PROGRESS, Executor
from robot_executor.perception.detections import Wanted
from robot_executor.perception.detector_health import DetectorHealth, DetectorStatus
from robot_executor.settings import ExecutorSettings
from search_sim.embedded.faults import Faults
from search_sim.embedded.lidar import DEFAULT_RANGE
from search_sim.embedded.run import Run
from search_sim.embedded.world import World

# A replan takes this long on the robots' clock. Its work is counted, so that a seed fixes a run.
_PLANNING_SECONDS, _PLANNING_ITERATIONS = 1.0, 2
# What the executors look for, and what a detector of the wrong class says instead.
_CLASS, _CLASS_NUMBER = "object", "41"
# Seconds by which a late detector's sightings come after their frames.
_LAG = 2.0


def simulate(
    plan: Plan,
    object_at: Sequence[float] | None = None,
    *,
    faults: Faults | None = None,
    seed: int = 0,
    on_progress: OnProgress = ignore_progress,
    world: Map | None = None,
    lidar_range: float | None = None,
    max_time: float = math.inf,
    sightings: SightingSettings | None = None,
    other_objects: Sequence[Sequence[float]] = (),
) -> Run:
    """Carry out a plan until the object is found, or to the end of the search.

    Args:
        plan: What the robots begin with.
        object_at: The object's x and y, or None if it is not there.
        faults: What goes wrong.
        seed: Fixes the new plans, the random faults, and the samples that measure the coverage.
        on_progress: Is called with a `Progress` now and then, in the caller's thread.
        world: The truth, if that differs from the plan's map.
        lidar_range: In metres, where 0 is no lidar. By default it is 10 with a `world`, and else 0.
        max_time: The seconds after which the search ends.
        sightings: What it takes to find an object.
        other_objects: The x and y of any further ones.

    Returns:
        The outcome, the driven tracks, and what they saw.
    """
    setup = Setup(object_at, faults, seed, world, lidar_range, max_time)
    setup = setup._replace(sightings=sightings, other_objects=other_objects)
    return Simulation.of_plan(plan, setup, on_progress).finish(on_progress)


def explore(
    world: Map,
    robots: Sequence[Robot],
    object_at: Sequence[float] | None = None,
    settings: Settings | None = None,
    *,
    faults: Faults | None = None,
    seed: int = 0,
    lidar_range: float = DEFAULT_RANGE,
    max_time: float = math.inf,
    on_progress: OnProgress = ignore_progress,
    sightings: SightingSettings | None = None,
    other_objects: Sequence[Sequence[float]] = (),
) -> Run:
    """Simulate a search in which the robots have no map.

    Args:
        world: The truth. The robots are told only its keep-out zones, its prior and its boundary.
        robots: The team, which knows its starts.
        object_at: The object's x and y, or None if it is not there.
        settings: Of these, the margin, the coverage and any planner count.
        faults: What goes wrong.
        seed: Fixes the whole run.
        lidar_range: In metres.
        max_time: The seconds after which the search ends.
        on_progress: Is called with a `Progress` now and then, in the caller's thread.
        sightings: What it takes to find an object.
        other_objects: The x and y of any further ones.

    Returns:
        The outcome, the driven tracks, and the map that the robots made.
    """
    setup = Setup(object_at, faults, seed, world, lidar_range, max_time)
    setup = setup._replace(sightings=sightings, other_objects=other_objects)
    return Simulation.without_map(robots, settings or Settings(), setup).finish(on_progress)


class Setup(NamedTuple):
    """The arguments of `simulate`, the `iterations` of each replan, and mission parameters."""

    object_at: Sequence[float] | None = None
    faults: Faults | None = None
    seed: int = 0
    world: Map | None = None
    lidar_range: float | None = None
    max_time: float = math.inf
    iterations: int = _PLANNING_ITERATIONS
    sightings: SightingSettings | None = None
    other_objects: Sequence[Sequence[float]] = ()
    supervisor: SupervisorParams | None = None


class Simulation:
    """A `world`, the `executors` of its robots, and a `mission` that begins with any `plan`."""

    def __init__(self, world: World, mission: Mission, plan: Plan | None) -> None:
        self.world, self.mission, self._plan = world, mission, plan
        self.executors: dict[str, Executor] = {}
        self._detectors: dict[str, DetectorHealth] = {}
        first: list[Input] = []
        for robot in mission.belief.problem.robots:
            executor = Executor(world.navigators[robot.name], _settings_for(robot, world))
            self.executors[robot.name] = executor
            self._detectors[robot.name] = DetectorHealth(
                Wanted.of(_CLASS, 0), ExecutorSettings.detector_timeout, f"{robot.name}/detections"
            )
            first.append(Join(robot, executor.update(0, robot.start[:2], robot.start.yaw)))
        self.steps = 0
        # Jobs that have run, and late sightings with their robots, each with the time of arrival.
        self._planning: list[tuple[float, Job[Any]]] = []
        self._late: list[tuple[float, str, Sighting]] = []
        self._exchange(*first, *filter(None, [plan]))

    @classmethod
    def of_plan(
        cls,
        plan: Plan,
        setup: Setup | None = None,
        on_progress: OnProgress = ignore_progress,
        graph: TeamRoadmap | None = None,
    ) -> "Simulation":
        """Return the simulation of a `plan`, before its first step.

        It may be given the `graph` of another simulation of that plan with the same pose noise.
        """
        setup = setup or Setup()
        plan.problem.settings.own_planner()
        world = _world_of(plan.problem, setup)
        problem = _problem_in(world, plan.problem, setup)
        if graph is None:
            team_space = TeamSpace(plan.map, _geometries(problem))
            graph = build_team_roadmap(team_space, plan.margin, on_progress)
        return cls(world, Mission(problem, PreparedRoadmap(problem, graph), setup.supervisor), plan)

    @classmethod
    def without_map(cls, robots: Sequence[Robot], settings: Settings, setup: Setup) -> "Simulation":
        """Return the simulation of a search in the world of the `setup`, with no map of it."""
        truth = setup.world
        assert truth is not None
        starts = with_drivable_starts(SearchProblem(truth, tuple(robots))).robots
        blank = blank_map(starts, truth.keep_out, truth.prior, truth.boundary)
        problem = SearchProblem(
            blank, starts, replace(settings, method="auto", scans_hide=True), map_source="scans"
        )
        world = _world_of(problem, setup)
        if world.lidar is None:
            raise InputError("with no map, the robots need lidars; give a lidar range above 0")
        problem, reach = _problem_in(world, problem, setup), min(world.lidar.reach, FURTHEST_RAY)
        if reach < max(robot.sensor_range for robot in robots):
            notify(f"with no map, nothing counts as seen beyond the lidar's {reach:g} m")
        geometries = [
            geometry._replace(sensor_range=min(geometry.sensor_range, reach))
            for geometry in _geometries(problem)
        ]
        roadmap = PreparedRoadmap(problem, blank_roadmap(problem, geometries))
        return cls(world, Mission(problem, roadmap, setup.supervisor), None)

    def finish(self, on_progress: OnProgress = ignore_progress) -> Run:
        """Go on until the search is over, and return its result."""
        while self.mission.outcome is None:
            self.step()
            if self.steps % 20 == 0:
                on_progress(Progress("Simulating", self.mission.belief.tally.coverage))
        return self.run()

    def step(self) -> None:
        """Let the world move on, and the mission and the executors answer."""
        self.steps += 1
        self.world.step()
        self._exchange()

    def tell(self, *inputs: Input) -> None:
        """Give the mission a step with these `inputs`, run its jobs, and deliver its commands."""
        world, commands = self.world, self.mission.step(self.world.clock, inputs)
        # With no map, as with one, the clock starts once there is a first plan.
        is_first, at_once = (
            not (self._plan or self.steps or any(isinstance(one, Job) for one in inputs)),
            [],
        )
        for job in commands.jobs:
            job.run()
            if isinstance(job, PlanningJob) and not is_first:
                self._planning.append((world.time + _PLANNING_SECONDS, job))
            else:
                at_once.append(job)
        for name, executor in self.executors.items():
            if not world.is_silent(name):
                executor.follow(commands.routes[name])
                executor.reserve(commands.reservations[name])
        if at_once:
            self.tell(*at_once)

    def run(self) -> Run:
        """Return the result of a search that is over."""
        mission, world = self.mission, self.world
        belief, ending = mission.belief, mission.ending
        assert ending is not None
        is_corrected = bool(belief.live_map.version.corrections)
        known = belief.roadmap.area_summary.team_space.map if is_corrected else None
        return Run(
            outcome=ending.outcome,
            reason=ending.text,
            reason_codes=ending.codes,
            time=world.time,
            claimed_coverage=mission.claim.coverage,
            claimed_unseen=unseen_places(belief),
            min_separation=world.min_separation if math.isfinite(world.min_separation) else None,
            object_at=world.object_at,
            tracks={name: simulated.trajectory for name, simulated in world.robots.items()},
            events=list(mission.events.latest),
            plan=self._plan
            or plan_without_routes(replace(belief.problem, map=known or belief.problem.map)),
            corrected_map=known,
            had_map=self._plan is not None,
            candidates=mission.finds,
            chance_present=mission.chance_present,
            other_objects=world.detectors.objects[world.object_at is not None :],
            decoys=world.detectors.decoys,
            failed_at={name: at for name, at in world.faults.fail.items() if at < world.time},
            blind_at={
                name: at for name, at in world.faults.blind_since().items() if at < world.time
            },
            world=_truth(world.team_space.map, belief.problem),
            hints=list(belief.coverage.hints),
            warnings=list(mission.warnings),
        )

    def _run_detector(self, name: str) -> DetectorStatus:
        """Give an executor any frame of this step, and return how the detector stands."""
        world, health, faults = self.world, self._detectors[name], self.world.sensor_faults(name)
        if not world.is_blind(name):
            health.note_frame(world.clock, [_CLASS_NUMBER] if "wrong_class" in faults else [])
            lag = _LAG if "late" in faults else 0.0
            for sighting in () if "wrong_class" in faults else world.sightings(name):
                self._late.append((world.time + lag, name, sighting._replace(age=lag)))
        for entry in [entry for entry in self._late if entry[0] <= world.time and entry[1] == name]:
            self._late.remove(entry)
            self.executors[name].note_sighting(world.clock, entry[2])
        return health.status(world.clock, is_connected=True)

    def _exchange(self, *first: Input) -> None:
        world, inputs = self.world, list(first)
        for name, executor in self.executors.items():
            if not world.has_failed(name):
                report = executor.update(
                    world.clock,
                    world.believed_position(name),
                    world.believed_yaw(name),
                    heading_error=world.faults.heading_noise,
                    odometry=Pose(*world.robots[name].position, world.robots[name].yaw),
                    scan=world.scan(name),
                    detector=self._run_detector(name),
                )
                inputs += [] if world.is_silent(name) else [Report(name, report)]
        done = [job for due, job in self._planning if due <= world.time]
        self._planning = self._planning[len(done) :]
        self.tell(*inputs, *done)


def _world_of(problem: SearchProblem, setup: Setup) -> World:
    map, sight = setup.world or problem.map, None
    if setup.world is not None:
        map = replace(map, keep_out=problem.map.keep_out)
        if not problem.settings.scans_hide:
            sight = Map(map.free | problem.map.free)
    reach = (
        DEFAULT_RANGE * (setup.world is not None)
        if setup.lidar_range is None
        else setup.lidar_range
    )
    try:
        return World(
            map,
            problem.robots,
            setup.object_at,
            setup.faults,
            setup.seed,
            lidar_range=reach,
            sight=sight,
            other_objects=setup.other_objects,
        )
    except StartError as error:
        raise InputError(f"{'in the world, ' * (setup.world is not None)}{error}") from None


def _truth(world: Map, problem: SearchProblem) -> Map | None:
    """Return what the `problem` asks to have searched of a `world`, unless that is its own map."""
    given, free, keep_out = problem.map, world.free, problem.map.keep_out
    if world is given:
        return None
    if not problem.settings.scans_hide:
        # Robots see over what the map lacks, and drive round it.
        free, keep_out = free | given.free, keep_out | polygons_of(given.free - free)
    if not given.boundary.is_empty:
        free &= given.boundary | given.free
    return replace(given, free=free, keep_out=keep_out, unknown=world.unknown)


def _geometries(problem: SearchProblem) -> list[RobotGeometry]:
    margin, error = problem.settings.kept_margin, problem.mission.pose_error
    return [robot.geometry_under_error(margin, error) for robot in problem.robots]


def _problem_in(world: World, problem: SearchProblem, setup: Setup) -> SearchProblem:
    """Return `problem` with the mission's settings that suit this `world`."""
    error = world.faults.pose_noise
    if error >= min(robot.sensor_range for robot in problem.robots) / 2:
        raise InputError(f"the pose noise is {error:g} m; give less than half the sensor range")
    mission = MissionSettings(
        pose_error=error,
        silence=max(MissionSettings.silence, 5 * world.step_duration),
        replan_iterations=setup.iterations,
        max_time=setup.max_time,
        sightings=setup.sightings or SightingSettings(),
    )
    return replace(problem, settings=replace(problem.settings, seed=setup.seed), mission=mission)


def _settings_for(robot: Robot, world: World) -> ExecutorSettings:
    """Return settings that suit a simulated robot, however slow it is.

    It drives right up to its goal and never slows down. So unless it has Nav2's goal tolerance, it
    needs its next goal only a step before.
    """
    slowest_progress = math.tau / robot.turn_rate + 4 * LEAST_PROGRESS / robot.speed
    settings = ExecutorSettings(
        patience=max(ExecutorSettings.patience, slowest_progress),
        planner_timeout=max(ExecutorSettings.planner_timeout, 3 * world.step_duration),
        largest_correction=ExecutorSettings.largest_correction + 2 * world.faults.pose_noise,
    )
    if "tolerance" in world.faults.habits:
        return replace(
            settings, arrival_distance=settings.arrival_distance + world.faults.pose_noise
        )
    stride = robot.speed * world.step_duration
    return replace(
        settings, arrival_distance=1.01 * stride + world.faults.pose_noise, lookahead=0.0
    )
