"""A simulation that runs by the wall clock, and takes an operator's commands as it goes."""

import threading
import time
from collections.abc import Callable

from mgsp.console.arguments import Arguments, corners_of
from mgsp.console.display import Display, SearchSummary
from mgsp_base.errors import InputError
from mgsp_planner.mapping.corrected_grid import CorrectedGrid
from mgsp_planner.mission.belief.figures import heat_grid, missed_grid
from mgsp_planner.mission.inputs import Decide, GiveHint, Input, Order, PutBack, TakeOut
from mgsp_planner.mission.states import Phase
from mgsp_planner.model.find import Verdict
from search_sim.embedded.run import Run
from search_sim.embedded.simulation import Simulation

# Real seconds between two showings of the poses, and of all the rest.
_POSE_PERIOD, _SEARCH_PERIOD = 0.08, 0.5
_NAP = 0.005


class LiveSimulation:
    """Shows a `simulation` on a `display`. Whoever calls anything but `play` holds the `lock`.

    Once the search is over, `run` is its result.
    """

    def __init__(self, simulation: Simulation, display: Display, lock: threading.Lock) -> None:
        self.world = simulation.world
        self.run: Run | None = None
        self._simulation, self._mission = simulation, simulation.mission
        self._display, self._lock = display, lock
        self._corrected: CorrectedGrid | None = None
        self._version: object = None
        self._believed: object = None
        self._is_changed = True

    def play(self, speed: Callable[[], float], is_wanted: Callable[[], bool]) -> None:
        """Go on for as long as it `is_wanted`, at that `speed` or as fast as it can."""
        due = poses_due = search_due = time.monotonic()
        while True:
            with self._lock:
                if not is_wanted():
                    return
                now, is_changed, self._is_changed = time.monotonic(), self._is_changed, False
                if is_changed or (now >= due and not self._is_at_rest()):
                    self._simulation.step()
                    due = max(due, now - _POSE_PERIOD) + self.world.step_duration / speed()
                    if self._mission.outcome is not None and self.run is None:
                        self.run, is_changed = self._simulation.run(), True
                if is_changed or now >= poses_due:
                    poses_due = now + _POSE_PERIOD
                    self._show_poses()
                if is_changed or now >= search_due:
                    search_due = now + _SEARCH_PERIOD
                    self._show_search()
            # Without a nap, no command would ever get the lock.
            time.sleep(_NAP if time.monotonic() < due or self._is_at_rest() else _NAP / 50)

    def obey(self, command: str, given: Arguments) -> None:
        """Do as the planner node does when its service of this name is called."""
        order: Input
        if command in ("take_out", "put_back"):
            order = (TakeOut if command == "take_out" else PutBack)(given.text("robot"))
        elif command in ("confirm", "reject"):
            verdict = Verdict.CONFIRMED if command == "confirm" else Verdict.REJECTED
            order = Decide(given.count("candidate"), verdict)
        elif command == "hint":
            is_cleared = given.truth("is_cleared")
            probability = 0.0 if is_cleared else given.number("probability")
            order = GiveHint(corners_of(given.area()), probability, is_cleared)
        else:
            order = Order[command.upper()]
        self._simulation.tell(order)
        self.run = None if isinstance(order, Decide) else self.run
        self._is_changed = True
        self._show_search()

    def stop_robot(self, name: str) -> None:
        """Have a robot break down."""
        if self._mission.outcome is not None:
            raise InputError("the search is over; start a new one")
        if self.world.has_failed(name):
            raise InputError(f"{name} has broken down already")
        self.world.fail(name)

    def _is_at_rest(self) -> bool:
        """Tell whether nothing would happen, so that the clock may as well stand still."""
        robots = self.world.robots.items()
        is_moving = any(robot.corners and not self.world.has_failed(name) for name, robot in robots)
        return self._mission.state.phase is Phase.STANDING and not is_moving

    def _show_poses(self) -> None:
        self._display.show_poses(
            {
                name: (state.traffic.report.pose, not self.world.is_silent(name))
                for name, state in self._mission.team.states.items()
            }
        )

    def _show_search(self) -> None:
        mission, display = self._mission, self._display
        belief, claim, states = mission.belief, mission.claim, mission.team.states
        display.show_search(
            SearchSummary(
                mission.state.phase.value,
                mission.outcome.value if mission.outcome else "",
                mission.ending.text if mission.ending else "",
                mission.time,
                *claim,
                mission.chance_present,
                mission.areas,
                mission.warnings,
                mission.finds,
                self.run.claimed_unseen if self.run else [],
            )
        )
        display.show_robots({name: state.condition.value for name, state in states.items()}, {})
        display.show_routes({name: state.traffic.ahead() for name, state in states.items()})
        display.show_events(list(mission.events.latest))
        if self._believed != (believed := (claim, len(belief.coverage.hints))):
            self._believed = believed
            display.show_belief(heat_grid(belief), missed_grid(belief))
        if (live := belief.live_map).version.corrections and live.version is not self._version:
            self._version, self._corrected = live.version, self._corrected or CorrectedGrid(live)
            display.show_corrected(self._corrected.draw())
