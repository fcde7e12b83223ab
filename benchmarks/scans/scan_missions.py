"""Seeded missions with random faults and people, in furnished worlds and with no map"""

from pathlib import Path

from benchmarks.missions import missions


def run(data: Path | None, *, quick: bool, seeds: range | None) -> None:
    """Print how the missions on each of four small maps ended, and any flaw."""
    missions.run(data, quick=quick, seeds=seeds, with_scans=True)
