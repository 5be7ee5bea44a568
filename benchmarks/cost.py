"""Measure the time and memory of a piece of work."""

import re
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits


class Cost(NamedTuple):
    result: Any
    wall: float  #: seconds
    cpu: float  #: seconds, over all threads
    megabytes: float  #: the peak of the process so far


def timed(work: Callable[..., Any], *arguments: Any) -> Cost:
    """In this process, with BLAS on one thread."""
    with threadpool_limits(1):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work(*arguments)
        return Cost(result, time.perf_counter() - wall, time.process_time() - cpu, _peak_megabytes())


def alone(work: Callable[..., Any], *arguments: Any) -> Cost:
    """In a process of its own, as in a job."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(timed, work, *arguments).result()


def _peak_megabytes() -> float:
    # On Linux, getrusage would report the peak of the parent that started this process.
    if (status := Path("/proc/self/status")).exists():
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
