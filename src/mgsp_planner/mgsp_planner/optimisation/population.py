"""Anytime optimisation by annealing a population, in rounds of growing length.

A round cools several fresh solutions side by side, one a thread. Between its stages the worst give
way to copies of the best, which picks a good large-scale order before that freezes. The best
solution so far joins once the others are cool enough not to melt it. Short rounds give early
answers, long ones repeat, and the last is stretched over whatever is left of the budget.

Nothing but a time limit depends on the clock or on the number of threads.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import cycle
from typing import Generic, Protocol, TypeVar

import numpy as np

from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.rng import Rng, new_rng

State = TypeVar("State")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_GROWTH = 4
_HEATS = (1.0, 0.6, 0.8, 0.4)
_MOST_STAGES, _FEWEST_STAGES = 24, 4
_LARGEST_POPULATION = 64
# The last stage divides the temperature by this much.
_QUENCH = 8
# The fraction of the time left that is planned with; the rest is for the finish.
_PLANNED_FRACTION = 0.96
# A population that mixes has so many stages, over which it shrinks to this many members.
_MIXING_STAGES, _SURVIVORS = 24, 4
# A fraction of the cost that is not worth a round.
_NOTHING = 5e-4
_REPORT_SECONDS = 0.1
_SLICE_SECONDS = 0.003


class Annealer(Protocol[State]):
    """A problem as a population sees it. Threads call these methods at the same time."""

    def start(self, rng: Rng) -> State:
        """Return a fresh solution."""

    def cool(
        self, state: State, temperatures: Sequence[float], work: int, rng: Rng
    ) -> tuple[float, State]:
        """Do `work` at each temperature; return the mean cost on the way, and the last state."""

    def finish(self, state: State) -> tuple[float, State]:
        """Return the cost and the state of a local optimum near `state`."""


class MixingAnnealer(Annealer[State], Protocol[State]):
    """One whose solutions take pieces from each other as they cool."""

    def meet(self, states: Sequence[State]) -> None:
        """Take these as the solutions to learn from. No thread cools meanwhile."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """How a kind of problem is best cooled. Work is in the annealer's own unit."""

    hot: float
    cold: float
    # The best solution so far joins a round below this temperature.
    rejoin: float
    # The work of the first round, which is too short to begin as hot as the later ones.
    first_round: int
    # Beyond this much work, several rounds find more than a longer one.
    longest_round: float
    # A solution given this much work gains more from a larger population than from further work.
    ample: int
    # The work between two looks at the clock: about three milliseconds' worth.
    slice: int
    # The search ends once so many of the longest rounds in a row have gained next to nothing.
    patience: float = math.inf


