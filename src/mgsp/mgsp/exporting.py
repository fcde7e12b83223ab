"""A plan's waypoints for other programs, and a plan or a run as a GIF."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import yaml

from mgsp.results.reading import Result, plan_of
from mgsp_base.errors import InputError
from mgsp_base.files.documents import write_atomically
from mgsp_base.files.overwriting import ledger
from mgsp_base.pose import Pose
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import as_pose
from mgsp_planner.model.route import Route
from search_sim.embedded.run import Run

_DIGITS = 4
# A spreadsheet runs a cell that begins with one of these as a formula.
_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def export(result: Result, file: str | Path, *, frame: str = "map") -> None:
    """Write waypoints, or an animation.

    Args:
        result: A plan or a run. The waypoints of a run are those of its plan.
        file: Its ending chooses `.csv`, `.yaml` poses or a `.gif`.
        frame: The frame of the poses.
    """
    ledger().require_no_input(Path(file))
    path, plan = Path(file), plan_of(result)
    if isinstance(result, Run) and not result.had_map and path.suffix.lower() != ".gif":
        raise InputError(f"{file}: a search with no map has no plan to export; name a .gif")
    match path.suffix.lower():
        case ".csv":
            write_atomically(path, _as_csv(plan).encode(errors="replace"))
        case ".yaml" | ".yml":
            write_atomically(path, _as_yaml(plan, frame).encode())
        case ".gif":
            from mgsp.pictures.animation import draw_animation

            draw_animation(result, path)
        case _:
            raise InputError(f"{file}: not a kind that mgsp exports; name a .csv, .yaml or .gif")


def goals_of(route: Route) -> list[Pose]:
    """Return each waypoint facing as the path arrives there, and then a pose for each turn."""
    path, goals, index = route.task.path, list[tuple[int, Pose]](), 0
    for waypoint in route.waypoints:
        ahead = np.flatnonzero((path[index + 1 :] == waypoint).all(axis=1))
        index += 1 + int(ahead[0]) if len(ahead) else 0
        across, up = waypoint - path[max(index - bool(len(ahead)), 0)]
        goals.append((index, as_pose([*waypoint, math.atan2(up, across)])))
    goals += [(at, as_pose([*path[at], yaw])) for at, yaw, *_ in route.task.turns]
    return [pose for _, pose in sorted(goals, key=lambda goal: goal[0])]


def _as_csv(plan: Plan) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["robot", "x", "y", "yaw"])
    for route in plan.routes:
        name = (
            "'" if route.robot.name.lstrip(" ").startswith(_FORMULA_MARKS) else ""
        ) + route.robot.name
        writer.writerows(
            [name, *(f"{number:.{_DIGITS}f}" for number in goal)] for goal in goals_of(route)
        )
    # Without the mark, Excel takes the file for its own code page.
    return ("\N{BYTE ORDER MARK}" if not text.getvalue().isascii() else "") + text.getvalue()


def _as_yaml(plan: Plan, frame: str) -> str:
    def stamped(goal: Pose) -> dict[str, object]:
        z, w = (round(part(goal.yaw / 2), 6) for part in (math.sin, math.cos))
        position = {"x": round(goal.x, _DIGITS), "y": round(goal.y, _DIGITS), "z": 0.0}
        pose = {"position": position, "orientation": {"x": 0.0, "y": 0.0, "z": z, "w": w}}
        return {"header": {"frame_id": frame}, "pose": pose}

    robots = [
        {"name": route.robot.name, "poses": [stamped(goal) for goal in goals_of(route)]}
        for route in plan.routes
    ]
    document = {"format": "mgsp-waypoints", "version": 1, "robots": robots}
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None)
