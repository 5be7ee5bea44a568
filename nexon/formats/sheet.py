"""The cells of a user's file as text, whether it is delimited text, a workbook or Parquet."""

import csv
import io
import re
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nexon.errors import InputError, closest
from nexon.files import PathLike
from nexon.formats.text import check_unpacked, needs_code_page, open_bytes, open_text
from nexon.limits import MAX_CELLS, MAX_TABLE_BYTES, format_bytes

#: An array of text. NumPy's own strings take a quarter of the memory of Python's.
Cells = NDArray[Any]
TEXT = np.dtypes.StringDType()

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\ufeff\ufffe\uffff]")
_BREAKS = re.compile(r" *[^\S ]\s*")
_DELIMITERS = "\t;,|"
_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"


@dataclass(frozen=True)
class Format:
    """What the user says about a file. Whatever is None is worked out from the file."""

    key: str  #: where the config holds these settings
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    id_column: str | int | None = None
    feature_column: str | int | None = None
    samples_in: str | None = None
    annotations: Sequence[str] | None = None
    missing: Sequence[str | float] = ()

    def setting(self, name: str) -> str:
        return f"`{self.key}: {{{name}: ...}}`"


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows of one sheet or text file that are not empty, trimmed and padded to one width."""

    name: str  #: the file, and the sheet if there are several
    format: Format
    cells: Cells
    lines: NDArray[np.int64]  #: each row's number in the file, from 1
    widths: NDArray[np.int64]  #: how many cells each row had before padding
    delimiter: str | None = None
    assumed_code_page: bool = False

    def row_name(self, line: int) -> str:
        return f"{'line' if self.delimiter else 'row'} {line}"


def read_sheets(path: PathLike, format: Format) -> list[Sheet]:
    """The file's one sheet, or one for each visible sheet. Its first bytes tell its kind, not its name."""
    with open_bytes(path, MAX_TABLE_BYTES) as stream:
        magic = stream.peek(4)[:4]
        if magic in (_ZIP, _OLD_EXCEL):
            sheets = _read_workbook(io.BytesIO(stream.read()), str(path), format)
        elif magic == _PARQUET:
            sheets = [_read_parquet(io.BytesIO(stream.read()), str(path), format)]
        else:
            _count_cells(stream, str(path))
            sheet = _read_delimited(path, format)
            sheets = [replace(sheet, assumed_code_page=not format.encoding and needs_code_page(path))]
    if not (sheets := [sheet for sheet in sheets if len(sheet.cells) > 1]):
        raise InputError(f"{path} is empty, or has a header and no rows. Save or download it again.")
    return sheets


def _check_cells(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} has {rows:,} rows and {columns:,} columns, and the limit is {MAX_CELLS:,} cells: "
            f"reading it would need about {format_bytes(80 * rows * columns)} of memory. "
            "Save only the rows and columns that you need."
        )


def _count_cells(stream: io.BufferedReader, name: str) -> None:
    """One quick pass, so that a file past a limit is refused before it is parsed."""
    counts: Counter[str] = Counter()
    while block := stream.read(2**22):
        counts.update({mark: block.count(mark.encode()) for mark in "\n\t;," if mark.encode() in block})
    rows = counts.pop("\n", 1)
    _check_cells(name, rows, max(counts.values(), default=0) // rows + 1)


def _tidy(cell: str) -> str:
    """One line of visible text, its accents composed, and out of Excel's ="007" wrapping."""
    text = _BREAKS.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))).strip()
    return text[2:-1] if len(text) > 2 and text.startswith('="') and text.endswith('"') else text


def _assemble(
    name: str, format: Format, rows: Iterable[tuple[int, list[str]]], delimiter: str | None = None
) -> Sheet:
    kept, lines, width = [], [], 0
    for line, row in rows:
        whole = "".join(row)
        plain = whole.isascii() and whole.isprintable() and '="' not in whole
        cells = list(map(str.strip if plain else _tidy, row))
        if any(cells):
            kept.append(np.array(cells, TEXT))
            lines.append(line)
            width = max(width, len(cells))
            _check_cells(name, len(kept), width)
    widths = np.array([len(row) for row in kept], dtype=np.int64)
    padded = np.empty((len(kept), width), TEXT)
    while kept:
        last = kept.pop()
        padded[len(kept), : len(last)] = last
    return Sheet(name, format, padded, np.array(lines, dtype=np.int64), widths, delimiter)


