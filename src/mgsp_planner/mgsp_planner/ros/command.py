"""The planner node's one search: how it begins, what the operator may do, and how it is left."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from geometry_msgs.msg import PointStamped
from mgsp_interfaces.srv import BuildGraph
from std_msgs.msg import String

from graph_builder.errors import InputError
from graph_builder.ros.runtime import LATCHED, AsyncNode, RequestError
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.rules import Outcome
from mgsp_planner.mission.state import State
from mgsp_planner.ros.displays import Displays
from mgsp_planner.ros.executors import Executors
from mgsp_planner.ros.job import CancelledError, Job
from mgsp_planner.ros.keeping import Keeper
from mgsp_planner.ros.leader import Leader
from mgsp_planner.ros.team import robot_names
from robot_executor.protocol import Report

# In real seconds.
_TICK, _DISPLAY_PERIOD = 0.05, 1.0


class Command:
    """A search outlives the goal that began it, and through its saved state the node itself.

    A command that does not fit how the search stands raises an `InputError`.
    """

    def __init__(self, node: AsyncNode) -> None:
        self.executors = Executors(node, self._on_report)
        self.sighting: PointStamped | None = None
        self.is_starting = self.is_called_off = False
        self._node = node
        self._leader: Leader | None = None
        self._displays, self._keeper = Displays(node), Keeper(node)
        self._graphs = node.create_client(BuildGraph, "build_graph")
        self._edition = self._failure = ""
        self._shown: tuple[object, ...] = ()
        node.create_subscription(PointStamped, "object_found", self._on_sighting, 10)
        node.create_subscription(String, "map_edition", self._on_edition, LATCHED)
        node.create_wall_timer(_TICK, self.tick)

    @property
    def mission(self) -> Mission | None:
        """The latest search, unless the next is being planned."""
        return self._leader.mission if self._leader else None

    @property
    def is_underway(self) -> bool:
        """Whether there is a search that is not over."""
        return self.mission is not None and self.mission.outcome is None

    @property
    def trouble(self) -> str:
        """Why the search did not begin, or is not being saved."""
        return self._failure or self._keeper.trouble

    def new_job(
        self,
        announce: Callable[[str], None] = lambda _: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Job:
        """Return a job that also ends if the start of the search is called off."""

        def is_over() -> bool:
            return cancelled() or (self.is_starting and self.is_called_off)

        return Job(self._node, self._graphs, announce, is_over)

    def take_over(self) -> None:
        """Go on with the search that an earlier planner left unfinished, if there is one."""
        if stored := self._keeper.unfinished():
            self.start(stored)

    def start(self, stored: State | None = None) -> None:
        """Begin a search in the background, or go on with the one that is not over."""

        async def start() -> None:
            with suppress(CancelledError):
                await self._set_off(self.new_job, stored)

        if self.is_underway:
            self.resume()
        elif not self.is_starting:
            self._make_room()
            self._node.spawn(start)

    async def begin(self, job: Job) -> Mission:
        """Do as `start` does, and return the mission once the robots have set off."""
        joining = self.is_starting or self.is_underway
        while self.is_starting:
            try:
                job.stop_if_cancelled()
            except CancelledError:
                self.is_called_off = True
                raise
            await self._node.pause()
        if joining and self.is_called_off and self.mission is None:
            raise CancelledError
        if not joining or self.mission is None:
            self._make_room()
            await self._set_off(lambda: job)
        self._latest().resume()
        return self._latest()

    def pause(self) -> None:
        """Stop the robots, also on their way home."""
        self._latest().pause()

    def resume(self) -> None:
        """Go on searching."""
        self._unfinished().resume()

    def go_home(self) -> None:
        """Send the robots to where they started."""
        self._latest().go_home()

    def cancel(self) -> None:
        """End the search, or its planning."""
        if self.is_starting:
            self.is_called_off = True
        else:
            self._latest().end(Outcome.INCOMPLETE, "the operator cancelled it")
        if self._leader is not None:
            self._leader.keeps_searching = False

    def retire(self, deliberately: bool) -> None:
        """Stop the robots first, and save the search: as paused, if it was stopped by hand."""
        state = None
        if self._leader is not None:
            state = State.of(self._leader.mission)
            self._leader.mission.pause()
            self._leader.send()
            self.executors.flush()
            state = State.of(self._leader.mission) if deliberately else state
        self._keeper.close(state)

    def tick(self) -> None:
        """Let the mission act, and save and show it when that is due."""
        with suppress(InputError):
            self.executors.connect(robot_names(self._node))
            self._displays.connect(robot_names(self._node))
        if self._leader is None:
            return
        leader, mission = self._leader, self._leader.mission
        leader.tick()
        self._keeper.keep(mission)
        if self._edition:
            leader.follow_map(self._edition, partial(Job, self._node, self._graphs))
        moment = mission, mission.phase, mission.outcome, time.monotonic() // _DISPLAY_PERIOD
        if moment != self._shown:
            self._shown = moment
            self._displays.show(leader)

    def _latest(self) -> Mission:
        if self.is_starting:
            raise InputError("the search is still being planned; wait, or cancel it")
        if self.mission is None:
            raise InputError("there has been no search; start one")
        return self.mission

    def _unfinished(self) -> Mission:
        if self._latest().outcome is not None:
            raise InputError("the search is over; start a new one")
        return self._latest()

    def _make_room(self) -> None:
        """Stop whatever is left of the last search, before the next is planned."""
        if self.mission is not None:
            self.mission.pause()
            self.tick()
        self._leader, self.sighting, self._failure = None, None, ""
        self.is_starting, self.is_called_off = True, False

    async def _set_off(self, new_job: Callable[[], Job], stored: State | None = None) -> None:
        try:
            job = new_job()
            await job.get_ready()
            if stored is None:
                self._leader = await Leader.set_off(job, self.executors)
            else:
                self._leader = await Leader.take_over(job, self.executors, stored)
        except (InputError, RequestError) as error:
            self._failure = f"the search did not begin: {error}"
            raise
        finally:
            self.is_starting = False
        if self.sighting is not None:
            self._leader.mission.end(Outcome.FOUND)

    def _on_report(self, robot: str, report: Report) -> None:
        if self._leader is not None:
            self._leader.hear(robot, report)
            if self.is_underway:
                self._displays.show_poses(robot, report, self._leader.frame)

    def _on_edition(self, edition: String) -> None:
        self._edition = edition.data
        # The robots may not have fitted on the map so far.
        if self._failure and self._node.parameter("keep_searching") is True:
            self.start()

    def _on_sighting(self, sighting: PointStamped) -> None:
        # A detector goes on reporting while the robots leave for home.
        if self.is_starting or self.is_underway:
            self.sighting = sighting
        if self._leader is not None and self.is_underway:
            self._leader.mission.end(Outcome.FOUND)
            self._leader.send()
