"""What a user's own planner is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from numpy.typing import ArrayLike

from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_planner.model.robot import Robot


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanningRequest:
    """What is left of a search: all of it at first, and less at each replan.

    Attributes:
        map: The map as it is known now.
        robots: Those that can work, each with its present pose as its start, and with the range
            and the checkpoints that it has left.
        places: Rows of x and y at which the object may still be.
        probabilities: The probability of each place. They add up to 1.
        coverage: How much of that probability the routes should detect.
        time_limit: The seconds that planning should take at most, or None.
        seed: For any random choices.
    """

    map: Map
    robots: tuple[Robot, ...]
    places: Floats
    probabilities: Floats
    coverage: float
    time_limit: float | None
    seed: int


@runtime_checkable
class Planner(Protocol):
    """Chooses where each robot goes. mgsp finds the ways there, and keeps the robots apart."""

    def plan(self, request: PlanningRequest) -> Mapping[str, ArrayLike]:
        """Return each robot's goals by its name, in order, as rows of x, y or of x, y, yaw.

        A robot turns to the yaw of a goal, and looks there for as long as one view is of use.
        """
