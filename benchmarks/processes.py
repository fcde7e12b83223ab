"""Calls in a new interpreter, which shares no memory, loaded kernel or crash with this one."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context


def fresh_process() -> ProcessPoolExecutor:
    """Return an executor whose one process starts with the first call submitted to it."""
    return ProcessPoolExecutor(1, get_context("spawn"))
