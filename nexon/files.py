"""Write a file whole or not at all, and say why when that fails."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]

DISK_FULL = (
    "The disk that holds {} is full, or your quota is used up. Free some space, and give the same command "
    "again: finished steps are kept."
)


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path beside `path`, with the same suffix, which replaces it if the block succeeds."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    # A fixed name, so that a rerun overwrites whatever a killed job left behind.
    scratch = final.with_name(f".partial.{final.name}")
    try:
        yield scratch
        scratch.replace(final)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: PathLike) -> None:
    """Write UTF-8 text with Unix line endings."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def explain_os_error(error: OSError) -> str | None:
    """The cause and the way out, if it is the file system that stopped a step."""
    place = error.filename or Path.cwd()
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return DISK_FULL.format(place)
    if error.errno in (errno.EACCES, errno.EROFS):
        return f"{place}: {error.strerror}. Change its permissions, or work elsewhere with `--directory`."
    return None
