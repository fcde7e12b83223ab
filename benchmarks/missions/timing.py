"""Times a simulated mission's steps and jobs, apart from the simulator's own work."""

import time
from collections.abc import Iterable
from typing import Any

from mgsp_planner.mission.inputs import Commands, Input
from mgsp_planner.mission.jobs import Job
from mgsp_planner.mission.mission import Mission


class TimedMission:
    """Stands in for a `mission`, and keeps the CPU seconds of its `steps`, and its `jobs`."""

    def __init__(self, mission: Mission) -> None:
        self.steps: list[float] = []
        self.jobs: list[tuple[Job[Any], float]] = []
        self._mission = mission

    def __getattr__(self, name: str) -> Any:
        return getattr(self._mission, name)

    def step(self, now: float, given: Iterable[Input] = ()) -> Commands:
        """Take a step, and have its jobs timed when they are run."""
        began, commands = time.thread_time(), self._mission.step(now, given)
        self.steps.append(time.thread_time() - began)
        for job in commands.jobs:
            self._time(job)
        return commands

    def _time(self, job: Job[Any]) -> None:
        run = job.run

        def timed() -> None:
            began = time.perf_counter()
            run()
            self.jobs.append((job, time.perf_counter() - began))

        job.run = timed
