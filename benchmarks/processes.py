"""Calls in a new interpreter, which shares no memory, loaded kernel or crash with this one."""

import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path


def fresh_process() -> ProcessPoolExecutor:
    """Return an executor whose one process starts with the first call submitted to it."""
    return ProcessPoolExecutor(1, get_context("spawn"))


def peak_megabytes() -> float:
    """Return the most memory that this process has held, on Linux."""
    # `getrusage` would report the parent's peak if that were higher.
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kibibytes) * 1024 / 1e6
