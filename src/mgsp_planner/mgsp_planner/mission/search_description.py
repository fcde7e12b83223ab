"""What a recording needs to be scored, beside the robots' poses: the map, the team and the plan."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.files.documents import checked_document, restoring
from mgsp_planner.model.robot import Robot, require_team, restore_robot, store_robot

DESCRIPTION_TOPIC, POSE_TOPIC = "search_briefing", "search_pose"
VERSION = 1


class SearchDescription(NamedTuple):
    """A search that `began` then, in seconds on the planner's clock, with a plan.

    That had this `expected_time` and `curve`. A planner that has taken over another's search knows
    none of the three.
    """

    map: Map
    robots: list[Robot]
    began: float | None
    expected_time: float | None
    curve: Floats | None = None

    def to_text(self) -> str:
        """Return the search description as JSON."""
        body: dict[str, Any] = {
            "robots": [store_robot(robot) for robot in self.robots],
            "map": self.map.to_json(),
        }
        body["curve"] = None if self.curve is None else self.curve.round(6).tolist()
        return json.dumps({"format": "mgsp-briefing", "version": VERSION, **self._asdict() | body})

    @classmethod
    def from_text(cls, text: str, source: Path) -> "SearchDescription":
        """Return the description that `to_text` was called on, which was read from `source`."""
        with restoring(f"its {DESCRIPTION_TOPIC}", "record again"):
            body = checked_document(source, json.loads(text), "briefing", VERSION)
            robots = [restore_robot(robot) for robot in body["robots"]]
            require_team(robots)
            began, expected = (
                None if body[key] is None else float(body[key]) for key in cls._fields[2:4]
            )
            curve = np.array(body["curve"], float).reshape(-1, 2) if body.get("curve") else None
            return cls(Map.from_json(body["map"]), robots, began, expected, curve)
