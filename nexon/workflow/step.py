"""The frame around every rule's script: its log, its warnings and its errors."""

import gc
import logging
import os
import re
import resource
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from nexon.errors import InputError, NexonWarning, Note, SkippedWarning
from nexon.files import explain_os_error
from nexon.workflow.lock import join_run

logger = logging.getLogger("nexon")

#: Set by the `nexon` command, which shows the errors from the logs itself, once, when the run ends.
ERRORS_SHOWN_LATER = "NEXON_ERRORS_SHOWN_LATER"

#: The level of a `Note` in a log: shown on the terminal, but as no warning.
NOTE = logging.WARNING - 5
logging.addLevelName(NOTE, "NOTE")

_USUAL_THRESHOLD = 2000  # of the garbage collector, as from Python 3.13
_KINDS: dict[type[Warning], str] = {SkippedWarning: "skipped", Note: "note"}
_ENTRY = re.compile(r"^\d{4}-\d\d-\d\d [\d:,]+ ([A-Z]+) ", re.MULTILINE)


@contextmanager
def step(job: Any) -> Iterator[None]:
    """Run a job's work.

    Everything goes to the job's log, and warnings and errors to the terminal too. A fault that the user can
    mend ends the job with its message alone. If the rule has an output called `notes`, the warnings are
    kept there for the report.
    """
    # The imports made most of this process's objects. Searching them for garbage, now and at exit, would take
    # a tenth of a short job's time.
    gc.freeze()
    gc.set_threshold(_USUAL_THRESHOLD)
    cohort = job.wildcards.get("cohort")
    notes: list[tuple[str, str, str]] = []

    def record(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, NexonWarning):
            notes.append((job.rule, _KINDS.get(category, "warning"), str(message)))
            logger.log(NOTE if category is Note else logging.WARNING, "%s", message)
        else:
            logger.info("%s: %s", category.__name__, message)

    try:
        join_run()
        _start_log(Path(job.log[0]), f"{cohort}: " if cohort else "")
        with warnings.catch_warnings():
            warnings.simplefilter("always", NexonWarning)
            warnings.showwarning = record
            yield
        if path := job.output.get("notes"):
            _write_notes(notes, path)
        _log_cost()
        gc.freeze()
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if message := _explain(error):
            logger.error("%s", message)
        else:
            logger.exception("Rule %s failed unexpectedly.", job.rule)
        sys.exit(1)


def logged(path: str, level: str) -> list[str]:
    """The messages of one level, such as "ERROR", in a job's log."""
    with suppress(OSError):
        parts = _ENTRY.split(Path(path).read_text(encoding="utf-8", errors="replace"))
        return [text.strip() for kind, text in zip(parts[1::2], parts[2::2], strict=True) if kind == level]
    return []


def _explain(error: Exception) -> str | None:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use fewer `--cores`, fewer features, or a larger machine."
    return explain_os_error(error) if isinstance(error, OSError) else None


def _start_log(path: Path, prefix: str) -> None:
    to_terminal = logging.StreamHandler()
    to_terminal.setLevel(NOTE)
    to_terminal.setFormatter(logging.Formatter(f"%(levelname)s {prefix}%(message)s"))
    logger.handlers = [to_terminal]
    logger.setLevel(logging.INFO)
    logger.propagate = False
    # On a full disk, each line that cannot be logged would print a traceback.
    logging.raiseExceptions = False
    to_file = logging.FileHandler(path, mode="w", encoding="utf-8", errors="backslashreplace")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logger.addHandler(to_file)
    if os.environ.get(ERRORS_SHOWN_LATER):
        to_terminal.addFilter(lambda record: record.levelno < logging.ERROR)


def _log_cost() -> None:
    used = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    logger.info(
        "Done, with %.1f s of CPU time and %.0f MB of memory.", used.ru_utime + used.ru_stime, megabytes
    )


def _write_notes(notes: list[tuple[str, str, str]], path: str) -> None:
    import pandas as pd

    from nexon.tables import write_table

    write_table(pd.DataFrame(list(dict.fromkeys(notes)), columns=["step", "kind", "message"]), path)
