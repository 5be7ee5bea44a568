"""Share work among threads, so that the result does not depend on their number."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from threadpoolctl import ThreadpoolController

_task = threading.local()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(threads: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """Yield a `map` that keeps at most `threads` threads at work. Tasks that call `give_way` take turns.

    BLAS is held to one thread meanwhile: it would oversubscribe the cores, and its sums depend on its count.
    Apple's Accelerate cannot be held from here. It reads VECLIB_MAXIMUM_THREADS when NumPy is imported.
    """
    with _libraries().limit(limits=1, user_api="blas"):
        if threads == 1:
            yield map
            return
        turns, pool = _Turns(threads), ThreadPoolExecutor(2 * threads - 1)
        try:
            yield lambda task, *arguments: pool.map(partial(turns.run, task), *arguments)
        finally:
            turns.cancelled = True
            pool.shutdown(cancel_futures=True)


def give_way() -> None:
    """Let a waiting task have this one's core, so that three tasks on two cores take 1.5 times one, not 2."""
    if turns := getattr(_task, "turns", None):
        turns.leave()
        turns.wait()


class _Turns:
    """A semaphore that serves in order. Python's lets the thread that has just left go first."""

    def __init__(self, cores: int) -> None:
        self.free, self.cancelled = cores, False
        self.waiting: deque[threading.Event] = deque()
        self.lock = threading.Lock()

    def run(self, task: Callable[..., Any], *arguments: Any) -> Any:
        _task.turns = self
        try:
            self.wait()
            return task(*arguments)
        finally:
            self.leave()

    def wait(self) -> None:
        turn = threading.Event()
        with self.lock:
            if self.free:
                self.free -= 1
                turn.set()
            else:
                self.waiting.append(turn)
        turn.wait()
        if self.cancelled:
            raise CancelledError

    def leave(self) -> None:
        with self.lock:
            if self.waiting:
                self.waiting.popleft().set()
            else:
                self.free += 1


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # its BLAS must be loaded in order to be found

    return ThreadpoolController()