def _read_delimited(path: PathLike, format: Format) -> Sheet:
    with open_text(path, format.encoding) as text:
        head = list(islice(text, 200))
        if "".join(head[:5]).lstrip()[:14].lower().startswith(("<!doctype", "<html", "<?xml")):
            raise InputError(f"{path} is a web page or XML, not a table. Save the table as CSV or xlsx.")
        delimiter = format.delimiter or _find_delimiter(head)
        return _assemble(str(path), format, _split(chain(head, text), delimiter, str(path)), delimiter)


def _find_delimiter(head: list[str]) -> str:
    """The delimiter that gives the most rows one width. Spaces are the last resort."""
    lines = [line for line in head if line.strip() and not line.startswith("#")]
    best, most = " ", 0
    for delimiter in _DELIMITERS:
        try:
            widths = [len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
        except csv.Error:
            widths = [line.count(delimiter) + 1 for line in lines]
        split = Counter(width for width in widths if width > 1)
        if 2 * split.total() > len(widths) and (count := max(split.values())) > most:
            best, most = delimiter, count
    return best


def _split(lines: Iterator[str], delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            # A note may span lines, but a cell that holds whole rows comes from a stray quotation mark.
            if reader.line_num > line and any(_holds_rows(cell, delimiter, len(row)) for cell in row):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a quotation mark is never closed, or a cell is far too long. "
            "Remove or close the mark."
        ) from None


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return delimiter != " " and "\n" in cell and cell.count(delimiter) >= max(width - 1, cell.count("\n") - 1)


def _read_workbook(content: io.BytesIO, name: str, format: Format) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if zipfile.is_zipfile(content):
            _check_extent(content, name)
        content.seek(0)
        book = CalamineWorkbook.from_filelike(content)
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        titles = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
        if format.sheet is not None:
            titles = [_find_sheet([tab.name for tab in tabs], name, format)]
        sheets = []
        for title in titles:
            page = book.get_sheet_by_name(title)
            place = f'{name}, sheet "{title}"' if len(tabs) > 1 else name
            _check_cells(place, page.total_height, page.total_width)
            rows = ([_as_text(cell) for cell in row] for row in page.to_python(skip_empty_area=False))
            sheets.append(_assemble(place, format, enumerate(rows, 1)))
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise InputError(
            f"{name} is not a workbook that can be read ({error}). Unpack it if it is a zip archive; "
            "otherwise save it again as xlsx, with no password."
        ) from None
    return sheets


def _check_extent(content: io.BytesIO, name: str) -> None:
    """Go by what the workbook says of itself, since a sheet is loaded whole, up to its farthest cell."""
    with zipfile.ZipFile(content) as archive:
        check_unpacked(name, sum(part.file_size for part in archive.infolist()), MAX_TABLE_BYTES)
        for part in archive.namelist():
            with archive.open(part) as stream:
                extent = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
            if extent:
                columns = sum((letter - 64) * 26**power for power, letter in enumerate(extent[1][::-1]))
                _check_cells(name, int(extent[2]), columns)


def _find_sheet(titles: list[str], name: str, format: Format) -> str:
    for title in titles:
        if title.strip().casefold() == str(format.sheet).strip().casefold():
            return title
    if isinstance(format.sheet, int) and 1 <= format.sheet <= len(titles):
        return titles[format.sheet - 1]
    guess = closest(str(format.sheet), titles)
    others = f'Its closest is "{guess}"' if guess else f"Its sheets are {', '.join(titles)}"
    raise InputError(f'{name} has no sheet "{format.sheet}". {others}; set {format.setting("sheet")}.')


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def _read_parquet(content: io.BytesIO, name: str, format: Format) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(content)
        meta = file.metadata
        _check_cells(name, meta.num_rows, meta.num_columns)
        size = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
        check_unpacked(name, size, MAX_TABLE_BYTES)
        frame = file.read().to_pandas(integer_object_nulls=True)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Download or copy it again.") from None
    # pandas keeps row names in the index, and an index of its own making is a plain range with no name.
    if frame.index.names != [None] or not np.array_equal(frame.index, np.arange(len(frame))):
        frame = frame.reset_index(names=[level or "" for level in frame.index.names], allow_duplicates=True)
    gaps = frame.isna().to_numpy()
    rows = (
        ["" if gap else _as_text(cell) for cell, gap in zip(row, gaps[index], strict=True)]
        for index, row in enumerate(frame.itertuples(index=False, name=None))
    )
    return _assemble(name, format, enumerate(chain([[str(column) for column in frame.columns]], rows)))
