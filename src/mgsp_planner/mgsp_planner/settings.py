"""How a plan is to be found."""

from dataclasses import dataclass

from graph_builder.errors import InputError, require_count, require_not_negative, require_positive
from graph_builder.limits import require_at_most

METHODS = ("auto", "paper", "greedy")
_WIDEST_MARGIN = 100


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The planner's options.

    `time_limit` is wall time for the optimisation, in seconds. Without one, a
    `seed` fixes the result. `margin` is the room in metres to keep beyond the radius where there
    is some, and `coverage` the probability to see. The paper's method heeds neither; its mesh is
    bounded by `triangle_area`, in m².
    """

    method: str = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    margin: float = 0.1
    coverage: float = 0.995
    triangle_area: float | None = None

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
            raise InputError(f"the coverage is {self.coverage}; give a share up to 1, such as 0.95")
        if self.triangle_area is not None:
            require_positive("the triangle area", self.triangle_area)

    @property
    def kept_margin(self) -> float:
        """The margin that the method keeps."""
        return 0.0 if self.method == "paper" else self.margin
