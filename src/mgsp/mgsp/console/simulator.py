"""The back end with no ROS: edit a scenario, plan it, and watch its search in the simulator."""

import io
import math
import threading
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from graph_builder.maps.reading import read_map
from mgsp.console.arguments import Arguments
from mgsp.console.backend import OPERATIONS, Download
from mgsp.console.display import Display, left_out_sentences
from mgsp.console.draft import SCENARIO_FILE, Draft
from mgsp.console.jobs import Job, Jobs
from mgsp.console.live_simulation import LiveSimulation
from mgsp.planning import plan_search
from mgsp.report.page import write_report
from mgsp.web.templates import percent, seconds
from mgsp_base.errors import InputError
from mgsp_base.pose import Point, Pose
from mgsp_planner.model.headline import chance_text
from mgsp_planner.model.left_out import cut_off_parts
from mgsp_planner.model.narrow_gaps import narrow_gap_notice
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot_traits import TRAITS, parse_trait, trait_text
from search_sim.embedded.faults import Faults
from search_sim.embedded.simulation import Setup, Simulation
from search_sim.embedded.world import World, place_object, require_clear

# Metres: the radius of the disc that stands for a box.
_BOX = 0.4
_MOST_UNDOS, _MOST_BOXES, _FASTEST = 200, 100, 1000


class _Setting(NamedTuple):
    """What the operator has set up. Only the `draft` bears on the plan."""

    draft: Draft
    object_at: Point | None = None
    boxes: tuple[tuple[float, float, float], ...] = ()


class _Planned(NamedTuple):
    draft: Draft
    plan: Plan
    part: dict[str, Any]


