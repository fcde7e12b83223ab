"""What goes into a step of a mission, and what comes out."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from graph_builder.maps.grid import Grid
from mgsp_base.protocol import ProgressReport, Reservation, RouteCommand, Sighting
from mgsp_planner.mapping.slam import SlamMap, slam_map_of
from mgsp_planner.mission.events import Event
from mgsp_planner.mission.jobs import Job
from mgsp_planner.mission.observations.log import valid
from mgsp_planner.mission.observations.records import Look, Record, Stamp
from mgsp_planner.model.ending import Ending
from mgsp_planner.model.find import Verdict
from mgsp_planner.model.hints import USUAL_PROBABILITY
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap


class Join(NamedTuple):
    """A `robot` joins the team. Until it has a `report`, it is taken to stand at its start."""

    robot: Robot
    report: ProgressReport | None = None


class Report(NamedTuple):
    """The executor of the robot of this `name` has sent a `report`."""

    name: str
    report: ProgressReport


class NewMap(NamedTuple):
    """The search goes on with the map and the prior of this `problem`."""

    problem: SearchProblem
    roadmap: PreparedRoadmap


class ExpectMap(NamedTuple):
    """Whether a new map `is_coming` on which robots get further, so the search must wait."""

    is_coming: bool


class NewSlamMap(NamedTuple):
    """SLAM has sent a `map`. Its moves are for the looks with these `stamps`."""

    map: SlamMap
    stamps: Sequence[Stamp]

    @classmethod
    def of(cls, grid: Grid, old: Grid | None, records: Sequence[Record]) -> "NewSlamMap":
        """Return that of an OccupancyGrid, after `records` on the `old` cells. This is slow."""
        looks = [record for record in valid(records) if isinstance(record, Look)]
        visits = [(look.stamp.source, look.pose[:2]) for look in looks]
        return cls(slam_map_of(grid, old, visits), [look.stamp for look in looks])


class Order(Enum):
    """What the operator tells the whole team."""

    PAUSE = auto()
    RESUME = auto()
    GO_HOME = auto()
    CANCEL = auto()


class Decide(NamedTuple):
    """The operator gives a `verdict` on the candidate of this `number`."""

    number: int
    verdict: Verdict


class GiveHint(NamedTuple):
    """The object is within some `corners` with this `probability`, or the area `is_cleared`."""

    corners: ArrayLike
    probability: float = USUAL_PROBABILITY
    is_cleared: bool = False


class TakeOut(NamedTuple):
    """The operator stops the robot of this `name`, and counts none of its looks from now on."""

    name: str


class PutBack(NamedTuple):
    """The operator lets that robot work again."""

    name: str


# A plan gives the first routes, a sighting is one that no executor has passed on, an ending ends
# the search at once, and a job is one that has run.
Input = (
    Join | Report | NewMap | ExpectMap | NewSlamMap | Order | Decide | GiveHint | TakeOut | PutBack
    | Plan | Sighting | Ending | Job[Any]
)  # fmt: skip


class Commands(NamedTuple):
    """Each robot's route and reservation by its name, new `jobs` to run, and new `events`."""

    routes: dict[str, RouteCommand]
    reservations: dict[str, Reservation]
    jobs: list[Job[Any]]
    events: list[Event]
