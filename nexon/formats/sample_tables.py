"""A table of samples, with the ways of GDC, LinkedOmics and GEO undone."""

from dataclasses import replace

import numpy as np

from nexon.errors import InputError
from nexon.formats.exports import geo
from nexon.formats.exports.export import Samples
from nexon.formats.exports.titles import Header
from nexon.formats.header import Table, find_header, first_that_fits, is_worded, split_header, squash
from nexon.formats.page import File
from nexon.formats.settings import Format
from nexon.formats.sheet import Sheet, assemble, tidy
from nexon.messages import listing

_CASE = ("cases.submitter_id", "case_submitter_id")
_PRIMARY = ("diagnoses.diagnosis_is_primary_disease", "diagnosis_is_primary_disease")
_TRUE, _FALSE = ("true", "1", "wahr", "vrai", "verdadero"), ("false", "0", "falsch", "faux", "falso")
_LEGENDS = ("data_type", "category")


class GdcTable(Table):
    """GDC starts each title with its entity, as in "diagnoses.ajcc_pathologic_stage". Users need not."""

    def find(self, name: str | int) -> int | None:
        if (column := super().find(name)) is not None:
            return column
        ends = [squash(title.partition(".")[2]) for title in self.header]
        found = [at for at, end in enumerate(ends) if end and end == squash(str(name))]
        if len(found) > 1:
            raise InputError(
                f'{self.sheet.name}: "{name}" may be {listing(self.header[at] for at in found)}. '
                "Give the whole title."
            )
        return found[0] if found else None


def _column(table: Table, titles: tuple[str, ...]) -> int | None:
    keys = list(map(squash, table.header))
    return next((keys.index(key) for key in map(squash, titles) if key in keys), None)


def portal_identifiers(table: Table) -> int | None:
    """The column that names the samples, if a portal wrote the table."""
    if _column(table, ("File ID",)) is not None and _column(table, ("File Name",)) is not None:
        return _column(table, ("Sample ID",))
    return _column(table, _CASE)


def _rows(table: Table, keep: np.ndarray) -> Table:
    return replace(table, cells=table.cells[keep], lines=table.lines[keep], short=table.short[keep])


def _primary_diagnoses(table: Table, case: int) -> Table:
    """A case has a row for each diagnosis and treatment, and only its primary disease is the study's."""
    table = GdcTable(table.sheet, table.header, table.cells, table.lines, table.short)
    if table.short[-1] and not table.short[:-1].any() and (table.cells == "'--").any():
        raise InputError(
            f"{table.sheet.name}, {table.sheet.row_name(table.lines[-1])} ends early, and GDC fills every "
            "cell: the file is cut short. Download it again."
        )
    if (flag := _column(table, _PRIMARY)) is None:
        return table
    flags, cases = np.array([cell.casefold() for cell in table.cells[:, flag].tolist()]), table.cells[:, case]
    primary, other = np.isin(flags, _TRUE), np.isin(flags, _FALSE)

    def lacks(rows: np.ndarray) -> np.ndarray:
        having = set(cases[rows].tolist())
        return np.array([name not in having for name in cases.tolist()])

    # Some projects flag no diagnosis at all. A case with only other tumours keeps the person's own facts.
    keep = primary | (lacks(primary) & ~other)
    unrelated, cells = lacks(keep), table.cells.copy()
    diagnosis = [title.casefold().startswith(("diagnoses.", "treatments.")) for title in table.header]
    cells[np.ix_(unrelated, np.array(diagnosis))] = ""
    return _rows(replace(table, cells=cells), keep | (unrelated & any(diagnosis)))


def has_legend(sheet: Sheet) -> bool:
    """Whether this is LinkedOmics' table of samples, in either of its layouts."""
    turned = sheet.cells[0, 0] == "attrib_name" and any(is_worded(row.tolist()) for row in sheet.cells[1:30])
    return turned or "data_type" in sheet.cells[1:3, 0].tolist()


def sample_table(sheet: Sheet, holding: str | None = None) -> Table:
    """`holding` is a column that it should have."""
    titles = [squash(title) for title in sheet.cells[0].tolist()]
    if sheet.cells[0, 0] == "attrib_name" and squash(holding or "?") not in titles[1:]:
        columns = enumerate((column.tolist() for column in sheet.cells.T), 1)
        sheet = assemble(f"{sheet.name} (turned, so that a row is a sample)", sheet.format, columns)
    table = split_header(sheet, find_header(sheet, holding))
    if (case := _column(table, _CASE)) is not None:
        return _primary_diagnoses(table, case)
    if "data_type" in table.cells[:2, 0].tolist():
        return _rows(table, np.array([name not in _LEGENDS for name in table.cells[:, 0].tolist()]))
    return table


def annotations_table(samples: Samples, name: str, format: Format) -> Table:
    """What an export says of its samples, as if it were their table."""
    title = next(title for title in ("sample", "sample name", "") if title not in samples.annotations)
    rows = zip(samples.names, *samples.annotations.values(), strict=True)
    lines = enumerate([[title, *samples.annotations], *map(list, rows)])
    sheet = assemble(f"{name} (its samples' annotations)", format, lines)
    return Table(sheet, sheet.cells[0].tolist(), sheet.cells[1:], sheet.lines[1:], sheet.widths[1:] < 0)


def read_sample_table(file: File, holding: str | None = None, way_out: str = "") -> Table:
    """The file's table of samples. It must have the column `holding`, if one is given."""

    def checked(table: Table) -> Table:
        if holding is not None:
            table.require(holding, way_out)
        return table

    if file.kind == "text" and (page := file.pages[0]).top and geo.recognise(Header(page, *page.top[0])):
        about = geo.read_descriptions((line, cells) for line, row in page.rows() if any(cells := tidy(row)))
        samples = geo.describe_samples(about)
        count = len(samples.names)
        keys = [key for key in about if key in ("title", "description") and len(about[key][0]) >= count]
        named = {str(key): about[key][0][:count] for key in keys}
        described = replace(samples, annotations={**samples.annotations, **named})
        return checked(annotations_table(described, page.name, file.format))
    return first_that_fits(file.sheets, lambda sheet: checked(sample_table(sheet, holding)))
