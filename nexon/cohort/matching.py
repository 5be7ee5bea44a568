"""Find the sample identifiers in the expression table, and the sample table's column of the same."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from nexon.cohort.identifiers import Identifier, Index, identify
from nexon.errors import InputError
from nexon.formats.header import TOP, Table, UnfitError, find_header, is_worded, split_header
from nexon.formats.sample_tables import portal_identifiers
from nexon.formats.sheet import Sheet
from nexon.messages import listing

_ID_TITLE = re.compile(r"id\b|sample|patient|subject|barcode|name|case|participant", re.IGNORECASE)

# Numbers match by chance more often than words do, and row counters always match.
_WORDS, _TITLED_NUMBERS, _NUMBERS, _COUNTER = 1.0, 0.9, 0.5, 0.1


@dataclass(frozen=True, eq=False)
class Match:
    table: Table  #: the expression table
    id_column: int | None  #: its column of identifiers; None if samples are in columns
    index: Index  #: of the sample table's identifiers


@dataclass(frozen=True, eq=False)
class _Labels:
    """A row or column that may hold identifiers."""

    header: int
    column: int | None
    title: str
    names: list[str]
    weight: float


def is_counter(table: Table, column: int) -> bool:
    """Whether a column only numbers the rows, as R and pandas do when they save a table."""
    cells = table.cells[:, column].tolist()
    if table.header[column].casefold() not in ("", "x", "unnamed: 0", "...1", "index", "row", "no", "no."):
        return False
    if not all(cell.isdecimal() and len(cell) < 10 and cell == str(int(cell)) for cell in cells):
        return False
    return max(map(int, cells)) - min(map(int, cells)) == len(cells) - 1 and min(map(int, cells)) <= 1


def _id_columns(table: Table, header: int, distinct: float, skip: int | None = None) -> Iterator[_Labels]:
    """The columns that may hold identifiers: at least a share `distinct` of their values differ."""

    def labels(column: int, weight: float) -> _Labels:
        title = f'column "{table.header[column]}"' if table.header[column] else f"column {column + 1}"
        return _Labels(header, column, title, table.cells[:, column].tolist(), weight)

    format = table.sheet.format
    if format.id_column is not None and format.samples_in != "columns":
        yield labels(table.require(format.id_column, f"set {format.setting('id_column')}"), _WORDS)
        return
    probe = table.cells[:: 1 + len(table.cells) // 25]
    filled = {
        column: [cell for cell in probe[:, column].tolist() if cell] for column in range(probe.shape[1])
    }
    filled = {column: cells for column, cells in filled.items() if cells and column != skip}
    whole = {column for column, cells in filled.items() if not re.search("[.,]", "".join(cells))}
    counter, other, leading = None, False, True
    for column, cells in filled.items():
        if column in whole and is_counter(table, column):
            counter = column
            continue
        words, titled = is_worded(cells), bool(_ID_TITLE.search(table.header[column]))
        likely = titled or (leading and (words or column in whole or not table.header[column]))
        leading = False
        # In a table of counts, whole numbers are no sign of identifiers.
        if not (words or likely or (column in whole and len(whole) < 50)):
            continue
        found = labels(column, _WORDS if words else _TITLED_NUMBERS if titled else _NUMBERS)
        names = [name for name in found.names if name]
        count = len(set(names))
        # A likely column stays in with any number of repeats, so that those are what the user is told of.
        if count >= (distinct if words or likely else 0.95) * len(names) or (likely and count >= 10):
            other |= (words or titled) and count > 0.9 * len(found.names)
            yield found
    if counter is not None and not other:
        yield labels(counter, _COUNTER)


def _candidates(sheet: Sheet) -> Iterator[_Labels]:
    format = sheet.format
    header = find_header(sheet, format.id_column if isinstance(format.id_column, str) else None)
    if format.samples_in != "rows" and (format.id_column is None or format.samples_in):
        others = [] if format.header_row else range(min(header + 10, TOP, len(sheet.cells) - 1))
        for row in dict.fromkeys([header, *others]):
            names = sheet.cells[row].tolist()
            if (words := is_worded(names)) or row == header:
                yield _Labels(
                    row, None, sheet.row_name(sheet.lines[row]), names, _WORDS if words else _NUMBERS
                )
    if format.samples_in != "columns":
        yield from _id_columns(split_header(sheet, header), header, distinct=0.5)


def _score(names: set[Identifier], index: Index) -> float:
    """How many names are found. A TCGA sample counts for more where its own row is, and not its patient's."""
    found = ((name, rows[0]) for name in names if (rows := index.find(name)))
    return sum(1.25 if name.sample_type and index.identifiers[row].sample_type else 1 for name, row in found)


