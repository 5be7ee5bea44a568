"""Show how far the long jobs have come. Their logs tell, even on a cluster."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from nexon.workflow.step import logged

_POLL = 2  # seconds
# The pause between two lines of one job is a quarter of its age, within these bounds.
_SHORTEST, _LONGEST = 8, 600


@dataclass
class _Job:
    label: str
    log: Path
    began: float = field(default_factory=time.monotonic)
    due: float = 0
    shown: str = ""


class Watch:
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._jobs: dict[int, _Job] = {}
        self._thread = threading.Thread(target=self._keep_looking, daemon=True)

    def add(self, number: int, label: str, log: str) -> None:
        self._jobs[number] = _Job(label, Path(log).absolute())
        if self._thread.ident is None:
            self._thread.start()

    def remove(self, number: int) -> None:
        self._jobs.pop(number, None)

    def clear(self) -> None:
        self._jobs.clear()

    def look(self, now: float) -> None:
        for job in list(self._jobs.values()):
            if now >= job.due and (lines := logged(str(job.log), "PROGRESS")) and lines[-1] != job.shown:
                age = now - job.began
                job.shown, job.due = lines[-1], now + min(max(age / 4, _SHORTEST), _LONGEST)
                elapsed = f"{age:.0f} s" if age < 120 else f"{age / 60:.0f} min"
                self._say(f"    {job.label}, after {elapsed}. {job.shown}")

    def _keep_looking(self) -> None:
        while True:
            time.sleep(_POLL)
            self.look(time.monotonic())
