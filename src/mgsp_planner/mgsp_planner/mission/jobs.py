"""Work that would hold up a step. The mission's owner runs it, in any thread."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

_Result = TypeVar("_Result")


class Job(ABC, Generic[_Result]):
    """Shares nothing that the mission changes. Once it has run, it is an input to a step."""

    result: _Result

    def run(self) -> None:
        """Do the work, and keep its `result`."""
        self.result = self.work()

    @abstractmethod
    def work(self) -> _Result:
        """Return the result."""
