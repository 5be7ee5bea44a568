"""What the download rules need while Snakemake plans a run."""

import logging
import os
import re
import time
from pathlib import Path

from nexon.errors import closest
from nexon.sources.catalogue import FETCHABLE
from nexon.sources.urls import redact_all, short_hash

# What Snakemake takes for a wildcard or a path variable. It has no way to escape either.
_PATTERN = re.compile(r"\{.*\}|<[a-z][a-z0-9_]*>")
_CLOCKS_DIFFER = 2  # seconds, between a file server and its clients


def not_yet_fetched(resources: Path) -> str:
    """A pattern for the names of the files that can be fetched and are not in `resources`.

    A file in place then has no job, so that no change of code, mirror or token can delete or refetch it.
    """
    files = [*resources.glob("*/*"), *resources.glob("urls/*/*")]
    names = [file.relative_to(resources).as_posix() for file in files if file.is_file()]
    present = "|".join(re.escape(name) for name in sorted(names) if re.fullmatch(FETCHABLE, name))
    return f"(?!(?:{present})$)(?:{FETCHABLE})"


def file_fault(path: str, may_be_folder: bool = False) -> str | None:
    """Why a user's file cannot be read, and the way out; None if it can."""
    # os.path answers False where Path would raise: for a closed folder, or a name that is too long.
    if os.path.isdir(path):  # noqa: PTH112
        if not may_be_folder:
            return f"{path} is a folder. Give the path of the file itself in the config."
        if _PATTERN.search(path):
            return f"Snakemake cannot take the folder {path}, with brackets in its path. Rename it."
        if _is_dated_ahead(path):
            return f"The folder {path} is dated in the future, which Snakemake refuses. Use `touch` on it."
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


def copy_name(path: str) -> str:
    """Where, under resources/, the copy of a user's file is kept."""
    return f"copies/{short_hash(path)}/{re.sub(r'[^A-Za-z0-9_.-]', '_', Path(path).name)[-100:]}"


def needs_copy(path: str, resources: Path) -> bool:
    """Whether Snakemake would stumble over a readable file, for its name or for a date in the future."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):  # noqa: PTH113
        return False
    # A copy stays in use when the date has passed, or every step would run again.
    return bool(_PATTERN.search(path)) or _is_dated_ahead(path) or (resources / copy_name(path)).exists()


def _is_dated_ahead(path: str) -> bool:
    return Path(path).stat().st_mtime > time.time() + _CLOCKS_DIFFER


def hide_credentials(record: logging.LogRecord) -> bool:
    """A filter for Snakemake's logger, which prints command lines and job scripts, with all of `--config`."""
    for field in ("cmd", "shellcmd", "rule_msg", "job_error_info"):
        if value := getattr(record, field, None):
            setattr(record, field, redact_all(value))
    if isinstance(record.msg, str):
        record.msg, record.args = redact_all(record.getMessage()), None
    return True