class Population(Generic[State]):
    """Spends `work`, or the time on the `countdown`, on the problem of an `annealer`."""

    def __init__(
        self,
        annealer: Annealer[State],
        schedule: Schedule,
        *,
        work: float,
        countdown: Countdown,
        seed: int,
        threads: int,
    ) -> None:
        self._annealer = annealer
        self._schedule = schedule
        self._budget = work
        self._countdown = countdown
        self._seed = seed
        self._threads = threads
        self._spent = 0
        self._stages_done = 0
        # Work a second: at first a guess, then as measured on the latest stage.
        self._rate = threads * schedule.slice / _SLICE_SECONDS

    def improve(
        self,
        cost: float,
        state: State,
        report: Callable[[float, float], None],
        initial: Sequence[State] = (),
    ) -> State:
        """Return the best state found, which is no worse than the given one.

        `report` is called often in this thread, with the fraction done and the best cost. The first
        round begins with any `initial` states in place of fresh solutions.
        """
        self._best, self._report = (cost, state), report
        schedule, heats = self._schedule, cycle(_HEATS)
        planned: float = schedule.first_round
        fruitless = 0
        with ThreadPoolExecutor(self._threads) as self._pool:
            try:
                self._tell()
                while True:
                    following = min(planned * _GROWTH, max(schedule.longest_round, planned))
                    last = self._work_left() < planned + following / 2
                    # Rounds that repeat begin at various heats, which favour different optima.
                    heat = next(heats) if following == planned else 1.0
                    before = self._best[0]
                    self._round(math.inf if last else planned, heat, initial)
                    is_fruitless = following == planned and self._best[0] > before * (1 - _NOTHING)
                    fruitless = (fruitless + 1) * is_fruitless
                    planned, initial = following, ()
                    if last or fruitless >= schedule.patience or not self._countdown.running():
                        break
            finally:
                self._countdown.cancel()
        report(1.0, self._best[0])
        return self._best[1]

    def _round(self, planned: float, heat: float, initial: Sequence[State]) -> None:
        schedule, work = self._schedule, min(planned, self._work_left())
        size = 2 ** max(int(math.log2(max(work / schedule.ample, 1))), 1)
        size = min(size, _LARGEST_POPULATION)
        if math.isinf(self._budget):
            size = self._threads * math.ceil(size / self._threads)
        stages = int(np.clip(work / size / schedule.slice / 4, _FEWEST_STAGES, _MOST_STAGES))
        hot = heat * schedule.hot * min(2 * work / size / schedule.ample, 1) ** (1 / 3)
        steps = np.geomspace(max(hot, schedule.cold), schedule.cold, stages)
        steps = np.r_[steps, schedule.cold / _QUENCH]
        states = list(initial[:size])
        states += self._map(self._annealer.start, self._fresh_rngs(size - len(states)))
        end, joined = self._spent + planned, False
        for stage in range(stages):
            if not joined and steps[stage] < schedule.rejoin:
                states[-1], joined = self._best[1], True
            fraction = min(end - self._spent, self._work_left()) / (stages - stage)
            states = [
                outcome
                for _, outcome in self._stage(states, steps[stage], steps[stage + 1], fraction)
            ]
            if stage < stages - 1:
                states = states[: size - size // 4] + states[: size // 4]
        self._keep_best(self._map(self._annealer.finish, states[:2]))

    def _keep_best(self, finished: Sequence[tuple[float, State]]) -> None:
        self._best = min(self._best, *finished, key=lambda scored: scored[0])
        self._tell()

    def _stage(
        self, states: list[State], hot: float, cold: float, work: float
    ) -> list[tuple[float, State]]:
        """Return the `states` cooled a step further, with their costs, the best first."""
        slices = max(round(work / len(states) / self._schedule.slice), 4)
        each = max(int(work / len(states) / slices), 1)
        temperatures = np.geomspace(hot, cold, slices).tolist()
        began = self._countdown.elapsed()
        cooled = self._map(
            lambda job: self._annealer.cool(job[0], temperatures, each, job[1]),
            list(zip(states, self._fresh_rngs(len(states)), strict=True)),
        )
        done = each * slices * len(states)
        self._spent += done
        self._rate = done / max(self._countdown.elapsed() - began, 1e-6)
        return sorted(cooled, key=lambda scored: scored[0])

    def _work_left(self) -> float:
        in_time = self._countdown.seconds_left() * _PLANNED_FRACTION * self._rate
        return max(min(self._budget - self._spent, in_time), 0)

    def _fresh_rngs(self, count: int) -> list[Rng]:
        self._stages_done += 1
        return [new_rng(self._seed, self._stages_done, member) for member in range(count)]

    def _map(self, task: Callable[[_Item], _Result], items: list[_Item]) -> list[_Result]:
        futures = [self._pool.submit(task, item) for item in items]
        while wait(futures, _REPORT_SECONDS).not_done:
            self._tell()
        self._tell()
        return [future.result() for future in futures]

    def _tell(self) -> None:
        done = max(self._spent / self._budget, self._countdown.spent())
        self._report(min(done, 1.0), self._best[0])


class MixingPopulation(Population[State]):
    """Makes no copies. Its members learn from each other, and the worst drop out stage by stage."""

    _annealer: MixingAnnealer[State]

    def _round(self, planned: float, heat: float, initial: Sequence[State]) -> None:
        schedule, work = self._schedule, self._work_left()
        size = int(np.clip(math.sqrt(work / schedule.ample), 2, _LARGEST_POPULATION))
        stages = int(np.clip(work / size / schedule.slice, _FEWEST_STAGES, _MIXING_STAGES))
        steps = np.geomspace(schedule.hot, schedule.cold, stages + 1)
        sizes = np.geomspace(size, min(max(size / 4, 2), _SURVIVORS), stages)
        self._keep_best([self._annealer.finish(self._best[1])])
        states = [self._best[1], *self._map(self._annealer.start, self._fresh_rngs(size - 1))]
        for stage in range(stages):
            # An even number keeps two cores busy, and depends on no number of threads.
            states = states[: 2 * math.ceil(sizes[stage] / 2 - 1e-9)]
            self._annealer.meet(states)
            work = self._work_left() / (stages - stage)
            scored = self._stage(states, steps[stage], steps[stage + 1], work)
            self._keep_best(scored)
            states = [state for _, state in scored]
            if not self._countdown.running():
                break
        self._keep_best([self._annealer.finish(self._best[1])])
