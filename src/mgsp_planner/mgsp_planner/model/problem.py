"""The one description of a search, which planning and missions are handed whole."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from graph_builder.graphs.team_space import TeamSpace
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from mgsp_planner.model.detection_table import HIGHEST_COVERAGE
from mgsp_planner.model.detections import may_miss
from mgsp_planner.model.robot import Robot, require_team
from mgsp_planner.model.settings import MissionSettings, Settings
from mgsp_planner.model.trajectory import SensorTrajectory, ending_at_zero


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """A team of `robots` is to search a `map`, which carries the prior and the keep-out zones.

    It is built where a request comes in: in `mgsp.plan_search`, in the simulator, or in the planner
    node. A new option of a search belongs here, or in one of the two kinds of settings.
    """

    map: Map
    robots: tuple[Robot, ...]
    settings: Settings = field(default_factory=Settings)
    _: KW_ONLY
    mission: MissionSettings = field(default_factory=MissionSettings)
    # What has been searched already, in vain.
    earlier: tuple[SensorTrajectory, ...] = ()
    # Robots that get no route as yet, but may join a mission later and then need a roadmap.
    spare_robots: tuple[Robot, ...] = ()
    # Unless the map is given, it is a blank one, which the robots' scans or a SLAM node fill in.
    map_source: Literal["given", "scans", "slam"] = "given"

    def __post_init__(self) -> None:
        require_team(self.robots)
        if self.has_misses and self.settings.coverage > HIGHEST_COVERAGE:
            raise InputError(
                f"the coverage is {self.settings.coverage:g}, which a detector that misses never "
                f"reaches; give {HIGHEST_COVERAGE:g} or less"
            )

    @property
    def has_misses(self) -> bool:
        """Whether a detector of this search, or of the earlier one, may miss what it sees."""
        robots = *self.robots, *self.spare_robots
        return any(robot.sensor.may_miss for robot in robots) or may_miss(self.earlier)

    @property
    def replan_settings(self) -> Settings:
        """How a mission optimises the plans that follow the first."""
        iterations, seed = self.mission.replan_iterations, self.settings.seed
        time_limit = self.mission.replan_time if iterations is None else None
        return Settings(
            time_limit=time_limit, iterations=iterations, seed=seed, planner=self.settings.planner
        )

    def team_space(self, *, forgiving: bool = False) -> TeamSpace:
        """Return where the robots can drive, and what they can see from there.

        A start that is too near a wall is refused, unless the space is to be `forgiving`.
        """
        geometries = [robot.geometry(self.settings.kept_margin) for robot in self.robots]
        names = [robot.name for robot in self.robots]
        return TeamSpace(self.map, geometries, forgiving=forgiving).named(names)

    def earlier_trajectories(self) -> list[SensorTrajectory]:
        """Return the earlier search, on this search's clock."""
        return ending_at_zero(self.earlier)
