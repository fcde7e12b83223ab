"""Seeded missions that draw from all faults, scored on the true tracks and world"""

import logging
import random
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.missions import trials
from benchmarks.missions.erring import each_seed
from benchmarks.missions.judging import FLAWS, Judgement, judged
from benchmarks.sites import sites, small_sites

_MISSIONS, _QUICK_MISSIONS = 2000, 20
_OUTCOMES = ("found", "exhausted", "incomplete")


class _Result(NamedTuple):
    kind: str
    outcome: str
    judgement: Judgement


def run(data: Path | None, *, quick: bool, seeds: range | None) -> None:
    """Print how each kind of mission ended, how many have each flaw, and their seeds."""
    count = _QUICK_MISSIONS if quick else _MISSIONS
    seeds, results = each_seed(partial(_carry_out, data), seeds, count)
    print_header("Kind", *map(str.capitalize, _OUTCOMES + FLAWS), "Most claimed above the truth")
    for kind in [*trials.KINDS, "all"]:
        group = [result for result in results if kind in (result.kind, "all")]
        counts = Counter(word for one in group for word in [one.outcome, *one.judgement.flaws])
        excess = max((result.judgement.excess for result in group), default=0.0)
        print_row(kind, *(counts[word] for word in _OUTCOMES + FLAWS), f"{excess:.4f}")
    possible = [result.outcome for result in results if result.judgement.could_finish]
    finished = sum(outcome in _OUTCOMES[:2] for outcome in possible)
    print_summary(
        f"These are the {len(seeds)} missions from seed {seeds.start} on. Of the {len(possible)} "
        f"that a working robot could finish, {finished / len(possible):.1%} were finished."
    )


def trial_of(seed: int, data: Path | None = None) -> trials.Trial:
    """Run the mission of a `seed`. Only plain ones use the large maps of the public `data`."""
    (kind,) = random.Random(-seed - 1).choices(list(trials.KINDS), list(trials.KINDS.values()))
    chosen = sites(data) if data and kind == "plain" else small_sites()
    return trials.carry_out(chosen[seed % len(chosen)], seed, kind)


def _carry_out(data: Path | None, seed: int) -> _Result:
    logging.getLogger("mgsp").setLevel(logging.ERROR)
    trial = trial_of(seed, data)
    judgement, run = judged(trial, data), trial.run
    if judgement.flaws:
        print(f"Seed {seed}: {', '.join(judgement.flaws)}", file=sys.stderr, flush=True)
    return _Result(trial.kind, run.outcome.value if run else "", judgement)
