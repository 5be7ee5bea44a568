"""GEO's series matrices."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from nexon.errors import InputError
from nexon.formats.delimited import Row
from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.grid import Grid
from nexon.formats.exports.scale import UNDECLARED
from nexon.formats.exports.titles import Header
from nexon.formats.sheet import tidy
from nexon.messages import listing

TOOL = "GEO"

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"


def recognise(header: Header) -> bool:
    return header.titles[0].startswith(("!Series_", "!Sample_", _BEGIN))


def _cut_short(file: str, lacking: str) -> InputError:
    return InputError(
        f'{file} is read as a series matrix of GEO, but lacks the line "{lacking}": it is cut short, or of '
        "another kind. Download the series matrix again."
    )


def read_descriptions(rows: Iterator[Row]) -> dict[str, list[list[str]]]:
    """The lines about the samples, by their key. It takes `rows` up to the start of the table."""
    about = defaultdict(list)
    for _, cells in takewhile(lambda row: row[1][0] != _BEGIN, rows):
        if cells[0].startswith("!Sample_"):
            about[cells[0].removeprefix("!Sample_")].append(cells[1:])
    return about


def read(marker: Header) -> Export:
    page = marker.page
    rows = ((line, cells) for line, row in page.rows() if any(cells := tidy(row)))
    about = read_descriptions(rows)
    if (below := next(rows, None)) is None:
        raise _cut_short(page.name, _BEGIN)
    header = Header(page, *below)
    if header.titles[0] == _END or next(rows, (0, [""]))[1][0] == _END:
        raise InputError(
            f"{page.name} describes its samples but holds no values, as is usual for sequencing. Give the "
            "series' supplementary table as `expression`, and this file as `samples`."
        )
    columns = [at for at, title in enumerate(header.titles) if at and title]
    ended = []

    def is_past_end(cells: list[str]) -> bool:
        if cells[0].strip() == _END:
            ended.append(True)
        return cells[0].startswith("!")

    block = Grid(header, columns, [0], skip=is_past_end).read()
    if not ended:
        raise _cut_short(page.name, _END)
    names = [header.titles[at] for at in columns]
    described = describe_samples(about)
    if described.names and list(described.names) != names:
        raise InputError(
            f"{page.name}: its table's samples ({listing(names, 3)}) are not those that it describes above "
            f"({listing(described.names, 3)}). The file is mixed up; download it again."
        )
    platforms = sorted({cell for cells in about["platform_id"] for cell in cells if cell})
    return finish(
        page.name,
        page.format,
        tool=TOOL,
        quantity="VALUE",
        scale=UNDECLARED,
        samples=described if described.names else Samples(names),
        features=Features(block.texts[0]),
        values=block.values.T,
        notes=[
            f"The features are the probes of {', '.join(platforms) or 'the platform'}; unless they are gene "
            "symbols, give the platform's table as `genes`."
        ],
    )


def describe_samples(about: dict[str, list[list[str]]]) -> Samples:
    """The samples' characteristics. Each cell names its own, which may differ along a row."""
    names = [name for cells in about.get("geo_accession", [])[:1] for name in cells if name]

    def padded(cells: list[str]) -> list[str]:
        return (cells + [""] * len(names))[: len(names)]

    annotations: dict[str, list[str]] = defaultdict(lambda: [""] * len(names))
    for channel, suffix in (("ch1", ""), ("ch2", " (ch2)")):
        for number, cells in enumerate(about.get(f"characteristics_{channel}", []), 1):
            for at, cell in enumerate(padded(cells)):
                if cell:
                    key, colon, value = cell.partition(":")
                    title = (key.strip() if colon else f"characteristic {number}") + suffix
                    earlier = annotations[title][at]
                    annotations[title][at] = "; ".join(
                        filter(None, [earlier, (value if colon else key).strip()])
                    )
    if not annotations:
        annotations.update(
            {key: padded(about[key][0]) for key in ("title", "source_name_ch1") if about.get(key)}
        )
    return Samples(
        names, aliases=[padded(cells) for cells in about.get("title", [])], annotations=dict(annotations)
    )
