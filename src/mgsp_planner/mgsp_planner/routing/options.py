"""What every routing method is told besides its problem."""

from dataclasses import dataclass

from mgsp_base.errors import require_count, require_positive
from mgsp_base.progress_callback import OnProgress, ignore_progress


@dataclass(frozen=True, kw_only=True)
class Options:
    """When a method stops, its seed, its threads and its listener, as `solve` describes them."""

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    on_progress: OnProgress = ignore_progress

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("the time limit", self.time_limit, infinite=True)
        if self.iterations is not None:
            require_count("the number of iterations", self.iterations)
        require_count("the number of threads", self.threads)
        require_count("the seed", self.seed, least=0)
