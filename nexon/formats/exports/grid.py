"""The wanted columns of an export's rows, in blocks. A file that is cut short or mixed up is refused."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile
from operator import itemgetter

import numpy as np

from nexon.errors import InputError
from nexon.formats.cells import find_decimal, read_numbers, to_number
from nexon.formats.delimited import Row
from nexon.formats.exports.titles import Header
from nexon.formats.sheet import TEXT, tidy
from nexon.formats.sizes import check_cells
from nexon.messages import listing, warn
from nexon.model.estimate import Array

_BLOCK = 200_000  #: cells
_USUAL_GAPS = ["", "NA", "NaN", "null", "Filtered"]
#: Excel leaves out the empty ends of rows in runs of this many.
_EXCEL_RUN = 16


@dataclass(frozen=True, eq=False)
class Block:
    lines: list[int]
    texts: dict[int, list[str]]  #: by column
    values: Array  #: (rows, columns of numbers); NaN where missing

    def text(self, column: int | None) -> list[str]:
        """A column's cells, or empty ones if the file lacks it."""
        return [""] * len(self.lines) if column is None else self.texts[column]


@dataclass(frozen=True, eq=False)
class Grid:
    header: Header
    numbers: Sequence[int]
    texts: Sequence[int | None]
    #: given each row below the header, whether it is none of the table's
    skip: Callable[[list[str]], bool] | None = None
    missing: Sequence[str] = ()  #: the tool's own marks
    #: whether several exports may follow each other, each with its header
    joined: bool = False

    def blocks(self) -> Iterator[Block]:
        columns = sorted({column for column in self.texts if column is not None})
        take_numbers, take_texts = _taker(self.numbers), _taker(columns)
        parser = _Parser(self)
        height = 1 + _BLOCK // (len(self.numbers) + len(columns))
        lines: list[int] = []
        numbers: list[str] = []
        texts: list[str] = []

        def block() -> Block:
            by_column = {column: tidy(texts[at :: len(columns)]) for at, column in enumerate(columns)}
            return Block(lines, by_column, parser.parse(numbers, lines))

        for line, row in self._rows():
            if len(lines) == height:
                yield block()
                lines, numbers, texts = [], [], []
            lines.append(line)
            numbers += take_numbers(row)
            texts += take_texts(row)
        if not lines:
            raise InputError(f"{self.header.page.name} has a header and no rows. Export or copy it again.")
        yield block()

    def read(self) -> Block:
        page = self.header.page
        check_cells(f"{page.name}, in the columns that are taken,", page.size.lines - 1, len(self.numbers))
        values = np.empty((page.size.lines, len(self.numbers)))
        lines: list[int] = []
        texts: dict[int, list[str]] = {}
        for block in self.blocks():
            values[len(lines) : len(lines) + len(block.lines)] = block.values
            lines += block.lines
            for column, cells in block.texts.items():
                texts.setdefault(column, []).extend(cells)
        self.check_last_number(lines[-1], values[len(lines) - 1])
        return Block(lines, texts, values[: len(lines)])

    def _rows(self) -> Iterator[Row]:
        """The rows below the header, each at least as wide as it."""
        page, titles = self.header.page, self.header.titles
        width = max(column + 1 for column, title in enumerate(titles) if title)
        key = next(column for column, title in enumerate(titles) if title)
        short: list[tuple[int, int]] = []
        last, ends_blank, skip = 0, False, self.skip
        for line, row in dropwhile(lambda row: row[0] <= self.header.line, page.rows()):
            if not row or (skip and skip(row)):
                continue
            if (len(row) < width or row[0][:1] in "# " or not row[width - 1]) and _is_remark(row, width):
                continue
            if len(row) > key and row[key].lstrip("\ufeff") == titles[key] and self._is_header(line, row):
                continue
            if len(row) > width and any(tidy(row[width:])):
                raise InputError(
                    f"{page.place(line)} has {len(row):,} cells, and the header has {width:,}. The file is "
                    "mixed up, or a cell holds the delimiter. Give the export as the tool wrote it."
                )
            if len(row) < width:
                short.append((line, len(row)))
                row += [""] * (width - len(row))
                if line == page.size.lines and not page.size.closed:
                    raise self._cut_short(*short[-1], width)
            elif not row[width - 1]:
                ends_blank = True
            last = line
            yield line, row
        # Some writers leave out the empty ends of all rows. A few short rows among whole ones are damage.
        if short and (short[0][0] == last or (ends_blank and len(short) < _EXCEL_RUN)):
            raise self._cut_short(*short[0], width)
        if lacking := [line for line, length in short if length <= max(self.numbers)]:
            warn(
                f"{page.name}: some rows have fewer cells than the header ({len(lacking):,}, the first on "
                f"line {lacking[0]}). Their last values count as missing; check that the file is complete."
            )

    def check_last_number(self, line: int, values: Array) -> None:
        """Many files lack their last line ending, but one that is cut within a number has lost digits too.

        `values` are like the file's last, which ends them.
        """
        page, (*others, last) = self.header.page, np.abs(values)
        if line < page.size.lines or page.size.closed or any(self.header.titles[self.numbers[-1] + 1 :]):
            return
        if others and 0 < last < min((value for value in others if value > 0), default=np.inf) / 2:
            warn(
                f"{page.place(line)} has no line ending, and no value like its last ({values[-1]:g}) is as "
                "small. Check that the file is not cut short."
            )

    def _cut_short(self, line: int, cells: int, width: int) -> InputError:
        return InputError(
            f"{self.header.page.place(line)} has {cells:,} cells, and the header has {width:,}: the file is "
            "cut short or damaged. Export or copy it again."
        )

    def _is_header(self, line: int, row: list[str]) -> bool:
        cells, titles = tidy(row), self.header.titles
        same = list(filter(None, cells)) == list(filter(None, titles))
        # Rows of proteins never share a second title with the header.
        if not same and len(set(cells) & set(titles) - {""}) < 2:
            return False
        if not (same and self.joined):
            raise InputError(
                f"{self.header.page.place(line)} is a second header, so the file is several exports joined. "
                "Give one export, in which all samples were quantified together."
            )
        return True


