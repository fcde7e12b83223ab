"""Long work of the console, done in the background with progress, and open to being cancelled."""

import threading
import traceback
from collections.abc import Callable

from mgsp.console.board import Board
from mgsp_base.errors import InputError
from mgsp_base.progress_callback import Progress
from mgsp_planner.optimisation.countdown import STOP_EARLY


class _CancelledError(Exception):
    pass


class Job:
    """What a piece of work asks and tells while it runs."""

    def __init__(self, board: Board) -> None:
        self.cancelled, self._board = threading.Event(), board

    def is_wanted(self) -> bool:
        """Tell whether anybody still waits for the work."""
        return not self.cancelled.is_set()

    def report(self, progress: Progress) -> None:
        """Show the `progress`, or end the work if it is not wanted."""
        if not self.is_wanted():
            raise _CancelledError
        self._board.put(progress={"stage": progress.stage, "done": round(progress.done, 2)})


class Jobs:
    """Runs one job at a time. Its callers hold the `lock`, and so does `on_end`.

    `stage` names what the present job does, and `failure` says why the last one failed.
    """

    def __init__(self, board: Board, lock: threading.Lock, on_end: Callable[[], None]) -> None:
        self.stage = self.failure = ""
        self._board, self._lock, self._on_end = board, lock, on_end
        self._job: Job | None = None
        # A cancelled job may go on compiling for a while, and the next waits for it.
        self._turn = threading.Lock()

    def begin(self, stage: str, work: Callable[[Job], None]) -> None:
        """Do `work` in a thread."""
        self.stage, self._job = stage, Job(self._board)
        self._job.report(Progress("Getting ready", 0.0))
        threading.Thread(target=self._run, args=(work, self._job), daemon=True).start()

    def enter(self, stage: str) -> None:
        """Say that the present job has come to a `stage` that has no progress to show."""
        self.stage = stage
        self._board.put(progress=None)

    def cancel(self) -> None:
        """Forget the present job at once. It stops as soon as it can."""
        if self._job is not None:
            self._job.cancelled.set()
        self._job = None
        self.enter("")

    def _run(self, work: Callable[[Job], None], job: Job) -> None:
        STOP_EARLY.set(job.cancelled)
        failure = ""
        try:
            with self._turn:
                if job.is_wanted():
                    work(job)
        except _CancelledError:
            return
        except InputError as error:
            failure = str(error)
        except Exception as error:
            traceback.print_exc()
            failure = f"mgsp itself has failed ({error!r}); the terminal has the details"
        with self._lock:
            if job is self._job:
                self.cancel()
                self.failure = failure
                self._on_end()
