"""The maps that the benchmarks search: bundled, generated, or from a folder of public data."""

import csv
from pathlib import Path
from typing import NamedTuple

import mgsp
from benchmarks import generated

_MAPS = Path(__file__).parent.parent / "maps"


class Site(NamedTuple):
    """A map, with a team that suits it."""

    name: str
    file: Path
    robots: int
    sensor_range: float
    start: tuple[float, float]

    def team(self, size: int | None = None) -> list[mgsp.Robot]:
        """Return the site's default robots, or another number of them."""
        return [
            mgsp.Robot(name=f"robot{number}", start=self.start, sensor_range=self.sensor_range)
            for number in range(1, (size or self.robots) + 1)
        ]


BUNDLED = [
    Site("arena", _MAPS / "arena.yaml", 2, 1.5, (1.0, 1.0)),
    Site("office", _MAPS / "office.yaml", 3, 3.0, (1.0, 1.0)),
    Site("warehouse", _MAPS / "warehouse.yaml", 2, 4.0, (1.0, 1.0)),
]
_GALLERY = Site("gallery", _MAPS / "gallery.geojson", 3, 3.0, (0.0, -4.0))


def sites(data: Path | None) -> list[Site]:
    """Return the public maps in the folder `data`, or without one the project's own."""
    if data is not None:
        return [_public_site(data, row) for row in reference_searches(data)]
    return [
        *BUNDLED,
        _GALLERY,
        Site("rooms", generated.rooms(6, 4), 3, 3.0, (1.0, 1.0)),
        Site("pillars", generated.pillars(10, 6), 4, 5.0, (0.5, 0.5)),
    ]


def small_sites() -> list[Site]:
    """Return maps on which robots, people and furniture soon get in each other's way."""
    return [
        BUNDLED[0],
        _GALLERY,
        Site("six rooms", generated.rooms(3, 2), 3, 3.0, (1.0, 1.0)),
        Site("twelve pillars", generated.pillars(4, 3), 3, 4.0, (0.5, 0.5)),
    ]


def large_hall(data: Path | None) -> Site:
    """Return an open map of about 1,400 m², for four robots."""
    name = "pillars" if data is None else "nav2_warehouse"
    return next(site for site in sites(data) if site.name == name)


def reference_searches(data: Path) -> list[dict[str, str]]:
    """Return the rows of the table that lists the public maps."""
    with (data / "reference" / "search.csv").open() as table:
        return list(csv.DictReader(table))


def _public_site(data: Path, row: dict[str, str]) -> Site:
    file = data / row["map"]
    return Site(
        file.parent.name if file.suffix == ".yaml" else file.stem,
        file,
        int(row["robots"]),
        float(row["sensor_range"]),
        (float(row["start_x"]), float(row["start_y"])),
    )
