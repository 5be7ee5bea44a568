"""What the download rules need while Snakemake plans a run."""

import logging
import os
import re
from pathlib import Path

from nexon.errors import closest
from nexon.sources.catalogue import FETCHABLE
from nexon.sources.urls import redact_all


def not_yet_fetched(resources: Path) -> str:
    """A pattern for the names of the files that can be fetched and are not in `resources`.

    A file in place then has no job, so that no change of code, mirror or token can delete or refetch it.
    """
    files = [*resources.glob("*/*"), *resources.glob("urls/*/*")]
    names = [file.relative_to(resources).as_posix() for file in files if file.is_file()]
    present = "|".join(re.escape(name) for name in sorted(names) if re.fullmatch(FETCHABLE, name))
    return f"(?!(?:{present})$)(?:{FETCHABLE})"


def file_fault(path: str) -> str | None:
    """Why a user's file cannot be read, and the way out; None if it can."""
    # os.path answers False where Path would raise: for a closed folder, or a name that is too long.
    if os.path.isdir(path):  # noqa: PTH112
        return f"{path} is a folder. Give the path of the file itself in the config."
    if os.path.exists(path):  # noqa: PTH110
        return None if os.access(path, os.R_OK) else f"{path} may not be read. Change its permissions."
    file = Path(path)
    try:
        guess = closest(file.name, sorted(entry.name for entry in file.parent.iterdir()))
    except OSError:
        guess = None
    hint = f' The closest name in its folder is "{guess}".' if guess else ""
    start = "" if file.is_absolute() else f"; a relative one starts from {Path.cwd()}"
    return f"{path} does not exist.{hint} Correct the path in the config{start}."


def hide_credentials(record: logging.LogRecord) -> bool:
    """A filter for Snakemake's logger, which prints its command line, and so any URL in `--config`."""
    if isinstance(command := getattr(record, "cmd", None), str):
        record.cmd = redact_all(command)
    if isinstance(record.msg, str) and not record.args:
        record.msg = redact_all(record.msg)
    return True
