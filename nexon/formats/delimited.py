"""The rows of delimited text."""

import csv
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.settings import Format
from nexon.formats.sizes import refuse_long_line
from nexon.formats.text import open_text
from nexon.limits import MAX_EXPORT_BYTES, MAX_ROW_BYTES

#: A row's number in the file, from 1, and its cells.
Row = tuple[int, list[str]]

_DELIMITERS = "\t;,|"


def read_head(path: PathLike, format: Format) -> list[str]:
    """The first 200 lines, or fewer if they are very long."""
    head: list[str] = []
    size = 0
    with open_text(path, format.encoding, MAX_EXPORT_BYTES) as text:
        while len(head) < 200 and (size < 2**22 or len(head) < 4) and (line := text.readline(MAX_ROW_BYTES)):
            if len(line) == MAX_ROW_BYTES:
                raise refuse_long_line(path)
            head.append(line)
            size += len(line)
    if "".join(head[:5]).lstrip()[:14].lower().startswith(("<!doctype", "<html", "<?xml")):
        raise InputError(f"{path} is a web page or XML, not a table. Save the table as CSV or xlsx.")
    return head


def find_delimiter(head: list[str]) -> str:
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


def read_rows(path: PathLike, format: Format, delimiter: str) -> Iterator[Row]:
    with open_text(path, format.encoding, MAX_EXPORT_BYTES) as text:
        lines = (line.strip() for line in text) if delimiter == " " else text
        number = 1
        for line in lines:
            if '"' in line or delimiter == " ":
                row, spanned = _split_quoted(chain([line], lines), delimiter, f"{path}, line {number}")
            else:
                row, spanned = line.removesuffix("\n").split(delimiter), 1
            yield number, row
            number += spanned


def _split_quoted(lines: Iterator[str], delimiter: str, place: str) -> tuple[list[str], int]:
    """The next row, and how many lines it spans."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    # MaxQuant's lists of evidence are longer than csv allows by default.
    usual = csv.field_size_limit(MAX_ROW_BYTES)
    try:
        row = next(reader)
        # A note may span lines, but a cell that holds whole rows comes from a stray quotation mark.
        if reader.line_num > 1 and any(_holds_rows(cell, delimiter, len(row)) for cell in row):
            raise csv.Error
    except csv.Error:
        raise InputError(
            f"{place}: a quotation mark is never closed, or a cell is far too long. Remove or close the mark."
        ) from None
    finally:
        csv.field_size_limit(usual)
    return row, reader.line_num


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return delimiter != " " and "\n" in cell and cell.count(delimiter) >= max(width - 1, cell.count("\n") - 1)
