"""Tell an export by its content, and hand it to its reader.

A format is a module with `TOOL`, `recognise(header)` and `read(header)`, and one line in `READERS`.
"""

from collections.abc import Iterator
from typing import Protocol

from nexon.errors import InputError, closest
from nexon.formats.exports import (
    diann,
    fragpipe,
    gct,
    gdc_rppa,
    geo,
    h5ad,
    linkedomics,
    maxquant,
    olink_long,
    olink_wide,
    proteome_discoverer,
    somascan,
    spectronaut,
    tmt_integrator,
)
from nexon.formats.exports.export import Export
from nexon.formats.exports.titles import Header
from nexon.formats.header import is_worded
from nexon.formats.page import File, Page
from nexon.messages import listing, warn


class Reader(Protocol):
    TOOL: str

    def recognise(self, header: Header) -> bool:
        """Whether this row, one of a file's first, is the tool's header or its opening mark."""

    def read(self, header: Header) -> Export:
        """Read the file that has this row."""


#: By the value of the setting `tool`. Formats that open with a mark come first, then the more particular.
READERS: dict[str, Reader] = {
    "somascan": somascan,
    "gct": gct,
    "geo": geo,
    "gdc": gdc_rppa,
    "olink_wide": olink_wide,
    "olink_long": olink_long,
    "spectronaut": spectronaut,
    "tmt_integrator": tmt_integrator,
    "diann": diann,
    "maxquant": maxquant,
    "fragpipe": fragpipe,
    "proteome_discoverer": proteome_discoverer,
    "linkedomics": linkedomics,
}
TOOLS = ("auto", "plain", *READERS, "anndata")

_WHOLE_FILES = {"hdf5": "anndata", "folder": "gdc", "tar": "gdc"}


def _headers(page: Page) -> Iterator[Header]:
    """The rows that may be a header."""
    if (given := page.format.header_row) is not None and given not in dict(page.top):
        return
    for line, cells in page.top:
        if is_worded(cells) or len(cells) < 12:
            yield Header(page, line, ["", *cells] if _lacks_corner(page, line, cells) else cells)


def _lacks_corner(page: Page, line: int, titles: list[str]) -> bool:
    """R's write.table gives the column of row names no title."""
    below = [cells for other, cells in page.top if other > line]
    wider = len(titles) > 2 and all(len(cells) == len(titles) + 1 for cells in below)
    return wider and len({cells[0] for cells in below}) == len(below) > 1 and any(row[-1] for row in below)


def _find(page: Page, readers: list[Reader]) -> tuple[Reader, Header] | None:
    found = ((reader, header) for header in _headers(page) for reader in readers if reader.recognise(header))
    return next(found, None)


def read_export(file: File) -> Export | None:
    """The file as its tool means it, or None for a plain table."""
    tool, setting = file.format.tool or "auto", file.format.setting("tool")
    if tool not in TOOLS:
        guess = closest(tool, TOOLS)
        others = f'The closest is "{guess}"' if guess else f"There are {listing(TOOLS, 20)}"
        raise InputError(f'There is no tool "{tool}". {others}; correct {setting}.')
    if own := _WHOLE_FILES.get(file.kind):
        if tool not in ("auto", own):
            raise InputError(f"{file.path} is not a table, and so no file of {tool}. Correct {setting}.")
        return h5ad.read(file) if own == "anndata" else gdc_rppa.read_download(file)
    if tool == "anndata":
        raise InputError(f"{file.path} is not an HDF5 file, and so not AnnData. Correct {setting}.")
    if tool == "plain":
        return None
    readers = list(READERS.values()) if tool == "auto" else [READERS[tool]]
    found = [match for page in file.pages if (match := _find(page, readers))]
    if not found and tool != "auto":
        page = file.pages[0]
        if not page.top:
            raise InputError(f"{file.path} is empty. Export or copy it again.")
        given = [row for row in page.top if row[0] == file.format.header_row]
        line, cells = given[0] if given else max(page.top[:5], key=lambda row: sum(map(bool, row[1])))
        found = [(readers[0], Header(page, line, cells))]
    if not found:
        if file.format.quantity is not None:
            raise InputError(
                f"{file.path} is read as a plain table, which has one quantity. Remove "
                f"{file.format.setting('quantity')}, or name the tool that wrote it with {setting}."
            )
        return None
    (reader, header), *rest = found
    if rest:
        warn(
            f"{header.page.name} was read, but {rest[0][1].page.name} would fit too. "
            f"Choose with {file.format.setting('sheet')}."
        )
    return reader.read(header)
