"""How large a table is, found without holding it, so that one past a limit is refused in little memory."""

import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from typing import IO

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.text import check_unpacked, open_bytes
from nexon.limits import MAX_CELLS, MAX_ROW_BYTES, MAX_TABLE_BYTES, format_bytes

_BLOCK = 2**22
_CELL = re.compile(rb"""[<:]c [^<>]*?\br=["']([A-Z]{1,7})(\d{1,10})["']""")


def check_cells(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} has {rows:,} rows and {columns:,} columns, and the limit is {MAX_CELLS:,} cells: "
            f"reading it would need about {format_bytes(80 * rows * columns)} of memory. "
            "Save only the rows and columns that you need."
        )


def refuse_long_line(name: PathLike) -> InputError:
    return InputError(
        f"{name} has a line of over {format_bytes(MAX_ROW_BYTES)}, which is the limit. "
        "Check that it is a table, with a line for each row."
    )


@dataclass(frozen=True)
class Survey:
    lines: int
    marks: int  #: how often the commonest of the marks that were asked for occurs
    closed: bool  #: whether the last line has its line ending


def survey(path: PathLike, limit: int, marks: str = "") -> Survey:
    """One quick pass over a file's bytes, which refuses too many of them and an endless line."""
    counts: Counter[str] = Counter()
    unbroken, tail = 0, b""
    with open_bytes(path, limit) as stream:
        while block := stream.read(_BLOCK):
            counts.update(
                {mark: block.count(code) for mark in "\n\r" + marks if (code := mark.encode()) in block}
            )
            end = max(block.rfind(b"\n"), block.rfind(b"\r"))
            unbroken = unbroken + len(block) if end < 0 else len(block) - end
            if unbroken > MAX_ROW_BYTES:
                raise refuse_long_line(path)
            tail = (tail + block[-8:])[-8:]
    closed = tail.rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
    lines = max(counts.pop("\n", 0), counts.pop("\r", 0)) + (not closed)
    return Survey(lines, max(counts.values(), default=0), closed)


def read_whole(path: PathLike) -> io.BytesIO:
    """The unpacked bytes of a binary file. They are counted first, since a packed file hides their number."""
    with open_bytes(path, MAX_TABLE_BYTES) as stream:
        while stream.read(_BLOCK):
            pass
    with open_bytes(path, MAX_TABLE_BYTES) as stream:
        return io.BytesIO(stream.read())


def check_workbook(content: io.BytesIO, name: str) -> None:
    """A sheet is loaded as one rectangle, up to its farthest cell, whatever it says of its own extent."""
    with zipfile.ZipFile(content) as archive:
        check_unpacked(name, sum(part.file_size for part in archive.infolist()), MAX_TABLE_BYTES)
        for part in archive.namelist():
            # Reading to the end also proves the stated size: zipfile stops there, and checks the checksum.
            with archive.open(part) as stream:
                _check_part(stream, name)


def _check_part(stream: IO[bytes], name: str) -> None:
    rows, columns, carried = 0, 0, b""
    while block := stream.read(_BLOCK):
        text = carried + block
        cells = _CELL.findall(text) + re.findall(rb'dimension ref="\w+:([A-Z]{1,7})(\d{1,10})"', text[:4096])
        if cells:
            letters, numbers = map(set, zip(*cells, strict=True))
            widest = max(letters, key=lambda column: (len(column), column))
            columns = max(columns, sum((letter - 64) * 26**at for at, letter in enumerate(widest[::-1])))
            rows = max(rows, *map(int, numbers))
            check_cells(name, rows, columns)
        carried = block[-256:]