def _is_remark(row: list[str], width: int) -> bool:
    """An empty row, a comment, a note under the table, or one of Perseus's rows of column types."""
    filled = [cell for cell in row if cell.strip()]
    if len(filled) == 1:
        return row[0].startswith("#") or (width > 2 and " " in row[0].strip())
    return not filled or row[0].startswith("#!{") or (row[0].startswith("#") and len(row) < width)


def _taker(columns: Sequence[int]) -> Callable[[list[str]], Sequence[str]]:
    """As itemgetter, but always a sequence, and one slice where the columns adjoin."""
    first = columns[0] if columns else 0
    if list(columns) == list(range(first, first + len(columns))):
        return itemgetter(slice(first, first + len(columns)))
    return itemgetter(*columns)


class _Parser:
    """Turns blocks of cells into numbers. The first block that shows a decimal mark fixes it for the rest."""

    def __init__(self, grid: Grid) -> None:
        page = grid.header.page
        self.grid = grid
        self.page = replace(page, format=replace(page.format, missing=(*page.format.missing, *grid.missing)))

    def parse(self, cells: list[str], lines: list[int]) -> Array:
        values = self._quickly(cells)
        return (self._slowly(cells, lines) if values is None else values).reshape(len(lines), -1)

    def _fix(self, decimal: str) -> None:
        self.page = replace(self.page, format=replace(self.page.format, decimal=decimal))

    def _quickly(self, cells: list[str]) -> Array | None:
        """The numbers, if every cell is a plain one or a usual gap."""
        import pyarrow as pa
        import pyarrow.compute as pc

        format, array = self.page.format, pa.array(cells, pa.string())
        points = format.decimal != "." and pc.any(pc.match_substring(array, ".")).as_py()
        if format.decimal == ",":
            if points:
                return None
            array = pc.replace_substring(array, ",", ".")
        try:
            filled = pc.if_else(pc.is_in(array, pa.array(_USUAL_GAPS)), "nan", array)
            values = filled.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
        except pa.ArrowInvalid:
            return None
        if (np.abs(values) > 1e150).any():
            return None
        if points:
            self._fix(".")
        codes = [number for code in format.missing if (number := to_number(str(code))) is not None]
        values[np.isin(values, codes)] = np.nan
        return values

    def _slowly(self, cells: list[str], lines: list[int]) -> Array:
        array = np.array(tidy(cells), TEXT).reshape(len(lines), -1)

        def place(row: int, column: int) -> str:
            title = self.grid.header.titles[self.grid.numbers[column]]
            return f'{self.page.place(lines[row])}, column "{title}"'

        if self.page.format.decimal is None and any("," in cell or "." in cell for cell in cells):
            self._fix(find_decimal(array, self.page, place))
        numbers = read_numbers(array, self.page, place)
        if numbers.text.any():
            row, column = np.argwhere(numbers.text)[0]
            raise InputError(
                f"{place(row, column)}: {listing([array[row, column]])} is not a finite number. If the file "
                "is mixed up, export it again; if this marks a missing value, list it under "
                f"{self.page.format.setting('missing')}."
            )
        return numbers.values
