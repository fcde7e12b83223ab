"""How an executor is to behave."""

import math
from dataclasses import dataclass

from mgsp_base.limits import LARGEST_CORRECTION

POLICIES = ("stop", "finish")


@dataclass(frozen=True, kw_only=True)
class ExecutorSettings:
    """When a waypoint counts as reached, and when a route is given up."""

    # Metres. Just over Nav2's goal tolerance, so the next goal is sent before the robot stops.
    arrival_distance: float = 0.3
    # Metres ahead of the robot to which its goal is moved on, where the route allows; 0 for a goal
    # at every waypoint.
    lookahead: float = 2.5
    # Seconds without progress after which a route is given up.
    patience: float = 15.0
    # Seconds from sending a goal to sending it again. The first that ends short goes at once.
    retry_delay: float = 1.0
    # How often a goal may end short. Rejections, as from a Nav2 that is still starting, only use
    # up patience.
    attempts: int = 4
    # Metres that navigation may lead the robot off its route, as round an obstacle.
    leeway: float = 1.5
    # Seconds without being heard, after which the planner counts as lost.
    planner_timeout: float = 2.0
    # What the robot then does: `stop`, or `finish` its route without reservations.
    on_planner_loss: str = "stop"
    # Metres by which localisation may correct the pose within a second. More is a jump.
    largest_correction: float = LARGEST_CORRECTION
    # The least score with which a detection of vision_msgs counts.
    min_score: float = 0.5
    # Seconds without an array of those, after which the detector has stopped. Infinity is for one
    # that publishes only what it finds.
    detector_timeout: float = 3.0

    def __post_init__(self) -> None:
        numbers = dict(vars(self))
        if numbers.pop("on_planner_loss") not in POLICIES:
            raise ValueError(f"on_planner_loss is {self.on_planner_loss!r}; give stop or finish")
        for name in ("lookahead", "min_score"):
            if numbers[name] == 0:
                del numbers[name]
        if self.detector_timeout == math.inf:
            del numbers["detector_timeout"]
        for name, value in numbers.items():
            if not (isinstance(value, int | float) and 0 < value < math.inf):
                raise ValueError(f"{name} is {value!r}; give a finite number above 0")
