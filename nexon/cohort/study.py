"""A cohort's two tables, read and joined."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nexon.cohort.design import Design, Source
from nexon.cohort.exported import as_expression, join_export
from nexon.cohort.expression import Expression, read_expression
from nexon.cohort.identifiers import PRIMARY
from nexon.cohort.levels import is_genotype, meaning
from nexon.cohort.matching import Match, match_samples
from nexon.errors import InputError
from nexon.formats.cells import Numbers, is_missing, read_numbers
from nexon.formats.exports.export import Export
from nexon.formats.exports.registry import read_export
from nexon.formats.exports.titles import NoQuantityError
from nexon.formats.header import Table, UnfitError, first_that_fits, squash, warn_of_code_page
from nexon.formats.page import File
from nexon.formats.sample_tables import annotations_table, read_sample_table
from nexon.formats.sheet import TEXT, Sheet
from nexon.limits import MAX_SAMPLES, check_size
from nexon.messages import listing, warn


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
            pair = [cells[first], cells[other]]
            if meaning(pair[0]) != meaning(pair[1]) or (pair[0] != pair[1] and is_genotype(pair)):
                raise InputError(
                    f'{self.table.place(first, column)}: sample "{self.expression.samples[sample].text}" '
                    f'is a duplicate, with "{cells[first]}" here and "{cells[other]}" on '
                    f"{sheet.row_name(self.table.lines[other])}. Remove or correct one of the two rows."
                )
        return first


class Joined(NamedTuple):
    expression: Expression
    table: Table  #: the sample table
    rows: list[list[int]]  #: for each sample of `expression`, its rows in `table`


@dataclass(frozen=True)
class _Wanted:
    """What a cohort's settings ask of its two tables."""

    covariate: str | None = None
    way_out: str = ""  #: if there is no such column
    described: Sequence[str] = ()  #: columns that are known to be annotations
    keep_order: bool = False
    sample_types: Sequence[str] | None = PRIMARY
    levels: int = 2


def read_study(design: Design) -> Study:
    way_out = f'set `covariate` for cohort "{design.name}"'
    if design.samples.path == design.expression.path:
        way_out += ", or give the sample table as `samples`"
    described = [design.covariate, *design.subset, *design.prepare.confounders]
    described += filter(None, [design.prepare.average_by])
    wanted = _Wanted(
        design.covariate, way_out, described, design.keep_order, design.sample_types, design.level_count
    )
    return Study(design, *_join(design.expression, design.samples, wanted))


def join_tables(expression: Source, samples: Source, keep_order: bool = False) -> Joined:
    """Read and join two tables before any covariate is chosen."""
    return _join(expression, samples, _Wanted(keep_order=keep_order))


def _join(expression: Source, samples: Source, wanted: _Wanted) -> Joined:
    file = File(expression.path, expression.format)
    try:
        export = read_export(file)
    except NoQuantityError as fault:
        # Its columns may have been renamed by hand, and then the sample table finds them.
        if expression.format.tool not in (None, "auto"):
            raise
        try:
            joined = _join_plain(file, samples, wanted)
        except InputError:
            raise fault from None
        warn(
            f"{file.path} has a search engine's columns but none of its quantities, so it is read as a plain "
            "table: any decoys, contaminants and zeros stay. If that is right, set "
            f"{file.format.setting('tool', 'plain')}; otherwise give the export as it was written."
        )
        return joined
    return (
        _join_plain(file, samples, wanted) if export is None else _join_export(file, export, samples, wanted)
    )


def _join_export(file: File, export: Export, samples: Source, wanted: _Wanted) -> Joined:
    own = annotations_table(export.samples, export.name, samples.format)
    # A workbook may hold the export on one sheet, and its samples on another.
    beside = file.kind == "workbook" and (len(file.sheets) > 1 or samples.format.sheet != file.format.sheet)
    carried = wanted.covariate is None or own.find(wanted.covariate) is not None
    if samples.path == file.path and (carried or not beside):
        if wanted.covariate is not None:
            if not export.samples.annotations:
                raise InputError(
                    f"{export.name} is an export of {export.origin.tool}, and says nothing about its "
                    f"samples ({listing(export.samples.names, 3)}). Give a table of them as `samples`, with "
                    f'the column "{wanted.covariate}". `nexon init {file.path}` writes one to fill in.'
                )
            own.require(wanted.covariate, wanted.way_out)
        expression = as_expression(export, wanted.keep_order)
        position = {name: row for row, name in enumerate(export.samples.names)}
        return Joined(expression, own, [[position[sample.text]] for sample in expression.samples])
    table = read_sample_table(
        File(samples.path, samples.format), None if carried else wanted.covariate, wanted.way_out
    )
    covariate = None if wanted.covariate is None else table.find(wanted.covariate)
    expression, index, keys = join_export(file, export, table, covariate, wanted.keep_order)
    return Joined(expression, table, [index.find(key, wanted.sample_types) for key in keys])


def _join_plain(file: File, samples: Source, wanted: _Wanted) -> Joined:
    sheets = file.sheets
    table = read_sample_table(File(samples.path, samples.format), wanted.covariate, wanted.way_out)
    covariate = None if wanted.covariate is None else table.find(wanted.covariate)

    for sheet in sheets:
        # If both tables are this long the samples are too many, and matching them would take long.
        if min(max(sheet.cells.shape) - 1, len(table.cells)) > MAX_SAMPLES:
            check_size(max(sheet.cells.shape) - 1, min(sheet.cells.shape) - 1, wanted.levels, sheet.name)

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
    described = wanted.described if is_sample_table(found.table.sheet) else ()
    expression = read_expression(found, described, wanted.keep_order)
    return Joined(
        expression, table, [found.index.find(name, wanted.sample_types) for name in expression.samples]
    )
