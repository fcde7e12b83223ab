"""The planner node's one search: how it begins, what the operator may do, and how it is left."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from geometry_msgs.msg import Point, PointStamped
from mgsp_interfaces.srv import BuildGraph
from std_msgs.msg import Header, String

from mgsp_base.errors import InputError
from mgsp_base.protocol import ProgressReport
from mgsp_base.ros.qos import LATCHED
from mgsp_base.ros.runtime import AsyncNode, RequestError
from mgsp_planner.mission.inputs import Input, Order
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.model.find import Verdict
from mgsp_planner.ros.detector_watch import DetectorWatch
from mgsp_planner.ros.executor_clients import ExecutorClients
from mgsp_planner.ros.exploration import SlamListener, explores
from mgsp_planner.ros.mission_runner import MissionRunner
from mgsp_planner.ros.mission_store import MissionStore
from mgsp_planner.ros.planning_task import CancelledError, PlanningTask
from mgsp_planner.ros.status_publisher import StatusPublisher
from mgsp_planner.ros.team_parameters import robot_names

# In real seconds.
_TICK, _DISPLAY_PERIOD = 0.05, 1.0


class MissionServer:
    """A search outlives the goal that began it, and through its saved state the node itself.

    A command that does not fit how the search stands raises an `InputError`.
    """

    def __init__(self, node: AsyncNode) -> None:
        self.detector = DetectorWatch(node, self._on_sighting)
        self.executors = ExecutorClients(node, self._on_report)
        self.sighting: PointStamped | None = None
        self.is_starting = self.is_called_off = False
        self._node = node
        self._runner: MissionRunner | None = None
        self._publisher, self._store = StatusPublisher(node), MissionStore(node)
        self._graphs = node.create_client(BuildGraph, "build_graph")
        self._slam = SlamListener(node)
        self._edition = self._failure = ""
        self._shown: tuple[object, ...] = ()
        node.create_subscription(String, "map_edition", self._on_edition, LATCHED)
        node.create_wall_timer(_TICK, self.tick)

    @property
    def mission(self) -> Mission | None:
        """The latest search, unless the next is being planned."""
        return self._runner.mission if self._runner else None

    @property
    def is_underway(self) -> bool:
        """Whether there is a search that is not over."""
        return self.mission is not None and self.mission.outcome is None

    @property
    def has_result(self) -> bool:
        """Whether the latest search is over, and its figures are final."""
        return self._runner is not None and (
            self._runner.mission.is_settled or self._runner.has_failed
        )

    @property
    def trouble(self) -> str:
        """Why the search did not begin, or is not being saved."""
        return self._failure or self._store.trouble

    def new_task(
        self,
        announce: Callable[[str], None] = lambda _: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> PlanningTask:
        """Return a task that also ends if the start of the search is called off."""

        def is_over() -> bool:
            return cancelled() or (self.is_starting and self.is_called_off)

        return PlanningTask(self._node, self._graphs, announce, is_over)

    def take_over(self) -> None:
        """Go on with the search that an earlier planner left unfinished, if there is one."""
        if stored := self._store.unfinished():
            self.start(stored)

    def start(self, stored: SavedMission | None = None) -> None:
        """Begin a search in the background, or go on with the one that is not over."""

        async def start() -> None:
            with suppress(CancelledError):
                await self._begin(self.new_task, stored)

        if self.is_underway:
            self.tell(Order.RESUME)
        elif not self.is_starting:
            self._make_room()
            self._node.spawn(start)

    async def begin(self, task: PlanningTask) -> Mission:
        """Do as `start` does, and return the mission once the robots have set off."""
        joining = self.is_starting or self.is_underway
        while self.is_starting:
            try:
                task.stop_if_cancelled()
            except CancelledError:
                self.is_called_off = True
                raise
            await self._node.pause()
        if joining and self.is_called_off and self.mission is None:
            raise CancelledError
        if not joining or self.mission is None:
            self._make_room()
            await self._begin(lambda: task)
        if self.is_underway:
            self.tell(Order.RESUME)
        return self.latest()

    def tell(self, order: Input) -> None:
        """Give the latest search an operator's `order`."""
        self.latest()
        assert self._runner is not None
        self._runner.step(order)

    def cancel(self) -> None:
        """End the search, or its planning."""
        if self.is_starting:
            self.is_called_off = True
        else:
            self.tell(Order.CANCEL)
        if self._runner is not None:
            self._runner.keeps_searching = False

    def shut_down(self, deliberately: bool) -> None:
        """Stop the robots first, and save the search: as paused, if it was stopped by hand."""
        state = None
        if self._runner is not None:
            state = SavedMission.of(self._runner.mission)
            self._runner.step(Order.PAUSE)
            self.executors.flush()
            state = SavedMission.of(self._runner.mission) if deliberately else state
        self._store.close(state)

    def tick(self, *, show: bool = False) -> None:
        """Let the mission act, and save and show it when that is due, or `show` it at once."""
        with suppress(InputError):
            self.executors.connect(robot_names(self._node))
            self._publisher.connect(robot_names(self._node))
        if self._runner is None:
            return
        runner, mission = self._runner, self._runner.mission
        runner.step()
        self._slam.feed(mission, runner.step)
        self._store.keep(mission)
        if self._edition:
            runner.follow_map(self._edition, partial(PlanningTask, self._node, self._graphs))
        moment = mission, mission.state.phase, mission.outcome, time.monotonic() // _DISPLAY_PERIOD
        # An outcome is shown together with its final figures.
        if (show or moment != self._shown) and (mission.outcome is None or self.has_result):
            self._shown = moment
            self._publisher.show(runner)

    def found_object(self) -> PointStamped | None:
        """Return the first object that was found: as it was reported, if that ended the search."""
        finds = self._runner.mission.finds if self._runner else []
        first = next((find for find in finds if find.verdict is Verdict.CONFIRMED), None)
        if self.sighting or not (self._runner and first):
            return self.sighting
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self._runner.frame)
        return PointStamped(header=header, point=Point(x=first.x, y=first.y))

    def latest(self) -> Mission:
        """Return the latest search, which may be over."""
        if self.is_starting:
            raise InputError("the search is still being planned; wait, or cancel it")
        if self.mission is None:
            raise InputError("there has been no search; start one")
        return self.mission

    def _make_room(self) -> None:
        """Stop whatever is left of the last search, before the next is planned."""
        if self._runner is not None:
            self._runner.step(Order.PAUSE)
            self.tick()
            self._runner.is_retired = True
        self._runner, self.sighting, self._failure = None, None, ""
        self.is_starting, self.is_called_off = True, False

    async def _begin(
        self, new_task: Callable[[], PlanningTask], stored: SavedMission | None = None
    ) -> None:
        try:
            task = new_task()
            await task.get_ready()
            if stored is None and explores(self._node):
                self._runner = await MissionRunner.explore(task, self.executors, self._slam)
            elif stored is None:
                self._runner = await MissionRunner.start_new(task, self.executors)
            else:
                self._runner = await MissionRunner.take_over(task, self.executors, stored)
        except (InputError, RequestError) as error:
            self._failure = f"the search did not begin: {error}"
            raise
        finally:
            self.is_starting = False
        runner = self._runner
        runner.on_look = lambda name, report: self._publisher.show_poses(name, report, runner.frame)
        if self.sighting is not None:
            sighting, self.sighting = self.sighting, None
            self._on_sighting(sighting)

    def _on_report(self, robot: str, report: ProgressReport) -> None:
        if self._runner is not None:
            self._runner.on_report(robot, self.detector.judged(report))

    def _on_edition(self, edition: String) -> None:
        self._edition = edition.data
        # The robots may not have fitted on the map so far.
        if self._failure and self._node.parameter("keep_searching") is True:
            self.start()

    def _on_sighting(self, sighting: PointStamped) -> None:
        # A detector goes on reporting while the robots leave for home.
        if self.is_starting:
            self.sighting = sighting
        elif self._runner is not None and self.is_underway:
            self._runner.on_point(sighting)
            if self._runner.mission.belief.problem.mission.sightings.ends_at_a_sighting(
                is_raw=False
            ):
                self.sighting = sighting
