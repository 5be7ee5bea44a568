"""LinkedOmics' matrices (.cct). Only the corner "attrib_name" tells one from a plain table."""

from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.grid import Grid
from nexon.formats.exports.scale import UNDECLARED
from nexon.formats.exports.titles import Header
from nexon.formats.header import is_worded, squash

TOOL = "LinkedOmics"


def recognise(header: Header) -> bool:
    # Its table of samples has the same corner, above words.
    below = [cells[1:] for line, cells in header.page.top if line > header.line]
    return squash(header.titles[0]) == "attribname" and not any(map(is_worded, below))


def read(header: Header) -> Export:
    page = header.page
    titled = {at: title for at, title in enumerate(header.titles) if at and title}
    samples, notes = header.without(titled, header.holds_words)
    block = Grid(header, list(samples), [0]).read()
    return finish(
        page.name,
        page.format,
        tool=TOOL,
        quantity="the matrix",
        scale=UNDECLARED,
        samples=Samples(list(samples.values())),
        features=Features(block.texts[0]),
        values=block.values.T,
        notes=notes,
    )
