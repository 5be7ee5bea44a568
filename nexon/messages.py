"""Small helpers for what the readers tell the user."""

import warnings
from collections.abc import Iterable

from nexon.errors import NexonWarning


def warn(message: str) -> None:
    warnings.warn(message, NexonWarning, stacklevel=3)


def listing(names: Iterable[str], most: int = 5) -> str:
    """A few names in quotation marks, and how many more there are."""
    names = list(names)
    shown = ", ".join(f'"{name if len(name) <= 60 else name[:57] + "..."}"' for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")
