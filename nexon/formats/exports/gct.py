"""GCT 1.2 and 1.3, as GenePattern, Morpheus, CMap and CPTAC write them."""

import re
from itertools import islice

from nexon.errors import InputError
from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.grid import Grid
from nexon.formats.exports.scale import UNDECLARED
from nexon.formats.exports.titles import Header
from nexon.formats.header import is_gene_title
from nexon.formats.sheet import tidy
from nexon.formats.sizes import check_cells

TOOL = "GCT"

_SYMBOL = re.compile(r"[A-Z][A-Za-z0-9.-]{0,14}")
_CMAP_MISSING = "-666"


def recognise(header: Header) -> bool:
    return bool(re.fullmatch(r"#1[.,][23]", header.titles[0])) and not any(header.titles[1:])


def read(marker: Header) -> Export:
    page = marker.page
    rows = ((line, cells) for line, row in page.rows() if line > marker.line and any(cells := tidy(row)))
    counts = " ".join(next(rows, (0, []))[1]).split()
    if len(counts) not in (2, 4) or not all(cell.isdecimal() and len(cell) < 12 for cell in counts):
        raise InputError(
            f"{page.name} is read as a GCT file, but its second line does not count its features and "
            f"samples. Export it again, or correct {page.format.setting('tool')}."
        )
    height, width, side, top = map(int, counts if len(counts) == 4 else [*counts, "1", "0"])
    check_cells(page.name, height + top, width)
    line, titles = next(rows, (0, []))
    found = max((at for at, title in enumerate(titles) if title), default=0) - side
    _check_count(page.name, "samples", width, found)
    columns = range(1 + side, 1 + side + width)
    annotations = {}
    for number, cells in islice(rows, top):
        padded = (cells + [""] * len(titles))[columns.start : columns.stop]
        line, annotations[cells[0]] = number, ["" if cell == _CMAP_MISSING else cell for cell in padded]
    header = Header(page, line, [titles[0] or "id", *titles[1:]])
    named = header.chosen("feature_column", TOOL, header.titles[0])
    genes = next((at for at in range(1, 1 + side) if is_gene_title(titles[at])), None)
    description = header.find("Description") if side else None
    block = Grid(header, columns, [named, genes, description]).read()
    _check_count(page.name, "features", height, len(block.lines))
    symbols = ["" if cell == _CMAP_MISSING else cell for cell in block.text(genes)]
    # Version 1.2 has one free column, which often holds the symbols.
    if genes is None and _are_symbols(block.text(description)):
        symbols = block.text(description)
    return finish(
        page.name,
        page.format,
        tool=TOOL,
        quantity="the matrix",
        scale=UNDECLARED,
        samples=Samples([titles[at] for at in columns], annotations=annotations),
        features=Features(block.texts[named], genes=symbols if any(symbols) else ()),
        values=block.values.T,
    )


def _are_symbols(cells: list[str]) -> bool:
    symbols = {cell for cell in cells if _SYMBOL.fullmatch(cell) and (cell.isupper() or len(cell) < 8)}
    return len(symbols) > max(1, 0.7 * len(cells))


def _check_count(file: str, what: str, declared: int, found: int) -> None:
    if found != declared:
        raise InputError(
            f"{file} declares {declared:,} {what} on its second line, and has {max(found, 0):,}: it is cut "
            "short, or was edited. Copy it again, or correct that line."
        )