class SimulatorBackend:
    """Begins with a `draft`. One lock keeps commands and the work in the background apart."""

    def __init__(self, draft: Draft, title: str) -> None:
        self._display, self._title = Display("simulator", title), title
        self.board, self._lock = self._display.board, threading.Lock()
        self._jobs = Jobs(self.board, self._lock, self._on_job_end)
        self._history, self._speed = [_Setting(draft)], 5.0
        self._planned: _Planned | None = None
        self._live: LiveSimulation | None = None
        simulation = draft.source.simulation
        self._world = read_map(simulation["world"]) if "world" in simulation else None
        self._lidar_range = simulation.get("lidar_range")
        own = "add_robot change_robot remove_robot paint_likely paint_keep_out undo hide_object "
        own += "drop_box plan start edit set_speed stop_robot"
        handlers = {name: getattr(self, f"_{name}") for name in own.split()}
        handlers |= {name: partial(self._operate, name) for name in OPERATIONS}
        self.commands = {name: partial(self._obey, handler) for name, handler in handlers.items()}
        self.files = {"scenario": self._scenario, "plan": self._plan_file, "report": self._report}
        self._display.show_map(draft.map)
        self._show()

    def close(self) -> None:
        """End whatever runs in the background."""
        with self._lock:
            self._jobs.cancel()

    @property
    def _setting(self) -> _Setting:
        return self._history[-1]

    @property
    def _present_plan(self) -> _Planned | None:
        planned = self._planned
        return planned if planned and planned.draft is self._setting.draft else None

    def _obey(self, handler: Callable[[Arguments], str], given: Arguments) -> str:
        with self._lock:
            said = handler(given)
            self._jobs.failure = ""
            self._show()
        return said

    def _add_robot(self, given: Arguments) -> str:
        draft = self._editable().with_new_robot(given.point())
        return self._keep(f"Added {draft.robots[-1].name}.", draft=draft)

    def _change_robot(self, given: Arguments) -> str:
        name, known = given.text("robot"), ("robot", *Pose._fields, *TRAITS)
        if unknown := [key for key in given if key not in known]:
            raise InputError(f"a robot has no {unknown[0]!r:.40}; give {', '.join(known[1:])}")
        changes = {key: parse_trait(key, given.text(key)) for key in given if key in TRAITS}
        changes |= {key: given.number(key) for key in given if key in Pose._fields}
        draft = self._editable().with_robot_changed(name, changes)
        return self._keep(f"Changed {name}.", draft=draft)

    def _remove_robot(self, given: Arguments) -> str:
        name = given.text("robot")
        return self._keep(f"Removed {name}.", draft=self._editable().without_robot(name))

    def _paint_likely(self, given: Arguments) -> str:
        draft = self._editable().with_likely(given.area(), factor := given.number("factor"))
        return self._keep(f"That area is {factor:g} times as likely as the rest.", draft=draft)

    def _paint_keep_out(self, given: Arguments) -> str:
        draft = self._editable().with_keep_out(given.area())
        return self._keep("Robots keep out of that area.", draft=draft)

    def _undo(self, _: Arguments) -> str:
        self._editable()
        if len(self._history) == 1:
            raise InputError("there is nothing to undo")
        self._history.pop()
        return "Undid the last change."

    def _hide_object(self, given: Arguments) -> str:
        place = place_object(self._world or self._setting.draft.map, given.point())
        if world := self._changeable_world():
            world.move_object(place)
        caution = " Robots will not look again where they have looked." if world else ""
        return self._keep(f"The object is hidden there.{caution}", object_at=place)

    def _drop_box(self, given: Arguments) -> str:
        box, draft = (*given.point(), _BOX), self._setting.draft
        if len(self._setting.boxes) >= _MOST_BOXES:
            raise InputError(f"there are {_MOST_BOXES} boxes already; undo some")
        if world := self._changeable_world():
            world.add_obstacle(box)
        else:
            require_clear(
                [box], {robot.name: (*robot.start[:2], robot.radius) for robot in draft.robots}
            )
        boxes = (*self._setting.boxes, box)
        return self._keep("A box stands there. The planner does not know of it.", boxes=boxes)

    def _plan(self, _: Arguments) -> str:
        self._jobs.begin("planning", partial(self._make_plan, self._editable()))
        return "Planning has begun."

    def _start(self, _: Arguments) -> str:
        if self._jobs.stage in ("planning", "preparing") or (self._live and not self._live.run):
            raise InputError("a search is being planned or is under way; cancel it first")
        plan = self._required_plan()
        self._edit(_)
        self._jobs.begin("preparing", partial(self._simulate, plan, self._setting))
        return "The simulator is getting ready."

    def _edit(self, _: Arguments) -> str:
        self._jobs.cancel()
        self._on_job_end()
        return "The scenario can be changed."

    def _set_speed(self, given: Arguments) -> str:
        if not 1 / _FASTEST <= (speed := given.number("speed")) <= _FASTEST:
            raise InputError(f"the speed is {speed:g}; give {1 / _FASTEST:g} to {_FASTEST}")
        self._speed = speed
        return f"The simulator runs at {speed:g} times real time, or as fast as it can."

    def _stop_robot(self, given: Arguments) -> str:
        self._running().stop_robot(name := given.text("robot"))
        return f"{name} has broken down. The planner will notice its silence."

    def _operate(self, command: str, given: Arguments) -> str:
        if command == "cancel" and self._jobs.stage in ("planning", "preparing"):
            self._jobs.cancel()
            return "Cancelled."
        self._running().obey(command, given)
        return OPERATIONS[command]

    def _editable(self) -> Draft:
        if self._jobs.stage:
            raise InputError("a search is being planned or shown; cancel it, or go back to editing")
        return self._setting.draft

    def _changeable_world(self) -> World | None:
        """Return the world of a search that is not over, if there is one."""
        if self._jobs.stage == "preparing":
            raise InputError("the simulator is getting ready; wait a moment")
        return self._live.world if self._live and not self._live.run else None

    def _running(self) -> LiveSimulation:
        if self._live is None:
            raise InputError("there has been no search; start one")
        return self._live

    def _required_plan(self) -> Plan:
        if (planned := self._present_plan) is None:
            raise InputError("there is no plan for this scenario; plan first")
        return planned.plan

    def _keep(self, said: str, **changes: Any) -> str:
        self._history = [*self._history[-_MOST_UNDOS:], self._setting._replace(**changes)]
        return said

    def _make_plan(self, draft: Draft, job: Job) -> None:
        with TemporaryDirectory() as folder:
            scenario = draft.scenario(Path(folder))
        plan = plan_search(scenario.map, scenario.robots, scenario.settings, on_progress=job.report)
        planned = _Planned(draft, plan, _plan_part(plan))
        with self._lock:
            self._planned = planned if job.is_wanted() else self._planned

    def _simulate(self, plan: Plan, setting: _Setting, job: Job) -> None:
        faults = Faults(obstacles=setting.boxes)
        setup = Setup(setting.object_at, faults, 0, self._world, self._lidar_range)
        simulation = Simulation.of_plan(plan, setup, job.report)
        with self._lock:
            if not job.is_wanted():
                return
            live = self._live = LiveSimulation(simulation, self._display, self._lock)
            self._jobs.enter("searching")
            self._show()
        live.play(lambda: self._speed, job.is_wanted)

    def _on_job_end(self) -> None:
        self._live = None
        self._display.clear_search()
        self._show()

    def _show(self) -> None:
        (draft, object_at, boxes), planned = self._setting, self._present_plan
        sheet, display = self._display.sheet, self._display
        assert sheet is not None
        self.board.put(
            setup={
                "stage": self._jobs.stage or ("planned" if planned else "editing"),
                "failure": self._jobs.failure,
                "can_undo": len(self._history) > 1,
                "speed": self._speed,
                "object": object_at,
                "boxes": boxes,
                "likely": [sheet.area(area) for area, _ in draft.likely],
                "keep_out": [sheet.area(area) for area in draft.keep_out],
                "robots": [
                    {"name": robot.name, **robot.start._asdict(), "reach": robot.sensor_range}
                    | {trait: trait_text(trait, getattr(robot, trait)) for trait in TRAITS}
                    | {"field_of_view": f"{math.degrees(robot.field_of_view):.6g}"}
                    for robot in draft.robots
                ],
            },
            plan=planned and planned.part,
        )
        display.show_planned(planned.plan.curve if planned else None)
        if self._live is None:
            display.show_robots({robot.name: "" for robot in draft.robots}, {})
            display.show_poses({robot.name: (robot.start, True) for robot in draft.robots})
            routes = planned.plan.routes if planned else ()
            display.show_routes({route.robot.name: route.task.path for route in routes})

    def _scenario(self) -> Download:
        files = self._setting.draft.files()
        if len(files) == 1:
            return Download(SCENARIO_FILE, files[SCENARIO_FILE].encode())
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return Download("scenario.zip", content.getvalue())

    def _plan_file(self) -> Download:
        return _written("plan.json", self._required_plan().save)

    def _report(self) -> Download:
        result = (self._live and self._live.run) or self._required_plan()
        return _written("report.html", partial(write_report, result, title=self._title))


def _plan_part(plan: Plan) -> dict[str, Any]:
    team_space = plan.team_space()
    causes = filter(None, [*cut_off_parts(team_space), narrow_gap_notice(team_space)])
    return {
        "figures": [
            ["Chance of seeing it", chance_text(plan.probability_of_detection)],
            ["Expected time", seconds(plan.expected_time)],
            *([["Lower bound", seconds(plan.lower_bound)]] if plan.lower_bound else []),
            *([["Shared start adds", seconds(plan.start_wait)]] if plan.start_wait else []),
            ["90% seen by", seconds(plan.time_to_90)],
            ["Coverage", percent(plan.coverage)],
            ["Last robot stops", seconds(plan.makespan)],
        ],
        "left_out": [
            f"The plan leaves {percent(1 - plan.coverage)} of what robots can see unseen.",
            *left_out_sentences(plan.areas),
            *(f"{cause}." for cause in causes),
        ],
    }


def _written(name: str, write: Callable[[Path], None]) -> Download:
    with TemporaryDirectory() as folder:
        write(file := Path(folder, name))
        return Download(name, file.read_bytes())
