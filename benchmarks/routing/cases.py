"""Routing cases, whose routes are checked and priced with none of the product's code."""

import csv
import math
import string
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.generated import uniform_instance
from mgsp_planner.routing.files import read_problem
from mgsp_planner.routing.problem import Problem

_SAMPLE = (
    ("berlin52", 4),
    ("bier127", 2),
    ("gil262", 6),
    ("lin318", 2),
    ("lin318", 8),
    ("pcb442", 4),
    ("pcb442", 10),
    ("rat575", 6),
    ("u724", 4),
    ("pr1002", 4),
)
_QUICK_SAMPLE = (("gil262", 6), ("pcb442", 10))


@dataclass(frozen=True)
class Case:
    """A team at the first vertex of an `EUC_2D` file, with weights from 1 to 10 if `weighted`."""

    file: Path
    robots: int
    weighted: bool = False
    rounded: bool = True
    max_length: float | None = None
    return_to_start: bool = False

    def __str__(self) -> str:
        return f"{self.file.stem}/{self.robots}"

    @cached_property
    def points(self) -> list[tuple[float, float]]:
        """The place of each vertex."""
        rows = [line.split() for line in self.file.read_text().splitlines()]
        return [(float(r[1]), float(r[2])) for r in rows if len(r) == 3 and r[0].isdigit()]

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.points)

    @cached_property
    def weights(self) -> list[int]:
        """The weight of each vertex, the same in every run."""
        if not self.weighted:
            return [1] * self.size
        # Unlike a `Generator`, this stream is the same in every version of NumPy.
        return np.random.RandomState(self.size).randint(1, 11, self.size).tolist()

    @property
    def time_limit(self) -> float:
        """The seconds that `auto` gets against published and slow methods."""
        return 2.0 if self.size <= 320 else 5.0

    def problem(self) -> Problem:
        """Return the case as the product reads it."""
        distances = "tsplib" if self.rounded else "real"
        problem = read_problem(
            self.file,
            robots=self.robots,
            distances=distances,
            max_length=self.max_length,
            return_to_start=self.return_to_start,
        )
        return replace(problem, weights=np.array(self.weights, dtype=float))

    def matrix(self) -> NDArray[np.int64]:
        """Return all distances of a `rounded` case."""
        vertices = range(self.size)
        return np.array([[self._distance(a, b) for b in vertices] for a in vertices], np.int64)

    def cost(self, routes: list[list[int]]) -> float:
        """Return the sum of weight times arrival time, or refuse routes that are no solution."""
        starts = [route[0] for route in routes]
        visited = sorted(vertex for route in routes for vertex in route[1:])
        if starts != [0] * self.robots or visited != list(range(1, self.size)):
            raise ValueError(f"the routes for {self} are no solution")
        # This module and the product may round a distance's last bit differently.
        if self.max_length is not None and self.longest(routes) > self.max_length * (1 + 1e-12):
            raise ValueError(f"a route for {self} is longer than {self.max_length}")
        return sum(map(self._route_cost, routes))

    def longest(self, routes: list[list[int]]) -> float:
        """Return the greatest length of a route, with the way home if that counts."""
        driven = ([*route, route[0]] if self.return_to_start else route for route in routes)
        return max(sum(self._distance(*leg) for leg in pairwise(route)) for route in driven)

    def _route_cost(self, route: list[int]) -> float:
        arrivals = accumulate(self._distance(*leg) for leg in pairwise(route))
        return sum(self.weights[v] * time for v, time in zip(route[1:], arrivals, strict=True))

    def _distance(self, origin: int, goal: int) -> float:
        distance = math.dist(self.points[origin], self.points[goal])
        return int(distance + 0.5) if self.rounded else distance


@dataclass(frozen=True)
class Published:
    """A row of the paper's Table 1, with its method's mean gap in per cent."""

    case: Case
    best_known: int
    mean_gap: float


def tsplib_case(data: Path | None, name: str, robots: int, *, weighted: bool = False) -> Case:
    """Return the case of a TSPLIB instance, or without `data` of a random one of its size."""
    if data is None:
        size = int(name.lstrip(string.ascii_letters))
        return Case(uniform_instance(size), robots, weighted)
    return Case(data / "tsplib" / f"{name}.tsp", robots, weighted)


def sample(data: Path | None, *, quick: bool, weighted: bool = False) -> list[Case]:
    """Return the fixed rows on which slow methods are compared."""
    rows = _QUICK_SAMPLE if quick else _SAMPLE
    return [tsplib_case(data, name, robots, weighted=weighted) for name, robots in rows]


def published_rows(data: Path) -> list[Published]:
    """Return the paper's Table 1."""
    with (data / "reference" / "mtdp.csv").open() as table:
        return [
            Published(
                tsplib_case(data, row["instance"], int(row["robots"])),
                int(row["best_known"]),
                float(row["grasp_vnd_mean_gap_pct"]),
            )
            for row in csv.DictReader(table)
        ]


def gap(cost: float, reference: float) -> float:
    """Return how far `cost` lies above `reference`, in per cent."""
    return 100 * (cost / reference - 1)
