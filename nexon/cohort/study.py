"""A cohort's two tables, read and joined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nexon.cohort.design import Design
from nexon.cohort.expression import Expression, read_expression
from nexon.cohort.levels import meaning
from nexon.cohort.matching import Match, match_samples
from nexon.errors import InputError
from nexon.formats.cells import Numbers, is_missing, read_numbers
from nexon.formats.header import Table, UnfitError, first_that_fits, read_columns, squash, warn_of_code_page
from nexon.formats.sheet import TEXT, Sheet, read_sheets
from nexon.limits import MAX_SAMPLES, check_size


@dataclass(frozen=True, eq=False)
class Column:
    """One fact about each of some samples, as it was typed."""

    title: str
    cells: list[str]
    places: list[str]  #: where each cell is, in words
    sheet: Sheet

    def missing(self) -> list[bool]:
        return [is_missing(cell, self.sheet.format.missing) for cell in self.cells]

    def numbers(self) -> Numbers:
        return read_numbers(np.array(self.cells, TEXT), self.sheet, self.places.__getitem__)


@dataclass(frozen=True, eq=False)
class Study:
    design: Design
    expression: Expression
    table: Table  #: the sample table
    rows: list[list[int]]  #: for each sample of `expression`, its rows in `table`

    def column(self, name: str, samples: Sequence[int], setting: str) -> Column:
        """A column of the sample table, or else an annotation of the expression table, for these samples."""
        if self.table.find(name) is None:
            for title, cells in self.expression.annotations.items():
                if squash(title) == squash(name):
                    places = [
                        f'{self.expression.name}, "{title}" of sample "{self.expression.samples[i].text}"'
                        for i in samples
                    ]
                    return Column(title, [cells[sample] for sample in samples], places, self.table.sheet)
        column = self.table.require(name, f'set `{setting}` for cohort "{self.design.name}"')
        rows = [self._row(sample, column) for sample in samples]
        places = [self.table.place(row, column) for row in rows]
        warn_of_code_page(self.table.sheet, self.table.cells[rows, column].tolist())
        return Column(
            self.table.header[column], self.table.cells[rows, column].tolist(), places, self.table.sheet
        )

    def _row(self, sample: int, column: int) -> int:
        """The row that gives a sample's value. Further rows must agree with it, or be blank."""
        cells, sheet = self.table.cells[:, column], self.table.sheet
        rows = sorted(self.rows[sample], key=lambda row: cells[row])
        first, *others = [row for row in rows if not is_missing(cells[row], sheet.format.missing)] or rows[
            -1:
        ]
        for other in others:
            if meaning(cells[other]) != meaning(cells[first]):
                raise InputError(
                    f'{self.table.place(first, column)}: sample "{self.expression.samples[sample].text}" '
                    f'is a duplicate, with "{cells[first]}" here and "{cells[other]}" on '
                    f"{sheet.row_name(self.table.lines[other])}. Remove or correct one of the two rows."
                )
        return first


def read_study(design: Design) -> Study:
    sheets = read_sheets(design.expression.path, design.expression.format)
    way_out = f'set `covariate` for cohort "{design.name}"'
    if design.samples.path == design.expression.path:
        way_out += ", or give the sample table as `samples`"
    table = read_columns(design.samples.path, design.samples.format, [design.covariate], way_out)
    covariate = table.require(design.covariate, way_out)

    for sheet in sheets:
        # If both tables are this long the samples are too many, and matching them would take long.
        if min(max(sheet.cells.shape) - 1, len(table.cells)) > MAX_SAMPLES:
            check_size(max(sheet.cells.shape) - 1, min(sheet.cells.shape) - 1, design.level_count, sheet.name)

    def is_sample_table(sheet: Sheet) -> bool:
        return sheet.name == table.sheet.name

    def match(sheet: Sheet) -> Match:
        return match_samples(sheet, table, covariate)

    # The sample table's own sheet always matches, so it is the expression table only if no other is.
    others = [sheet for sheet in sheets if not is_sample_table(sheet)]
    try:
        found = first_that_fits(others or sheets, match)
    except UnfitError:
        if len(others) in (0, len(sheets)):
            raise
        found = match(next(filter(is_sample_table, sheets)))
    described = [design.covariate, *design.subset, *design.prepare.confounders]
    expression = read_expression(
        found, described if is_sample_table(found.table.sheet) else (), design.keep_order
    )
    return Study(
        design,
        expression,
        table,
        [found.index.find(name, design.sample_types) for name in expression.samples],
    )
