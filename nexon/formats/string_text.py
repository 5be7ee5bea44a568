"""Read STRING's text files: links in its plain, detailed or website format, and protein names."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO

import numpy as np
import pyarrow as pa
from pyarrow import compute
from pyarrow import csv as arrow_csv

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.text import open_text

ENDS = ("protein1", "protein2")
CHANNELS = (
    "combined_score",
    "experimental",
    "database",
    "coexpression",
    "textmining",
    "neighborhood",
    "fusion",
    "cooccurence",
)
BEST_SCORE = 1000

_INFO = ("string_protein_id", "preferred_name")
# What the website's export, the full links and release 11.0 call these columns.
_SYNONYMS = {
    "protein_external_id": "string_protein_id",
    "node1": "protein1",
    "node2": "protein2",
    "score": "combined_score",
    "experiments": "experimental",
    "experimentally_determined_interaction": "experimental",
    "database_annotated": "database",
    "automated_textmining": "textmining",
    "neighborhood_on_chromosome": "neighborhood",
    "gene_fusion": "fusion",
    "cooccurrence": "cooccurence",
    "phylogenetic_cooccurrence": "cooccurence",
}
_BLOCK = 1 << 23  # characters parsed at a time, which bounds the memory
_LONGEST_LINE = 1 << 16
_HEADER_WITHIN = 100  # lines
_LARGEST_FILE = 16 * 2**30  # bytes, unpacked; the human detailed links hold under 1 GB
_NAMES = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class _Layout:
    line: int  #: of the header, counted from 1
    delimiter: str
    header: list[str]
    columns: dict[str, int]  #: the position of each wanted column that the file has, in the order wanted


def _split(line: str, delimiter: str, quoted: bool = True) -> list[str]:
    if delimiter == " ":
        cells = line.split()
    elif quoted and '"' in line and len(line) < _LONGEST_LINE:
        cells = next(csv.reader([line], delimiter=delimiter))
    else:
        cells = line.split(delimiter)
    return [cell.strip().strip('"') for cell in cells]


def _read_header(text: TextIO, wanted: Sequence[str], enough: Callable[[set[str]], bool]) -> _Layout | None:
    """Read on to the first line that has `enough` of the `wanted` columns."""
    for number in range(1, _HEADER_WITHIN + 1):
        line = text.readline(_LONGEST_LINE)
        for delimiter in "\t;, ":
            header = _split(line, delimiter)
            names = [re.sub(r"[\s-]+", "_", cell.lstrip("# ").lower()) for cell in header]
            names = [_SYNONYMS.get(name, name) for name in names]
            columns = {name: names.index(name) for name in wanted if name in names}
            if enough(set(columns)):
                return _Layout(number, delimiter, header, columns)
    return None


def link_blocks(path: PathLike) -> Iterator[pa.Table]:
    """Stream a links file as tables of both ends, dictionary-encoded, and each channel's score as written."""
    with open_text(path, limit=_LARGEST_FILE) as text:
        if not (layout := _read_header(text, ENDS + CHANNELS, lambda found: found > set(ENDS))):
            raise InputError(
                f"{path} has no header of STRING links in its first {_HEADER_WITHIN} lines. It needs the "
                "columns protein1, protein2 and combined_score, or node1 and node2 as in the website's "
                "export. Add the header, or correct `string.links`."
            )
        lines = layout.line
        while block := text.read(_BLOCK):
            block += text.readline(_LONGEST_LINE)
            table = _parse_clean(block, layout)
            yield _parse_lines(block, layout, path, lines + 1) if table is None else table
            lines += block.count("\n")


def _parse_clean(block: str, layout: _Layout) -> pa.Table | None:
    """Parse at Arrow's speed; None if the block holds anything irregular."""
    types = {str(place): _NAMES if name in ENDS else pa.float32() for name, place in layout.columns.items()}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(block.encode()),
            arrow_csv.ReadOptions(
                column_names=[str(place) for place in range(len(layout.header))],
                use_threads=False,
                block_size=2 * _BLOCK,
            ),
            arrow_csv.ParseOptions(delimiter=layout.delimiter),
            arrow_csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=[]),
        )
    except pa.ArrowInvalid:
        return None
    table = table.rename_columns(list(layout.columns)).combine_chunks()
    # A stray quotation mark can swallow the lines after it.
    if not len(table) or ('"' in block and len(table) < block.strip().count("\n") + 1):
        return None
    names = pa.concat_arrays([table[end].chunk(0).dictionary for end in ENDS])
    if compute.any(compute.match_substring_regex(names, r"^\s*(#|$)")).as_py():
        return None
    scores = (table[name].to_numpy() for name in layout.columns if name not in ENDS)
    return table if all(np.all((score >= 0) & (score <= BEST_SCORE)) for score in scores) else None


def _parse_lines(block: str, layout: _Layout, path: PathLike, first: int) -> pa.Table:
    """Parse line by line: this passes over what is harmless, and can say where a fault is."""
    columns: dict[str, list[str | float]] = {name: [] for name in layout.columns}
    width = max(layout.columns.values()) + 1
    for number, line in enumerate(block.split("\n"), start=first):
        cells = _split(line, layout.delimiter)
        if not any(cells) or cells[0].startswith("#") or cells == layout.header:
            continue
        if len(cells) < width or any(cells[len(layout.header) :]):
            raise InputError(
                f"{path}, line {number:,}: it has {len(cells)} columns, and the header "
                f"{len(layout.header)}. Mend the line, or fetch the file again if it was cut short."
            )
        for name, place in layout.columns.items():
            value = (cells[place] or None) if name in ENDS else _score(cells[place])
            if value is None:
                wanted = "a protein's name" if name in ENDS else f"a score from 0 to 1 or to {BEST_SCORE}"
                raise InputError(
                    f'{path}, line {number:,}, column "{layout.header[place]}": "{cells[place][:40]}" is not '
                    f"{wanted}. Mend the line, or remove it."
                )
            columns[name].append(value)
    return pa.table({n: pa.array(v, _NAMES if n in ENDS else pa.float32()) for n, v in columns.items()})


def _score(cell: str) -> float | None:
    try:
        score = float(cell.replace(",", "."))
    except ValueError:
        return None
    return score if 0 <= score <= BEST_SCORE else None


def read_protein_names(path: PathLike) -> dict[str, str]:
    """The gene symbol of each STRING identifier in a protein.info file."""
    names: dict[str, str] = {}
    with open_text(path) as text:
        if layout := _read_header(text, _INFO, lambda found: len(found) == len(_INFO)):
            places = layout.columns.values()
            # STRING quotes nothing, and its annotations hold stray quotation marks.
            rows = (_split(line, layout.delimiter, quoted=layout.delimiter != "\t") for line in text)
            pairs = ([row[place] for place in places] for row in rows if len(row) > max(places))
            names = {protein: gene for protein, gene in pairs if protein and gene}
    if not names:
        raise InputError(
            f"{path} names no proteins: it needs the columns string_protein_id and preferred_name. "
            "Set `string.info` to the species' protein.info file."
        )
    return names