def match_samples(sheet: Sheet, samples: Table, covariate: int | None) -> Match:
    """Try every plausible row and column of `sheet` against every plausible column of `samples`."""
    columns = [(labels, Index(labels.names)) for labels in _id_columns(samples, 0, 0.2, skip=covariate)]
    candidates = list(_candidates(sheet))
    scored = []
    for labels in candidates:
        names = {identify(name) for name in labels.names if name}
        for column, index in columns:
            # One name in common may be a column's title, or chance.
            if (score := _score(names, index)) >= 2:
                scored.append((score * min(labels.weight, column.weight), labels, column, index))
    if not scored and sheet.name == samples.sheet.name:
        raise UnfitError(
            f"{sheet.name} has no column of sample identifiers. Add one, or name it with "
            f"{sheet.format.setting('id_column')}."
        )
    if not scored:
        raise UnfitError(_nothing_in_common(sheet, candidates, samples, [column for column, _ in columns]))
    scored.sort(key=lambda entry: (-entry[0], not _ID_TITLE.search(entry[1].title)))
    (best, labels, column, index), *rivals = scored

    def join(labels: _Labels, index: Index) -> list[list[int]]:
        return [index.find(identify(name)) for name in labels.names]

    for score, other_labels, other_column, other_index in rivals:
        if (labels.column is None) != (other_labels.column is None):
            if score > best / 2:
                raise InputError(
                    f"{sheet.name}: both {labels.title} and {other_labels.title} hold identifiers of "
                    f"{samples.sheet.name}, so samples may be in rows or in columns. "
                    f"Set {sheet.format.setting('samples_in')} to rows or columns."
                )
        elif score == best and join(labels, index) != join(other_labels, other_index):
            file, one, other = (
                (sheet, labels, other_labels)
                if other_column is column
                else (samples.sheet, column, other_column)
            )
            raise InputError(
                f"{file.name}: {one.title} and {other.title} match the other table's identifiers equally "
                "well, and pair the samples differently. "
                f"Choose with {file.format.setting('header_row' if one.column is None else 'id_column')}."
            )
    return Match(split_header(sheet, labels.header), labels.column, index)


def identifier_column(table: Table) -> int:
    """The column that names the rows, where no other table can tell."""
    if table.sheet.format.id_column is None and (column := portal_identifiers(table)) is not None:
        return column
    columns = list(_id_columns(table, 0, distinct=0.5))
    titled = [labels for labels in columns if _ID_TITLE.search(labels.title)]
    distinct = [labels for labels in columns[:1] if len(set(labels.names)) == len(labels.names)]
    return next((labels.column or 0 for labels in distinct + titled + columns), 0)


def match_names(
    namings: Sequence[Sequence[str]], file: str, samples: Table, covariate: int | None, proper: int
) -> tuple[int, Index]:
    """Which of the ways to name an export's samples the sample table uses, and the index of that column.

    Those after the first `proper` may match by chance, as a plate's wells do, and so are a last resort.
    """
    columns = [(labels, Index(labels.names)) for labels in _id_columns(samples, 0, 0.2, skip=covariate)]
    scored: list[tuple[float, int, _Labels, Index]] = []
    for way, names in enumerate(namings):
        if way == proper and scored:
            break
        if way >= proper and not is_worded(names):
            continue
        identifiers = {identify(name) for name in names}
        for column, index in columns:
            if (score := _score(identifiers, index)) >= min(2, len(names)):
                scored.append((score * column.weight, way, column, index))
    if not scored:
        known = listing(filter(None, columns[0][0].names[:3])) if columns else ""
        raise UnfitError(
            f"{file} and {samples.sheet.name} have no sample identifiers in common. The first names its "
            f"samples {listing(namings[0], 3)}; in the second, "
            + (f"{columns[0][0].title} has {known}" if columns else "no column has a value for each sample")
            + ". Give the sample table a column of the first's names, and if need be name it with "
            f"{samples.sheet.format.setting('id_column')}."
        )
    (best, way, column, index), *rivals = sorted(scored, key=lambda entry: (-entry[0], entry[1]))
    identifiers = {identify(name) for name in namings[way]}
    for score, other_way, other, other_index in rivals:
        tied = (score, other_way) == (best, way)
        if tied and any(index.find(name) != other_index.find(name) for name in identifiers):
            raise InputError(
                f"{samples.sheet.name}: {column.title} and {other.title} match the samples of {file} equally "
                f"well, and pair them differently. Choose with {samples.sheet.format.setting('id_column')}."
            )
    return way, index


def _nothing_in_common(
    sheet: Sheet, candidates: list[_Labels], samples: Table, columns: list[_Labels]
) -> str:
    def examples(labels: _Labels) -> str:
        names = [name for name in labels.names[labels.column is None :] if name]
        return f"{labels.title} has {listing(names[:3])}"

    ways = {labels.column is None: labels for labels in reversed(candidates)}
    seen = " and ".join(examples(labels) for labels in ways.values())
    known = examples(columns[0]) if columns else "no column has a different value for each sample"
    zeros = any(
        name.startswith("0") and name.isdecimal() and name != "0"
        for labels in candidates + columns
        for name in labels.names[:20]
    )
    return (
        f"{sheet.name} and {samples.sheet.name} have no sample identifiers in common. In the first, "
        f"{seen or 'none were found'}; in the second, {known}. "
        + ("A spreadsheet may have dropped leading zeros. " if zeros else "")
        + "Give the samples the same names in both, or name their column with "
        + f"{samples.sheet.format.setting('id_column')}."
    )
