"""The options of a search: how its plan is found, and how a mission carries that out."""

import math
from dataclasses import dataclass, field

from mgsp_base.errors import InputError, require_count, require_not_negative, require_positive
from mgsp_base.limits import require_at_most
from mgsp_planner.model.planner import Planner
from mgsp_planner.model.plugins import PLANNERS, plugin
from mgsp_planner.model.sighting_settings import SightingSettings

METHODS = ("auto", "paper", "greedy")
_WIDEST_MARGIN = 100
# Metres. Half of the gap must be more than a manoeuvre squeezes by.
_LEAST_GAP = 0.12
# Metres. A robot that is quite lost would otherwise bring the whole team to a stand.
_LARGEST_REPORTED_ERROR = 0.25


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The planner's options.

    `time_limit` is wall time for the optimisation, in seconds. Without one, a
    `seed` fixes the result. `margin` is the room in metres to keep beyond the radius where there
    is some, and `coverage` the probability to see. The paper's method heeds neither; its mesh is
    bounded by `triangle_area`, in m². What a lidar sees and the map lacks hides what is behind it,
    unless `scans_hide` is off, as for a detector that sees over low furniture. A user's own
    `planner`, or the name of its entry point, makes every plan in place of the `method`.
    """

    method: str = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    margin: float = 0.1
    coverage: float = 0.995
    triangle_area: float | None = None
    scans_hide: bool = True
    planner: Planner | str | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"the method is {self.method!r}; give one of {', '.join(METHODS)}")
        if self.time_limit is not None:
            require_positive("the time limit", self.time_limit)
        if self.iterations is not None:
            require_count("the number of iterations", self.iterations)
        require_count("the seed", self.seed, least=0)
        require_not_negative("the margin", self.margin)
        require_at_most("metres of margin", self.margin, _WIDEST_MARGIN, "give metres")
        require_positive("the coverage", self.coverage)
        if self.coverage > 1:
            raise InputError(
                f"the coverage is {self.coverage}; give a fraction up to 1, such as 0.95"
            )
        if self.triangle_area is not None:
            require_positive("the triangle area", self.triangle_area)
        if self.planner is not None and self.method == "paper":
            raise InputError("the method is 'paper', and there is a planner too; give one")

    def own_planner(self) -> Planner | None:
        """Return the user's planner, if there is one."""
        return None if self.planner is None else plugin(PLANNERS, self.planner, Planner)

    @property
    def kept_margin(self) -> float:
        """The margin that the method keeps."""
        return 0.0 if self.method == "paper" else self.margin


@dataclass(frozen=True, kw_only=True)
class MissionSettings:
    """The options of a mission. Lengths are in metres, and times in seconds."""

    # The room between two robots' discs.
    gap: float = 0.2
    # How far a pose may be off, unless its robot's localisation says that it is more.
    pose_error: float = 0.0
    # The same for its heading, in radians.
    heading_error: float = 0.0
    # Without a report for this long, a robot's route goes to the others.
    silence: float = 3.0
    # How long the search waits for a missing robot when nobody else can see the rest.
    wait_for_robots: float = 60.0
    # The wall time for optimising a new plan. The default has the new routes out within a second.
    replan_time: float = 0.4
    # A budget of work in place of that time, with which a seed fixes the whole mission.
    replan_iterations: int | None = None
    # After this long, a search ends however much is left.
    max_time: float = math.inf
    sightings: SightingSettings = field(default_factory=SightingSettings)

    def __post_init__(self) -> None:
        require_positive("the gap", self.gap)
        if self.gap < _LEAST_GAP:
            raise InputError(f"the gap is {self.gap:g}; give {_LEAST_GAP:g} m or more")
        require_not_negative("the pose error", self.pose_error)
        require_not_negative("the heading error", self.heading_error)
        require_positive("the silence", self.silence)
        require_not_negative("the wait for robots", self.wait_for_robots)
        require_positive("replan_time", self.replan_time)
        require_positive("max_time", self.max_time, infinite=True)

    def safety_radius(self, radius: float, reported_error: float) -> float:
        """Return a robot's part of the distance to keep between its centre and another's."""
        error = max(self.pose_error, min(reported_error, _LARGEST_REPORTED_ERROR))
        return radius + self.gap / 2 + error
