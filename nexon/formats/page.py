"""A file's rows as a stream, for exports, of which only a few columns are ever held."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from nexon.files import PathLike
from nexon.formats.delimited import Row, find_delimiter, read_head, read_rows
from nexon.formats.parquet import Parquet
from nexon.formats.settings import Format
from nexon.formats.sheet import Sheet, kind_of_file, read_sheets, tidy
from nexon.formats.sizes import Survey, survey
from nexon.limits import MAX_EXPORT_BYTES

#: An export shows what it is within this many rows.
_TOP = 30


@dataclass(frozen=True, eq=False)
class Page:
    """One sheet or text file."""

    name: str
    format: Format
    top: list[Row]  #: the first rows that are not empty, tidied
    rows: Callable[[], Iterator[Row]]  #: every row, as typed
    measure: Callable[[], Survey]
    delimiter: str | None = None

    @cached_property
    def size(self) -> Survey:
        return self.measure()

    def place(self, line: int) -> str:
        return f"{self.name}, {'line' if self.delimiter else 'row'} {line}"


class File:
    """A user's file, which is parsed no further than it is asked for, and a workbook only once."""

    def __init__(self, path: PathLike, format: Format) -> None:
        self.path, self.format = path, format
        self.kind = "folder" if Path(path).is_dir() else kind_of_file(path)

    @cached_property
    def sheets(self) -> list[Sheet]:
        return read_sheets(self.path, self.format)

    @cached_property
    def pages(self) -> list[Page]:
        path, format = self.path, self.format
        if self.kind == "workbook":
            return [_page_of(sheet) for sheet in self.sheets]
        if self.kind == "parquet":
            file = Parquet(path)
            size = Survey(file.height + 1, 0, True)
            return [Page(str(path), format, [(0, tidy(file.titles))], file.stream, lambda: size)]
        head = read_head(path, format)
        delimiter = format.delimiter or find_delimiter(head)
        rows = partial(read_rows, path, format, delimiter)
        top = _top(islice(rows(), len(head)))
        return [Page(str(path), format, top, rows, partial(survey, path, MAX_EXPORT_BYTES), delimiter)]


def _top(rows: Iterator[Row]) -> list[Row]:
    tidied = ((line, tidy(row)) for line, row in rows)
    return list(islice(((line, row) for line, row in tidied if any(row)), _TOP))


def _page_of(sheet: Sheet) -> Page:
    # A table need not start in a workbook's first column.
    cells = sheet.cells[:, (sheet.cells != "").any(axis=0).argmax() :]

    def rows() -> Iterator[Row]:
        return ((int(line), row.tolist()) for line, row in zip(sheet.lines, cells, strict=True))

    return Page(sheet.name, sheet.format, _top(rows()), rows, lambda: Survey(len(sheet.cells), 0, True))
