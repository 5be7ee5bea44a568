"""Small helpers for what the readers tell the user."""

import json
import re
import sys
import textwrap
import warnings
from collections.abc import Iterable, Sequence

from nexon.errors import NexonWarning


def warn(message: str) -> None:
    warnings.warn(message, NexonWarning, stacklevel=3)


def warn_caller(message: str) -> None:
    """Warn at the user's own line, however deep inside the package this is called."""
    depth = 1
    while (frame := sys._getframe(depth)).f_back and frame.f_globals.get("__name__", "").startswith("nexon."):
        depth += 1
    warnings.warn(message, NexonWarning, stacklevel=depth + 1)


def bullet(text: str) -> str:
    return textwrap.fill(
        text, 110, initial_indent="    - ", subsequent_indent="      ", break_on_hyphens=False
    )


def listing(names: Iterable[str], most: int = 5) -> str:
    """A few names in quotation marks, and how many more there are."""
    names = list(names)
    shown = ", ".join(f'"{name if len(name) <= 60 else name[:57] + "..."}"' for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def as_yaml(name: str) -> str:
    """A name as it can be copied into a config."""
    return name if re.fullmatch(r"\w[\w .+*-]*", name) else json.dumps(name, ensure_ascii=False)


def counted(amount: float, noun: str) -> str:
    return f"{amount:,.0f} {noun}{'' if amount == 1 else 's'}"


def named(noun: str, names: Sequence[str], most: int = 5) -> str:
    """As in 'sample "A"' and '2 samples ("A", "B")'."""
    return (
        f"{noun} {listing(names)}"
        if len(names) == 1
        else f"{counted(len(names), noun)} ({listing(names, most)})"
    )


def numbers(values: Iterable[float], digits: int = 6) -> str:
    return ", ".join(f"{value:.{digits}g}" for value in values)
