"""What a recording needs to be scored, beside the robots' poses: the map, the team and the plan."""

import json
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic_core import from_json

from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.files.documents import checked_document
from mgsp_planner.model.robot import Robot, store_robot
from mgsp_planner.model.schema import (
    TEAM,
    Curve,
    Finite,
    NotNegative,
    Stored,
    StoredMap,
    StoredRobot,
    restoring,
)

DESCRIPTION_TOPIC, POSE_TOPIC = "search_briefing", "search_pose"
VERSION = 1


class _StoredDescription(Stored):
    map: StoredMap
    robots: Annotated[list[StoredRobot], TEAM]
    began: Finite | None
    expected_time: NotNegative | None
    curve: Curve | None = None
    start_wait: NotNegative | None = None


class SearchDescription(NamedTuple):
    """A search that `began` then, in seconds on the planner's clock, with a plan.

    That had this `expected_time`, `curve` and `start_wait`. A planner that has taken over another's
    search knows none of the four.
    """

    map: Map
    robots: list[Robot]
    began: float | None
    expected_time: float | None
    curve: Floats | None = None
    start_wait: float | None = None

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
            body = checked_document(source, from_json(text), "briefing", VERSION)
            stored = _StoredDescription.model_validate(body)
            robots = [robot.robot() for robot in stored.robots]
            curve = None if stored.curve is None else np.array(stored.curve)
            return cls(
                stored.map, robots, stored.began, stored.expected_time, curve, stored.start_wait
            )
