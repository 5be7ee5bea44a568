"""The cells of a user's file as text, whether it is delimited text, a workbook or Parquet."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.delimited import Row, find_delimiter, read_head, read_rows
from nexon.formats.parquet import Parquet
from nexon.formats.settings import Format
from nexon.formats.sizes import check_cells, survey
from nexon.formats.text import needs_code_page, open_bytes
from nexon.formats.workbook import read_workbook
from nexon.limits import MAX_EXPORT_BYTES, MAX_TABLE_BYTES

#: An array of text. NumPy's own strings take a quarter of the memory of Python's.
Cells = NDArray[Any]
TEXT = np.dtypes.StringDType()

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\ufeff\ufffe\uffff]")
_BREAKS = re.compile(r" *[^\S ]\s*")
_KINDS = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1": "parquet",
    b"\x89HDF": "hdf5",
}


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


def kind_of_file(path: PathLike) -> str:
    """Its first bytes tell a file's kind, not its name: workbook, parquet, hdf5, tar or text."""
    with open_bytes(path, MAX_EXPORT_BYTES) as stream:
        head = stream.read(512)
    return "tar" if head[257:263] in (b"ustar\0", b"ustar ") else _KINDS.get(head[:4], "text")


def read_sheets(path: PathLike, format: Format) -> list[Sheet]:
    """The file's one sheet, or one for each visible sheet."""
    kind, name = kind_of_file(path), str(path)
    if kind == "workbook":
        sheets = [assemble(place, format, rows) for place, rows in read_workbook(path, format)]
    elif kind == "parquet":
        sheets = [assemble(name, format, Parquet(path).read_whole())]
    else:
        delimiter = format.delimiter or find_delimiter(read_head(path, format))
        # Runs of spaces count once, so only the cells themselves tell how many there are.
        size = survey(path, MAX_TABLE_BYTES, delimiter.strip(" "))
        check_cells(name, size.lines, size.marks // max(size.lines, 1) + 1)
        if delimiter == " ":
            for line, row in read_rows(path, format, delimiter):
                check_cells(name, size.lines if line > 200 else line, len(row))
        sheet = assemble(name, format, read_rows(path, format, delimiter), delimiter)
        sheets = [replace(sheet, assumed_code_page=not format.encoding and needs_code_page(path))]
    if not (sheets := [sheet for sheet in sheets if len(sheet.cells) > 1]):
        raise InputError(f"{path} is empty, or has a header and no rows. Save or download it again.")
    return sheets


def _tidy(cell: str) -> str:
    """One line of visible text, its accents composed, and out of Excel's ="007" wrapping."""
    text = _BREAKS.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))).strip()
    return text[2:-1] if len(text) > 2 and text.startswith('="') and text.endswith('"') else text


def tidy(cells: Iterable[str]) -> list[str]:
    cells = list(cells)
    whole = "".join(cells)
    plain = whole.isascii() and whole.isprintable() and '="' not in whole
    return list(map(str.strip if plain else _tidy, cells))


def assemble(name: str, format: Format, rows: Iterable[Row], delimiter: str | None = None) -> Sheet:
    # Many rows share one array, since an array costs more than a short row does.
    chunks: list[tuple[Cells, NDArray[np.int64], NDArray[np.int64]]] = []
    cells: list[str] = []
    lines: list[int] = []
    widths: list[int] = []
    height = width = 0

    def pack() -> None:
        chunks.append((np.array(cells, TEXT), np.array(lines, np.int64), np.array(widths, np.int64)))
        for part in (cells, lines, widths):
            part.clear()

    for line, row in rows:
        if any(row := tidy(row)):
            cells += row
            lines.append(line)
            widths.append(len(row))
            height, width = height + 1, max(width, len(row))
            check_cells(name, height, width)
            if len(cells) > 100_000:
                pack()
    pack()
    all_lines, all_widths = (np.concatenate([chunk[at] for chunk in chunks]) for at in (1, 2))
    padded = np.empty((height, width), TEXT)
    while chunks:
        flat, _, lengths = chunks.pop()
        block = padded[height - len(lengths) : height]
        if (lengths == width).all():
            block[:] = flat.reshape(block.shape)
        else:
            block[np.arange(width) < lengths[:, None]] = flat
        height -= len(lengths)
    return Sheet(name, format, padded, all_lines, all_widths, delimiter)
