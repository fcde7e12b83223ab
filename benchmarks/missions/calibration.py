"""The share of searches that have found the object, against the coverage that they claim"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binom

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.missions.erring import each_seed, simulation_of
from mgsp.pictures import drawing
from mgsp.pictures.palette import CUT_OFF, colour_of

_SEARCHES, _QUICK_SEARCHES = 2000, 20
_CLAIMS = (0.5, 0.9, 0.99)


def run(pictures: Path, *, quick: bool, seeds: range | None) -> None:
    """Print the shares beside their binomial intervals, and plot them for every claim."""
    seeds, results = each_seed(_claim_at_the_find, seeds, _QUICK_SEARCHES if quick else _SEARCHES)
    claims = np.sort(results)
    print_header("Claimed", "Found by then", "95% interval", "Within it")
    for claim in _CLAIMS:
        share = np.mean(claims < claim)
        low, high = np.divide(binom.interval(0.95, len(claims), claim), len(claims))
        within = "yes" if low <= share <= high else "no"
        print_row(f"{claim:.0%}", f"{share:.2%}", f"{low:.2%} to {high:.2%}", within)
    pictures.mkdir(parents=True, exist_ok=True)
    _plot(claims, pictures / "calibration.png")
    print_summary(f"These are the {len(seeds)} searches from seed {seeds.start} on.")


def _claim_at_the_find(seed: int) -> float:
    """Return the coverage just before the object was detected, or infinity if it never was."""
    simulation, claim = simulation_of(seed, confirm=False), 0.0
    while simulation.mission.outcome is None:
        claim = simulation.mission.belief.tally.coverage
        simulation.step()
    return claim if simulation.mission.outcome.value == "found" else math.inf


def _plot(claims: np.ndarray, file: Path) -> None:
    figure = Figure((9, 4), layout="constrained")
    levels = np.linspace(0.001, 0.995, 500)
    shares = np.searchsorted(claims, levels) / len(claims)
    low, high = np.divide(binom.interval(0.95, len(claims), levels), len(claims))
    names = "Found by then (%)", "Found less claimed (points)"
    for axes, base, name in zip(figure.subplots(1, 2), (0, levels), names, strict=True):
        band = 100 * (low - base), 100 * (high - base)
        axes.fill_between(100 * levels, *band, color=CUT_OFF, label="95% binomial interval")
        axes.plot(
            100 * levels, 100 * (shares - base), c=colour_of(0), label=f"{len(claims)} searches"
        )
        axes.set(xlabel="Claimed coverage (%)", ylabel=name)
        axes.grid(alpha=0.3)
    figure.axes[0].legend(frameon=False)
    drawing.save(figure, file)
