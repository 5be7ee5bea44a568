"""Which cells of a column mean the same, and which mean nothing."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from nexon.cohort.design import Design
from nexon.cohort.levels import Meaning, is_genotype, meaning
from nexon.cohort.study import Column
from nexon.formats.cells import is_missing, is_number

SLIPS = 4  #: a spelling that this many samples have, or fewer, may be a slip

_WORD = re.compile(r"[^\W\d_]{3}")


def _form(cell: str) -> str:
    """Without what never tells values apart: spacing, the decimal mark, and the ".0" of a whole number."""
    text = " ".join(cell.split())
    return re.sub(r"\.0$", "", text.replace(",", ".")) if is_number(text) else text


@dataclass(frozen=True)
class Spellings:
    """The spellings in one column that could mean the same, such as "Stage II", "stage ii" and "2"."""

    same: dict[str, frozenset[str]]  #: for each cell, the cells that do mean the same
    apart: frozenset[str]  #: the cells that the column tells from another spelling
    merged: list[list[str]]
    doubtful: list[list[str]]  #: of the merged, those that too many samples have to be slips

    @classmethod
    def of(cls, cells: Iterable[str], exact: bool = False) -> "Spellings":
        counts = Counter(cells)
        groups: dict[Meaning, list[str]] = defaultdict(list)
        for cell in sorted(counts):
            groups[meaning(cell)].append(cell)
        varied = [group for group in groups.values() if len(set(map(_form, group))) > 1]
        real = [group for group in groups.values() if not is_missing(group[0])]
        # Two sites that type differently, as in M, F, m and f, give every value a second spelling.
        habit = len(real) > 1 and all(group in varied for group in real)
        same = {cell: frozenset(group) for group in groups.values() for cell in group}
        apart, merged, doubtful = set(), [], []
        for group in (group for group in varied if not is_missing(group[0])):
            common = sum(counts[cell] > SLIPS for cell in group) > 1
            codes = all(map(is_number, group)) or (common and not any(map(_WORD.search, group)))
            if exact or is_genotype(group) or (codes and not habit) or (common and len(real) == 1):
                apart |= set(group)
                same |= {cell: frozenset(c for c in group if _form(c) == _form(cell)) for cell in group}
            else:
                merged.append(group)
                is_stage = not isinstance(meaning(group[0]).main, str) and not all(map(is_number, group))
                doubtful += [group] if common and not is_stage else []
        return cls(same, frozenset(apart), merged, doubtful)

    def exactly(self, cell: str) -> frozenset[str] | None:
        """The only spellings by which the config may name this cell; None if any will do."""
        return self.same[cell] if cell in self.apart else None


def gaps(column: Column, design: Design) -> list[bool]:
    """Which cells are missing. Among words, "none" is one more of them, and so is "-" beside "+"."""
    distinct = set(column.cells)
    others = [cell for cell in distinct if not is_missing(cell, column.sheet.format.missing)]
    real = {"none", "nil"} if not all(map(is_number, others)) else set()
    real |= {"-", "–"} if "+" in distinct else set()
    # As a genotype is written. Databases write NULL.
    real |= {"null"} if "none" in real and "NULL" not in distinct else set()
    real -= {str(value).casefold() for value in column.sheet.format.missing}
    real |= {value.casefold() for value in design.not_missing}
    missing = {cell for cell in distinct.difference(others) if cell.casefold() not in real}
    return [cell in missing for cell in column.cells]


def categories(column: Column, design: Design) -> list[str | None]:
    """Each sample's value in one spelling, the first in sorted order; None where it is missing."""
    same = Spellings.of(column.cells, design.exact_values).same
    cells = zip(column.cells, gaps(column, design), strict=True)
    return [None if gap else min(same[cell]) for cell, gap in cells]


def names(column: Column) -> list[str | None]:
    """Each sample's patient or animal, exactly as typed: 01 is not 1. None where it is missing."""
    return [None if gap else cell for cell, gap in zip(column.cells, column.missing(), strict=True)]
