"""The rows of a workbook's sheets."""

import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, time

from nexon.errors import InputError, closest
from nexon.files import PathLike
from nexon.formats.delimited import Row
from nexon.formats.settings import Format
from nexon.formats.sizes import check_cells, check_workbook, read_whole
from nexon.limits import MAX_CELLS


def read_workbook(path: PathLike, format: Format) -> Iterator[tuple[str, Iterator[Row]]]:
    """The name and the rows of the chosen sheet, or of each visible one."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    content, name, held = read_whole(path), str(path), 0
    try:
        if zipfile.is_zipfile(content):
            check_workbook(content, name)
        content.seek(0)
        book = CalamineWorkbook.from_filelike(content)
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        titles = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
        if format.sheet is not None:
            titles = [_find_sheet([tab.name for tab in tabs], name, format)]
        for title in titles:
            page = book.get_sheet_by_name(title)
            place = f'{name}, sheet "{title}"' if len(tabs) > 1 else name
            check_cells(place, page.total_height, page.total_width)
            if (held := held + page.total_height * page.total_width) > MAX_CELLS:
                raise InputError(
                    f"{name} has over {MAX_CELLS:,} cells in all its sheets, which is the limit. "
                    f"Choose one with {format.setting('sheet')}."
                )
            rows = ([as_text(cell) for cell in row] for row in page.to_python(skip_empty_area=False))
            yield place, enumerate(rows, 1)
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(
            f"{name} is not a workbook that can be read ({error}). Unpack it if it is a zip archive; "
            "otherwise save it again as xlsx, with no password."
        ) from None


def _find_sheet(titles: list[str], name: str, format: Format) -> str:
    for title in titles:
        if title.strip().casefold() == str(format.sheet).strip().casefold():
            return title
    if isinstance(format.sheet, int) and 1 <= format.sheet <= len(titles):
        return titles[format.sheet - 1]
    guess = closest(str(format.sheet), titles)
    others = f'Its closest is "{guess}"' if guess else f"Its sheets are {', '.join(titles)}"
    raise InputError(f'{name} has no sheet "{format.sheet}". {others}; set {format.setting("sheet")}.')


def as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)
