"""What users are told when something is wrong or worth knowing."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A fault that the user can mend. The message names the file, the place, the cause and the way out."""


class NexonWarning(UserWarning):
    """Something that a reader of the results should know."""


class ConvergenceWarning(NexonWarning):
    """A fit stopped at its iteration cap, or its chains disagree."""


class SkippedWarning(NexonWarning):
    """A step had nothing to work on. The message says why."""


class Note(NexonWarning):
    """Advice, where nothing is wrong."""


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most likely stands for, whatever its letter case."""
    folded = {choice.casefold(): choice for choice in choices}
    matches = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.5)
    return folded[matches[0]] if matches else None
