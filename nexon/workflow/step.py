"""The frame around every rule's script: its log, its warnings and its errors."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from nexon.errors import InputError, NexonWarning, SkippedWarning

logger = logging.getLogger("nexon")


@contextmanager
def step(job: Any) -> Iterator[None]:
    """Run a job's work.

    Everything goes to the job's log, and warnings and errors to the terminal too. A fault that the user can
    mend ends the job with its message alone. If the rule has an output called `notes`, the warnings are
    kept there for the report.
    """
    cohort = job.wildcards.get("cohort")
    _start_log(Path(job.log[0]), f"{cohort}: " if cohort else "")
    notes: list[tuple[str, str, str]] = []

    def record(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, NexonWarning):
            notes.append((job.rule, "skipped" if category is SkippedWarning else "warning", str(message)))
            logger.warning("%s", message)
        else:
            logger.info("%s: %s", category.__name__, message)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", NexonWarning)
            warnings.showwarning = record
            yield
        if path := job.output.get("notes"):
            _write_notes(notes, path)
    except InputError as error:
        logger.error("%s", error)
        sys.exit(1)
    except Exception:
        logger.exception("Rule %s failed unexpectedly.", job.rule)
        sys.exit(1)


def _start_log(path: Path, prefix: str) -> None:
    to_file = logging.FileHandler(path, mode="w", encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    to_terminal = logging.StreamHandler()
    to_terminal.setLevel(logging.WARNING)
    to_terminal.setFormatter(logging.Formatter(f"%(levelname)s {prefix}%(message)s"))
    logger.handlers = [to_file, to_terminal]
    logger.setLevel(logging.INFO)
    logger.propagate = False


def _write_notes(notes: list[tuple[str, str, str]], path: str) -> None:
    import pandas as pd

    from nexon.tables import write_table

    write_table(pd.DataFrame(list(dict.fromkeys(notes)), columns=["step", "kind", "message"]), path)
