"""A sheet with its header found: named columns above rows of cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from nexon.errors import InputError, closest
from nexon.files import PathLike
from nexon.formats.cells import is_missing, is_number
from nexon.formats.sheet import Cells, Format, Sheet, read_sheets
from nexon.messages import listing, warn

T = TypeVar("T")

#: A header is looked for among this many rows.
TOP = 200


class UnfitError(InputError):
    """A sheet is not the one that is wanted. Another of the same workbook may be."""


def squash(name: str) -> str:
    """A name without its letter case and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_gene_title(title: str) -> bool:
    """Whether a column of this title, beside a matrix, holds gene symbols."""
    return bool(re.fullmatch(r"(p[gr]|hugo|hgnc)?(genes?(names?|symbols?)?|symbols?)", squash(title)))


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header: list[str]
    cells: Cells  #: the rows below the header
    lines: NDArray[np.int64]  #: their numbers in the file
    short: NDArray[np.bool_]  #: which of them end before the header does

    def place(self, row: int, column: int) -> str:
        title = f'"{self.header[column]}"' if self.header[column] else column + 1
        return f"{self.sheet.name}, {self.sheet.row_name(self.lines[row])}, column {title}"

    def find(self, name: str | int) -> int | None:
        """The column of that name, as exactly as there is one. A number that names none is a position."""
        if not (found := _named(self.header, str(name))):
            return name - 1 if isinstance(name, int) and 1 <= name <= len(self.header) else None
        if any((self.cells[:, other] != self.cells[:, found[0]]).any() for other in found[1:]):
            raise InputError(
                f'{self.sheet.name}: columns {found[0] + 1} and {found[1] + 1} are both called "{name}", '
                "and they differ. Rename or remove one."
            )
        return found[0]

    def require(self, name: str | int, way_out: str) -> int:
        if (column := self.find(name)) is not None:
            return column
        titles = [title for title in self.header if title]
        holding = [title for title in titles if squash(str(name)) in squash(title)]
        if len(holding) > 1:
            others = f"Its closest are {listing(sorted(holding, key=len))}"
        elif guess := holding[0] if holding else closest(str(name), titles):
            others = f'Its closest is "{guess}"'
        else:
            others = f"Its columns are {listing(titles, 8)}"
        raise UnfitError(f'{self.sheet.name} has no column "{name}". {others}; {way_out}.')


def _named(header: Sequence[str], name: str) -> list[int]:
    for fold in (str.strip, str.casefold, squash):
        if fold(name) and (found := [i for i, title in enumerate(header) if fold(title) == fold(name)]):
            return found
    return []


