"""The result of planning on roads, and its file."""

from dataclasses import asdict, dataclass
from pathlib import Path

from mgsp_base.files.documents import write_document


@dataclass(frozen=True)
class Tour:
    """One vehicle's way from its `hand_over` place and back.

    It serves its `stops` in order, and `path` has every place that it passes. It sets out at
    `start`, when the vehicle that it `receives_from` arrives, or at 0 from the depot. All vehicles
    drive one unit of length in a unit of time.
    """

    vehicle: str
    level: int
    hand_over: str
    receives_from: str | None
    start: float
    length: float
    stops: list[str]
    path: list[str]


@dataclass(frozen=True)
class TourPlan:
    """The `addresses` of all places by name, and the `tours`, widest level first."""

    depot: str
    addresses: dict[str, str]
    tours: list[Tour]

    @property
    def length(self) -> float:
        """The distance that all vehicles drive together."""
        return sum(tour.length for tour in self.tours)

    @property
    def makespan(self) -> float:
        """When the last vehicle is back."""
        return max(tour.start + tour.length for tour in self.tours)

    def save(self, file: str | Path) -> None:
        """Write a tours file."""
        figures = {"length": self.length, "makespan": self.makespan}
        write_document(Path(file), "tours", 1, figures | asdict(self))
