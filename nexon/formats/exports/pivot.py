"""A long table, with a row for each sample and feature, as a matrix."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexon.errors import InputError
from nexon.formats.exports.grid import Block, Grid
from nexon.formats.exports.titles import Header
from nexon.formats.sizes import check_cells
from nexon.model.estimate import Array

#: A column with more values than this for a sample describes the measurement, not the sample.
_MOST_VALUES = 16


class Keys:
    """The samples or the features, in order of appearance, and what other columns say of each."""

    def __init__(self, column: int, described: Sequence[int | None], within: int | None = None) -> None:
        """Namesakes that differ in the column `within` are kept apart."""
        self.column, self.within = column, within
        self.described = [other for other in (*described, within) if other is not None]
        self.codes: dict[str, int] = {}
        self._rows = np.zeros(0, np.int64)
        self._last = 0
        self._facts: dict[int, dict[tuple[str, str], None]] = {other: {} for other in self.described}

    def add(self, block: Block) -> NDArray[np.int32]:
        names = block.texts[self.column]
        if self.within is not None:
            names = list(map("\t".join, zip(names, block.texts[self.within], strict=True)))
        for name in dict.fromkeys(names):
            self.codes.setdefault(name, len(self.codes))
        for other, facts in list(self._facts.items()):
            facts.update(dict.fromkeys(zip(names, block.texts[other], strict=True)))
            if len(facts) > _MOST_VALUES * len(self.codes):
                del self._facts[other]
        codes = np.fromiter(map(self.codes.__getitem__, names), np.int32, len(names))
        earlier, self._rows = self._rows, np.bincount(codes, minlength=len(self.codes))
        self._rows[: len(earlier)] += earlier
        self._last = codes[-1]
        return codes

    @property
    def names(self) -> list[str]:
        return [key.partition("\t")[0] for key in self.codes]

    def ends_early(self) -> bool:
        """Whether the one on the file's last line has fewer rows than any other."""
        others = np.delete(self._rows, self._last)
        return bool(len(others)) and self._rows[self._last] < others.min()

    def values(self, column: int | None) -> list[list[str]]:
        """For each, the different cells that it has in a column."""
        found = defaultdict(list)
        for name, cell in self._facts.get(-1 if column is None else column, ()):
            if cell:
                found[name].append(cell)
        return [sorted(found[name]) for name in self.codes]

    def text(self, column: int | None) -> list[str]:
        return [";".join(cells) for cells in self.values(column)]


@dataclass(frozen=True, eq=False)
class Pivot:
    values: Array  #: (samples, features)
    #: for each sample that has two different values of one feature, the message that says so
    clashes: dict[int, str]

    def refuse_clashes(self, reasons: Sequence[str]) -> None:
        """Controls are measured again and again under one name, but a sample that is kept may not be."""
        for sample, message in self.clashes.items():
            if not reasons[sample]:
                raise InputError(message)


def pivot(header: Header, quantity: int, samples: Keys, features: Keys, missing: Sequence[str] = ()) -> Pivot:
    page = header.page
    check_cells(page.name, page.size.lines - 1, 1)
    texts = [samples.column, features.column, *samples.described, *features.described]
    grid, parts = Grid(header, [quantity], texts, missing=missing, joined=True), []
    for block in grid.blocks():
        parts.append((samples.add(block), features.add(block), block.values[:, 0]))
        check_cells(f"{page.name}, once pivoted,", len(samples.codes), len(features.codes))
    values = np.full((len(samples.codes), len(features.codes)), np.nan)
    for rows, columns, numbers in parts:
        seen = ~np.isnan(numbers)
        values[rows[seen], columns[seen]] = numbers[seen]
    # The last block is still at hand.
    grid.check_last_number(block.lines[-1], np.r_[np.delete(values[:, columns[-1]], rows[-1]), numbers[-1]])
    clashes: dict[int, str] = {}
    sample_names, feature_names = samples.names, features.names
    for rows, columns, numbers in parts:
        lost = np.flatnonzero((values[rows, columns] != numbers) & ~np.isnan(numbers))
        for at in lost[np.unique(rows[lost], return_index=True)[1]]:
            row, column = int(rows[at]), columns[at]
            clashes[row] = (
                f'{page.name}: sample "{sample_names[row]}" is a duplicate, with both {numbers[at]:g} and '
                f'{values[row, column]:g} for "{feature_names[column]}". Keep one measurement of each '
                f"sample, or name a column that tells them apart with {page.format.setting('id_column')}."
            )
    return Pivot(values, clashes)