def is_worded(row: Sequence[str]) -> bool:
    """Whether most of the cells that hold something are words and not numbers."""
    filled = [cell for cell in row[:: 1 + len(row) // 200] if cell]
    return 2 * sum(not (is_number(cell) or is_missing(cell)) for cell in filled) > len(filled)


def find_header(sheet: Sheet, holding: str | None = None) -> int:
    """The header's row, below any title and comments. `holding` is a name that it should have."""
    if sheet.format.header_row is not None:
        if not len(rows := np.flatnonzero(sheet.lines[:-1] == sheet.format.header_row)):
            raise InputError(
                f"{sheet.name}: {sheet.row_name(sheet.format.header_row)} is empty or has no rows below it. "
                f"Correct {sheet.format.setting('header_row')}."
            )
        return int(rows[0])
    top = sheet.cells[:TOP]
    # A header often leaves the corner above the identifiers empty.
    filled = (top != "").sum(axis=1) + ((top[:, 0] == "") & (top[-1, 0] != ""))
    comment = np.strings.startswith(top[:, 0], "#")
    for marked in (False, True) if holding else ():
        rows = np.flatnonzero((comment == marked) & (filled >= filled.max() / 2))
        if named := [row for row in rows if _named(top[row].tolist(), str(holding))]:
            return int(max(named, key=lambda row: filled[row]))
    wide = filled >= max(min(2, filled.max()), filled[len(top) // 2 :].max() / 2)
    worded: list[int] = []
    for row in np.flatnonzero(wide & ~comment):
        if not is_worded(top[row].tolist()):
            # Numbers, with no words above: the header is marked as a comment, or is made of numbers itself.
            if not worded:
                return int(row - 1 if row and comment[row - 1] and filled[row - 1] >= filled[row] else row)
            break
        worded.append(int(row))
    # Names differ from each other, unlike the groups or units above and below them.
    variety = {row: len(set(top[row].tolist())) for row in worded}
    return next((row for row in worded if variety[row] >= 0.8 * max(variety.values())), 0)


def split_header(sheet: Sheet, row: int) -> Table:
    header = sheet.cells[row].tolist()
    below = sheet.cells[row + 1 :]
    remark = np.strings.startswith(below[:, 0], "#") & (sheet.widths[row + 1 :] < sheet.widths[row])
    alone = (below != "").sum(axis=1) == 1
    note = alone & (np.strings.startswith(below[:, 0], "#") | (sheet.widths[row + 1 :] == 1))
    # Files that were joined end to end repeat their header.
    keep = ~(remark | note | (below == sheet.cells[row]).all(axis=1))
    cells = below if keep.all() else below[keep]
    lines, widths = sheet.lines[row + 1 :][keep], sheet.widths[row + 1 :][keep]
    if not len(cells):
        raise UnfitError(
            f"{sheet.name} has no rows of several cells below its header. If it should have, "
            f"set {sheet.format.setting('delimiter')} or {sheet.format.setting('header_row')}."
        )
    width = int(sheet.widths[row])
    usual = Counter(widths.tolist()).most_common(1)[0][0]
    # R's write.table gives the column of row names no title.
    if usual == width + 1 and 2 * (cells[:, width] != "").sum() > (widths > width).sum() / 2:
        header, width = ["", *header[:-1]], width + 1
    if len(long := np.flatnonzero((cells[:, width:] != "").any(axis=1))):
        raise UnfitError(
            f"{sheet.name}, {sheet.row_name(lines[long[0]])} has {widths[long[0]]} cells, and the header on "
            f"{sheet.row_name(sheet.lines[row])} has {width}. Put quotation marks around any cell that "
            f"holds the delimiter, or set {sheet.format.setting('delimiter')} or "
            f"{sheet.format.setting('header_row')}."
        )
    header[0] = header[0].lstrip("# ")
    titled = max((index + 1 for index, title in enumerate(header) if title), default=0)
    return Table(sheet, header[:width], cells[:, :width], lines, widths < titled)


def warn_of_code_page(sheet: Sheet, names: Iterable[str]) -> None:
    """Warn if the code page had to be assumed, and these names, which matter, depend on it."""
    if sheet.assumed_code_page and (foreign := sorted({name for name in names if not name.isascii()})):
        warn(
            f"{sheet.name} is not UTF-8, and was read as Windows-1252. If {listing(foreign, 3)} looks wrong, "
            f"set {sheet.format.setting('encoding')}, for example to cp1250, cp1251, gbk or mac_roman."
        )


def first_that_fits(sheets: Sequence[Sheet], read: Callable[[Sheet], T]) -> T:
    """Read the first sheet that is of the wanted kind. If none is, raise the fault of the largest."""
    fitting, faults = [], []
    for sheet in sheets:
        try:
            fitting.append((sheet, read(sheet)))
        except UnfitError as fault:
            faults.append((sheet.cells.size, fault))
    if not fitting:
        raise max(faults, key=lambda fault: fault[0])[1]
    # A far shorter sheet is a summary, a code book or a leftover.
    longest = max(len(sheet.cells) for sheet, _ in fitting)
    (sheet, result), *others = [fit for fit in fitting if 2 * len(fit[0].cells) >= longest]
    if others:
        warn(
            f"{sheet.name} was read, but {others[0][0].name} would fit too. "
            f"Choose with {sheet.format.setting('sheet')}."
        )
    return result


def read_columns(path: PathLike, format: Format, names: Sequence[str], way_out: str) -> Table:
    """Read a table that must have columns of these names."""

    def read(sheet: Sheet) -> Table:
        table = split_header(sheet, find_header(sheet, names[0]))
        for name in names:
            table.require(name, way_out)
        return table

    return first_that_fits(read_sheets(path, format), read)
