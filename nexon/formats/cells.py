"""What the text of a cell means: a number, a missing value or neither."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from nexon.errors import InputError
from nexon.formats.settings import Format
from nexon.formats.sheet import Cells
from nexon.model.estimate import Array

_MISSING = frozenset(
    {
        "",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "<na>",
        "#na",
        "#n/a",
        "#nv",
        "nan",
        "-nan",
        "null",
        "none",
        "nil",
        "\\n",
    }
    | {"-", "--", "---", "–", "—", ".", "..", "?", "nd", "n.d.", "missing", "unknown", "filtered"}
    | {"not available", "not applicable", "not reported", "not evaluated", "'--"}
    # A spreadsheet's errors, which a workbook also gives as empty cells.
    | {"#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!", "#spill!", "#calc!", "#zahl!", "#wert!"}
)
_GROUPING = " '’\xa0\u2009\u202f"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_GROUPING}]\d{{3}})+)"
    return re.compile(rf"[+−-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+−-]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("−", "-", "," + _GROUPING),
    ",": str.maketrans("−,", "-.", "." + _GROUPING),
}


def is_missing(cell: str, also: Iterable[str | float] = ()) -> bool:
    """Whether a value is one of the usual spellings of "missing", or one of the user's own."""
    word = cell.casefold()
    return word.strip("[]") in _MISSING or any(word == str(other).casefold() for other in also)


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def to_number(cell: str, decimal: str = ".") -> float | None:
    return float(cell.translate(_TO_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(cell) else None


class Source(Protocol):
    """Where cells come from, as far as that bears on their meaning."""

    @property
    def format(self) -> Format: ...

    @property
    def delimiter(self) -> str | None: ...


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Array  #: NaN where a cell is missing or text
    text: NDArray[np.bool_]  #: cells that are neither a number nor missing


def read_numbers(cells: Cells, sheet: Source, place: Callable[..., str]) -> Numbers:
    """Read cells of `sheet` with one decimal mark. `place` words a cell's position, given its indices."""
    decimal = sheet.format.decimal or find_decimal(cells, sheet, place)
    missing = sheet.format.missing

    @lru_cache(maxsize=256)
    def read_slowly(cell: str) -> float:
        number = to_number(cell, decimal)
        if number is not None:
            return number
        # Infinity stands for text here; true infinities are refused with it.
        return math.nan if is_missing(cell, missing) else math.inf

    def read(cell: str) -> float:
        # Python reads "1_0" as ten.
        if "_" in cell or (decimal == "," and "." in cell):
            return read_slowly(cell)
        try:
            return float(cell if decimal == "." else cell.replace(",", "."))
        except ValueError:
            return read_slowly(cell)

    each = chain.from_iterable(row.tolist() for row in np.atleast_2d(cells))
    values = np.fromiter(map(read, each), float, cells.size).reshape(cells.shape)
    # Squares of larger numbers overflow.
    text = np.abs(values) > 1e150
    codes = [number for code in missing if (number := to_number(str(code))) is not None]
    values[text | np.isin(values, codes)] = np.nan
    return Numbers(values, text)


def find_decimal(cells: Cells, sheet: Source, place: Callable[..., str]) -> str:
    """The mark with which more cells are numbers; "1,234" is a number with both, and decides nothing."""
    commas = np.strings.find(cells, ",") >= 0
    if not commas.any() and sheet.delimiter != ";":
        return "."
    votes = {".": 0, ",": 0}
    doubtful = None
    for index, cell in enumerate(cells.flat):
        marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        if len(marks) == 1:
            votes[marks[0]] += 1
            if votes[marks[0]] > 10_000:
                break
        elif marks and "," in cell and doubtful is None:
            doubtful = np.unravel_index(index, cells.shape)
    if votes["."] != votes[","] or doubtful is None:
        return "," if votes[","] > votes["."] else "."
    if sheet.delimiter == ";":
        return ","
    raise InputError(
        f'{place(*doubtful)}: the comma in "{cells[doubtful]}" may be a decimal mark or may group thousands. '
        f'Set {sheet.format.setting("decimal")} to "," or ".".'
    )
