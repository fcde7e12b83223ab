"""Searches that confirm sightings, with a false alarm a minute and two decoys, and with none"""

import math
from collections import Counter
from statistics import mean
from typing import NamedTuple

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.missions.erring import each_seed, simulation_of

_SEARCHES, _QUICK_SEARCHES = 500, 8
# Metres from the object beyond which a find is wrong.
_WRONG_BEYOND = 0.5
_ENDINGS = ("found", "wrong place", "exhausted", "incomplete")
_FAULTS = {"None": None, "False alarms and decoys": mgsp.Faults(false_alarms=1, decoys=2)}


class _Result(NamedTuple):
    ending: str
    time: float
    rejected: int


def run(*, quick: bool, seeds: range | None) -> None:
    """Print how the searches ended, and the mean times of the seeds that find in both."""
    seeds, pairs = each_seed(_pair, seeds, _QUICK_SEARCHES if quick else _SEARCHES)
    both = [pair for pair in pairs if all(search.ending == "found" for search in pair)]
    times = [mean(result.time for result in results) for results in zip(*both, strict=True)]
    print_header("Errors", *map(str.capitalize, _ENDINGS), "Rejected a search", "Mean time (s)")
    for name, results, time in zip(_FAULTS, zip(*pairs, strict=True), times, strict=True):
        endings, rejected = (
            Counter(result.ending for result in results),
            mean(result.rejected for result in results),
        )
        print_row(name, *(endings[ending] for ending in _ENDINGS), f"{rejected:.1f}", f"{time:.1f}")
    print_summary(
        f"In the {len(seeds)} searches from seed {seeds.start} on, a confirmed find takes "
        f"{times[1] / times[0]:.2f} times as long with the errors."
    )


def _pair(seed: int) -> list[_Result]:
    return [
        _result(simulation_of(seed, fault, confirm=True).finish()) for fault in _FAULTS.values()
    ]


def _result(run: mgsp.Run) -> _Result:
    is_wrong = any(
        math.dist((find.x, find.y), run.object_at) > _WRONG_BEYOND for find in run.objects
    )
    rejected = sum(candidate.verdict.value == "rejected" for candidate in run.candidates)
    return _Result("wrong place" if is_wrong else run.outcome.value, run.time, rejected)
