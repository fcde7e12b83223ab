"""The result of a simulated search, and the file that stores it."""

from dataclasses import dataclass
from pathlib import Path

from graph_builder.kernels import Floats
from mgsp_planner.documents import write_document
from mgsp_planner.mission.mission import Event
from mgsp_planner.mission.rules import Outcome
from mgsp_planner.mission.seen import Place
from mgsp_planner.plan import Plan, store_plan

VERSION = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """How a search ended, after how many seconds, and having seen what share of the area.

    An incomplete one has a `reason`. `unseen` holds the likeliest places that were not seen.
    `min_separation` is the least distance between two robots' centres, in metres; a lone robot
    has none. `tracks` holds for each robot's name the rows of (time, x, y, yaw) that it drove
    when it was given its part of the `plan`.
    """

    outcome: Outcome
    reason: str
    time: float
    coverage: float
    unseen: list[Place]
    min_separation: float | None
    object_at: tuple[float, float] | None
    tracks: dict[str, Floats]
    events: list[Event]
    plan: Plan

    def save(self, file: str | Path) -> None:
        """Write the run as JSON. Each point of a robot's path is `[x, y, time, yaw]`."""
        body = {
            "outcome": self.outcome.value,
            "reason": self.reason,
            "time": self.time,
            "coverage": self.coverage,
            "unseen": [place._asdict() for place in self.unseen],
            "min_separation": self.min_separation,
            "object": self.object_at,
            "robots": [
                {"name": name, "path": track[:, [1, 2, 0, 3]].tolist()}
                for name, track in self.tracks.items()
            ],
            "events": [event._asdict() for event in self.events],
            "plan": store_plan(self.plan),
        }
        write_document(Path(file), "run", VERSION, body)
