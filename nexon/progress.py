"""Progress of a long step: a bar on a terminal, a line now and then in a log."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

logger = logging.getLogger("nexon")

#: The level of a line of progress in a log.
PROGRESS = logging.INFO + 1
logging.addLevelName(PROGRESS, "PROGRESS")

#: Set by the `nexon` command, which shows the logs' lines. The bars of jobs side by side would be a muddle.
SHOWN_FROM_LOGS = "NEXON_PROGRESS_SHOWN_FROM_LOGS"

#: Called once for each unit of work done.
Tick = Callable[[], object]


def silent() -> None:
    """The tick of work whose progress nobody watches."""


@contextmanager
def progress(label: str, total: int | None = None, unit: str = "sweep", every: float = 10) -> Iterator[Tick]:
    """Yield a tick. Work that ends within a moment shows nothing; a log gets a line `every` seconds."""
    last = time.monotonic()
    done = 0
    shown = sys.stderr is not None and sys.stderr.isatty() and not os.environ.get(SHOWN_FROM_LOGS)
    with tqdm(desc=label, total=total, unit=f" {unit}", delay=1, leave=False, disable=not shown) as bar:

        def tick() -> None:
            nonlocal last, done
            done += 1
            bar.update()
            if time.monotonic() - last >= every:
                last = time.monotonic()
                with tqdm.external_write_mode(sys.stderr):  # the log may share the terminal with the bars
                    logger.log(PROGRESS, "%s: %s %d%s", label, unit, done, f" of {total}" if total else "")

        yield tick
