"""Write a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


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
