"""From the covariate as it was typed to a level."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nexon.errors import InputError
from nexon.formats.cells import to_number
from nexon.model.estimate import Array

Value = str | float | bool

_STAGE = re.compile(
    r"(?:(?:ajcc|figo|uicc|pathologic|pathological|clinical)[ _-]?)*(?:[pc]?stage|stg)?[ _.:-]*"
    r"(iv|i{1,3}|[0-4])[ _-]?([a-es][1-3]?|(?<=0)is)?(?:[ ,]*\(?nos\)?)?"
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_TRUTH = {"true": "yes", "false": "no"}


class Meaning(NamedTuple):
    """What a value stands for, so that "Stage IIA", "iia" and "2a" are equal, and so are "2" and "2.0"."""

    main: str | float
    sub: str = ""  #: the sub-stage


def spell(value: Value) -> str:
    """A value of the config as text. YAML reads yes and no as truth values."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value.strip() if isinstance(value, str) else f"{value:.15g}"


def meaning(text: str) -> Meaning:
    word = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    for decimal in ".,":
        if (number := to_number(word, decimal)) is not None:
            return Meaning(number)
    if stage := _STAGE.fullmatch(word):
        return Meaning(_ROMAN.get(stage[1]) or int(stage[1]), stage[2] or "")
    return Meaning(_TRUTH.get(word, word))


class _Entry(NamedTuple):
    level: int
    text: str
    meaning: Meaning
    with_sub_stages: bool


class Levels:
    """Levels that are named in the config, and the values that each takes."""

    def __init__(self, levels: Sequence[tuple[Value, Sequence[Value] | None]], where: str) -> None:
        """Each level is its name and the values that it takes; None stands for its name and sub-stages."""
        self.names = [spell(name) for name, _ in levels]
        self._entries: list[_Entry] = []
        for index, (name, values) in enumerate(levels):
            for text in map(spell, [name] if values is None else values):
                stem = meaning(text.removesuffix("*"))
                if text.endswith("*") and not isinstance(stem.main, str):
                    self._entries.append(_Entry(index, text[:-1], stem, True))
                else:
                    self._entries.append(_Entry(index, text, meaning(text), values is None))
        seen: dict[Meaning, _Entry] = {}
        for entry in self._entries:
            other = seen.setdefault(entry.meaning, entry)
            # Genotypes such as aa, Aa and AA differ in nothing but their case.
            by_case = isinstance(entry.meaning.main, str) and entry.text != other.text
            if other.level != entry.level and not by_case:
                raise InputError(
                    f'{where}, `levels`: "{entry.text}" is in both level "{self.names[other.level]}" and '
                    f'level "{self.names[entry.level]}". Give each value to one level.'
                )

    def find(self, text: str) -> int | None:
        """The level that takes a value: the one that names it most exactly."""
        value = meaning(text)
        fitting = [
            entry
            for entry in self._entries
            if entry.meaning == value
            or (
                entry.with_sub_stages
                and entry.meaning.main == value.main
                and value.sub.startswith(entry.meaning.sub)
            )
        ]
        ranks = [(entry.text == text, len(entry.meaning.sub)) for entry in fitting]
        best = {entry.level for entry, rank in zip(fitting, ranks, strict=True) if rank == max(ranks)}
        return best.pop() if len(best) == 1 else None

    def is_unlisted_sub_stage(self, text: str) -> bool:
        """Whether no level takes this sub-stage, though one takes its stage."""
        value = meaning(text)
        listed = any(entry.meaning == Meaning(value.main) for entry in self._entries)
        return bool(value.sub) and listed and self.find(text) is None


@dataclass(frozen=True)
class Cuts:
    """Levels cut from a continuous covariate. A value at a cut point goes to the level above it."""

    points: Sequence[float]

    @classmethod
    def at_quantiles(cls, values: Array, quantiles: int | Sequence[float], where: str) -> "Cuts":
        shares = np.arange(1, quantiles) / quantiles if isinstance(quantiles, int) else np.array(quantiles)
        points = np.quantile(values, shares)
        if (np.diff([values.min(), *points]) <= 0).any():
            raise InputError(
                f"{where} has too many equal values to be cut at these quantiles, which fall at "
                f"{', '.join(f'{point:g}' for point in points)}. Ask for fewer `quantiles`, "
                "or give `cuts` or `levels`."
            )
        return cls(points.tolist())

    @property
    def names(self) -> list[str]:
        digits = next(n for n in range(6, 18) if len({f"{p:.{n}g}" for p in self.points}) == len(self.points))
        texts = [f"{point:.{digits}g}" for point in self.points]
        return [f"<{texts[0]}", *(f"{low} to <{high}" for low, high in pairwise(texts)), f"≥{texts[-1]}"]

    def find(self, value: float) -> int:
        return int(np.searchsorted(self.points, value, side="right"))


def covariate_values(names: Sequence[str]) -> list[float]:
    """Levels that are named by rising numbers stand for those numbers. Any others count 1, 2, 3."""
    numbers = [number for name in names if (number := to_number(name)) is not None]
    if len(numbers) == len(names) and all(low < high for low, high in pairwise(numbers)):
        return numbers
    return [float(rank) for rank in range(1, len(names) + 1)]
