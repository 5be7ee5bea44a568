"""From the covariate as it was typed to a level."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nexon.errors import InputError
from nexon.formats.cells import is_number, to_number
from nexon.model.estimate import Array

Value = str | float | bool

_STAGE = re.compile(
    r"(?:(?:ajcc|figo|uicc|pathologic|pathological|clinical)[ _-]?)*(?:[pc]?stage|stg)?[ _.:-]*"
    r"(iv|i{1,3}|[0-4])[ _-]?([a-es][1-3]?|(?<=0)is)?(?:[ ,]*\(?nos\)?)?"
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_TRUTH = {"true": "yes", "false": "no"}
_ALLELES = re.compile(r"(?:([a-z])[/|]?\1[ /;,]?)+", re.IGNORECASE)
_HETEROZYGOUS = re.compile(r"([A-Za-z])[/|]?(?!\1)(?i:\1)")
# TNM's prefixes, as in pT1 and ypT1.
_TNM_PREFIX = re.compile(r"^(y?[pc])(?=[tnm]\d)")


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


def is_genotype(spellings: Iterable[str]) -> bool:
    """As aa, Aa and AA are. So would II and ii be, were they no stage."""
    return any(
        _ALLELES.fullmatch(text) and (_HETEROZYGOUS.search(text) or isinstance(meaning(text).main, str))
        for text in spellings
    )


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
            # Genotypes such as aa and Aa differ in nothing but their case, and 1.1 and 1.10 in a zero.
            texts = (entry.text, other.text)
            by_form = isinstance(entry.meaning.main, str) or all(map(is_number, texts))
            by_form = (by_form or texts[0].casefold() == texts[1].casefold()) and texts[0] != texts[1]
            if other.level != entry.level and not by_form:
                raise InputError(
                    f'{where}, `levels`: "{entry.text}" is in both level "{self.names[other.level]}" and '
                    f'level "{self.names[entry.level]}". Give each value to one level.'
                )

    def find(self, text: str, exactly: Collection[str] | None = None) -> int | None:
        """The level that takes a value: the one that names it most exactly.

        If its column tells the value from another spelling, `exactly` holds the spellings that are its own.
        """
        value = meaning(text)
        fitting = [
            entry
            for entry in self._entries
            if (entry.meaning == value and (exactly is None or entry.text in exactly))
            or (
                entry.with_sub_stages
                and entry.meaning != value
                and entry.meaning.main == value.main
                and value.sub.startswith(entry.meaning.sub)
            )
        ]
        ranks = [(entry.text == text, len(entry.meaning.sub)) for entry in fitting]
        best = {entry.level for entry, rank in zip(fitting, ranks, strict=True) if rank == max(ranks)}
        return best.pop() if len(best) == 1 else None

    def nearest(self, text: str, rare: bool) -> int | None:
        """For a value that no level takes, the level that it resembles. A `rare` one may be a typing slip."""
        for near in (text, text.partition("(")[0].strip(), text.strip(" .,;:*?!'\"()[]")):
            if (level := self.find(near)) is not None:
                return level
        near_ones = (entry.level for entry in self._entries if _resembles(text, entry, rare))
        return next(near_ones, None)

    def listed(self) -> dict[str, list[str]]:
        """What each level takes, as a mapping in the config would say it."""
        values: dict[str, list[str]] = {name: [] for name in self.names}
        for entry in self._entries:
            is_stem = entry.with_sub_stages and not isinstance(entry.meaning.main, str)
            values[self.names[entry.level]].append(entry.text + "*" * is_stem)
        return values


def _resembles(text: str, entry: _Entry, rare: bool) -> bool:
    value = meaning(text)
    if not isinstance(value.main, str):
        return bool(value.sub) and entry.meaning == Meaning(value.main)
    word, name = (re.sub(r"[\s_]+|-(?=\w)", "", each.casefold()) for each in (text, entry.text))
    word = _TNM_PREFIX.sub("", word)
    # As T1c is of T1, and "2 (moderate)" of 2; but T10 is not of T1.
    if word == name or (name[-1:].isdigit() and re.fullmatch(rf"{re.escape(name)}(?![.,]?\d).+", word)):
        return True
    same_digits = re.findall(r"\d", word) == re.findall(r"\d", name)
    is_word = isinstance(entry.meaning.main, str) and len(name) > 3
    return rare and is_word and same_digits and difflib.SequenceMatcher(a=word, b=name).ratio() >= 0.75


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


def rescaled(values: Sequence[float] | Array) -> Array:
    """The same spacing, from 1 to the number of levels, so that the unit does not matter."""
    return np.round(1 + (len(values) - 1) * (np.asarray(values) - values[0]) / np.ptp(values), 12)


def covariate_values(names: Sequence[str]) -> list[float]:
    """Levels that are named by rising numbers stand for those numbers. Any others count 1, 2, 3."""
    numbers = [number for name in names if (number := to_number(name)) is not None]
    if len(numbers) == len(names) and all(low < high for low, high in pairwise(numbers)):
        return numbers
    return [float(rank) for rank in range(1, len(names) + 1)]
