"""The columns of a sample table that could be the covariate, each with levels in a likely order."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nexon.cohort.levels import Cuts, Levels, meaning
from nexon.errors import InputError
from nexon.formats.cells import is_missing, to_number
from nexon.limits import MIN_LEVEL_SIZE
from nexon.model.gibbs.settings import MAX_LEVELS

_ROMAN = ("0", "I", "II", "III", "IV")
# Words that have an order, from low to high. Those of one tuple share a place.
_LADDER = (
    ("no", "none", "never", "negative", "absent", "false", "control", "ctrl", "normal", "healthy", "wt"),
    ("untreated", "vehicle", "placebo", "baseline", "pre", "before", "screening"),
    ("low", "mild", "early", "young", "primary", "former", "light", "well"),
    ("mid", "middle", "medium", "moderate", "intermediate", "moderately"),
    (
        "high",
        "severe",
        "late",
        "old",
        "advanced",
        "metastatic",
        "relapse",
        "current",
        "heavy",
        "poor",
        "poorly",
    ),
    ("critical", "treated", "post", "after", "yes", "true", "positive", "present"),
)
_PLACE = {word: place for place, words in enumerate(_LADDER) for word in words}
_HOURS = {"min": 1 / 60, "h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24, "w": 168, "wk": 168, "week": 168}
_HOURS |= {"mo": 730, "month": 730, "y": 8766, "year": 8766}
_LIKELY = ("stage", "grade", "severity|dose", "time|visit|week|day|month", "group|condition|treatment")
_TECHNICAL = re.compile(
    r"batch|plate|plex|channel|well(?!b)|slide|array|scanner|run(?![a-z])|qc|check|scale|replicate|project|file|"
    r"barcode|(?<![a-z])(id|row|col)(?![a-z])|edition|version|consent|year_of|date|days_to",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Candidate:
    title: str
    levels: dict[str, int]  #: in order, with their samples
    ordered: bool  #: whether the values themselves give that order
    left_out: int  #: samples with no value, or with a rare one
    quantiles: int | None = None  #: if the column is continuous, and `levels` are cut from it


def find_candidates(columns: Mapping[str, Sequence[str]]) -> list[Candidate]:
    """`columns` have a cell for each sample. The likeliest covariate comes first."""
    found = [candidate for title, cells in columns.items() if title and (candidate := _judge(title, cells))]

    def unlikeliness(candidate: Candidate) -> tuple[int, ...]:
        hint = next((at for at, word in enumerate(_LIKELY) if re.search(word, candidate.title, re.I)), 9)
        return (
            bool(_TECHNICAL.search(candidate.title)),
            candidate.left_out > sum(candidate.levels.values()),
            hint,
            not candidate.ordered,
            not re.search("(?<![a-z])age", candidate.title, re.I) and bool(candidate.quantiles),
            bool(candidate.quantiles),
            len(candidate.levels) < 3,
            candidate.left_out,
        )

    return sorted(found, key=unlikeliness)


def _judge(title: str, cells: Sequence[str]) -> Candidate | None:
    counts = Counter(cell for cell in cells if cell.casefold() == "none" or not is_missing(cell))
    numbers = {
        cell: to_number(cell) if to_number(cell) is not None else to_number(cell, ",") for cell in counts
    }
    names = _level_names(counts)
    usable = sum(counts[cell] for cell in counts if counts[cell] >= MIN_LEVEL_SIZE)
    if counts and None not in numbers.values() and (len(counts) > MAX_LEVELS or 2 * usable < counts.total()):
        return _cut(title, np.array([numbers[cell] for cell in counts.elements()]), len(cells))
    if not 2 <= len(names) <= MAX_LEVELS:
        return None
    keys = {name: _order(name) for name in names}
    ordered = all(known for known, _ in keys.values()) and len({key[:2] for _, key in keys.values()}) == len(
        names
    )
    # Numbered values are in order only if they are numbers of one thing: not "A1" and "B2".
    ordered &= len({key[2] for _, key in keys.values()} - {""}) <= 1
    names.sort(key=lambda name: (keys[name][1], name) if ordered else (keys[name][1][0], _natural(name)))
    try:
        levels = Levels([(name, None) for name in names], title)
    except InputError:
        return None
    sizes: Counter[int | None] = Counter()
    for cell, count in counts.items():
        sizes[levels.find(cell)] += count
    kept = {name: sizes[at] for at, name in enumerate(names) if sizes[at] >= MIN_LEVEL_SIZE}
    return Candidate(title, kept, ordered, len(cells) - sum(kept.values())) if len(kept) >= 2 else None


def _level_names(counts: Counter[str]) -> list[str]:
    """One name for the values that mean the same, sub-stages included, if they have enough samples."""
    groups: dict[str | float, list[str]] = defaultdict(list)
    for cell, _ in counts.most_common():
        main = meaning(cell).main
        # Genotypes differ in nothing but their case, but a rare spelling is a slip.
        groups[cell if isinstance(main, str) and counts[cell] >= MIN_LEVEL_SIZE else main].append(cell)
    names = []
    for main, cells in groups.items():
        if sum(counts[cell] for cell in cells) >= MIN_LEVEL_SIZE:
            staged = any(to_number(cell) is None for cell in cells) and main in range(len(_ROMAN))
            names.append(_ROMAN[int(main)] if staged and isinstance(main, int | float) else cells[0])
    return names


def _natural(name: str) -> list[tuple[float, str]]:
    return [
        (int(part), "") if part.isdecimal() else (np.inf, part)
        for part in re.split(r"(\d{1,15})", name.casefold())
    ]


def _order(name: str) -> tuple[bool, tuple[float, float, str]]:
    """Whether a value has a place of its own; and that place, its number, and what the number counts."""
    if not isinstance(main := meaning(name).main, str):
        return True, (2, main, "")
    words = re.findall(r"[^\W\d_]+", name.casefold())
    if number := re.search(r"\d+(?:\.\d+)?", name):
        units = [_HOURS[unit] for word in words if (unit := word.removesuffix("s")) in _HOURS]
        below = -1e-9 * name.startswith(("<", "≤"))
        return True, (2, float(number[0]) * (units or [1])[0] + below, "time" if units else " ".join(words))
    places = [_PLACE[word] for word in words if word in _PLACE]
    return bool(places), (places[0] if places else 2, 0, "")


def _cut(title: str, values: np.ndarray, total: int) -> Candidate | None:
    for quantiles in (3, 2):
        try:
            cuts = Cuts.at_quantiles(values, quantiles, title)
        except InputError:
            continue
        sizes = np.bincount([cuts.find(value) for value in values], minlength=quantiles).tolist()
        if min(sizes) >= MIN_LEVEL_SIZE:
            return Candidate(
                title, dict(zip(cuts.names, sizes, strict=True)), True, total - len(values), quantiles
            )
    return None
