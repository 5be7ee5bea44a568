"""Read STRING's text files: links in its plain, detailed, full or website format, and protein names."""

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
from nexon.formats.lines import numbered_lines, read_line
from nexon.formats.text import open_text
from nexon.limits import MAX_LINKS_BYTES, MAX_PROTEINS, MAX_TABLE_BYTES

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

# The full links keep apart the evidence that was transferred from other species.
_TRANSFERRED = {
    f"{name}_transferred": "experimental" if name == "experiments" else name
    for name in ("neighborhood", "coexpression", "experiments", "database", "textmining")
}
_PRIOR = 0.041  # STRING's chance that two proteins picked at random interact, which every score includes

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
_LONGEST_QUOTED = 1 << 16  # the csv module refuses a much longer cell
_HEADER_WITHIN = 100  # lines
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
    elif quoted and '"' in line and len(line) < _LONGEST_QUOTED:
        cells = next(csv.reader([line], delimiter=delimiter))
    else:
        cells = line.split(delimiter)
    return [cell.strip().strip('"') for cell in cells]


def _read_header(
    text: TextIO, path: PathLike, wanted: Sequence[str], enough: Callable[[set[str]], bool]
) -> _Layout | None:
    """Read on to the first line that has `enough` of the `wanted` columns."""
    for number in range(1, _HEADER_WITHIN + 1):
        line = read_line(text, path, number)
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
    with open_text(path, limit=MAX_LINKS_BYTES) as text:
        wanted = (*ENDS, *CHANNELS, *_TRANSFERRED)
        if not (layout := _read_header(text, path, wanted, lambda found: found > set(ENDS))):
            raise InputError(
                f"{path} has no header of STRING links in its first {_HEADER_WITHIN} lines. It needs the "
                "columns protein1, protein2 and combined_score, or node1 and node2 as in the website's "
                "export. Add the header, or correct `string.links`."
            )
        lines = layout.line
        while block := text.read(_BLOCK):
            breaks = block.count("\n")
            block += read_line(text, path, lines + breaks + 1)
            table = _parse_clean(block, layout)
            yield _join_transferred(_parse_lines(block, layout, path, lines + 1) if table is None else table)
            lines += breaks + 1


def _join_transferred(table: pa.Table) -> pa.Table:
    """Give each channel the score that it has in the detailed links, by STRING's rule for joining two."""
    columns = dict(zip(table.column_names, table.columns, strict=True))
    for name in filter(columns.__contains__, _TRANSFERRED):
        moved = columns.pop(name).to_numpy()
        own = columns[channel].to_numpy() if (channel := _TRANSFERRED[name]) in columns else 0 * moved
        higher = np.maximum(own, moved)
        best = BEST_SCORE if higher.max(initial=0) > 1 else 1
        both = 1 - (1 - own / best) * (1 - moved / best) / (1 - _PRIOR)
        joined = np.maximum(higher, np.round(BEST_SCORE * both) * (best / BEST_SCORE))
        columns[channel] = pa.array(joined, pa.float32())
    return pa.table(columns)


def check_protein_count(count: int, path: PathLike) -> None:
    if count > MAX_PROTEINS:
        raise InputError(
            f"{path} names more than the limit of {MAX_PROTEINS:,} proteins. If it is STRING's file for all "
            "species, take that of your own, whose name starts with the taxon (9606 for human)."
        )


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
    with open_text(path, limit=MAX_TABLE_BYTES) as text:
        if layout := _read_header(text, path, _INFO, lambda found: len(found) == len(_INFO)):
            protein, gene = layout.columns.values()
            for _, line in numbered_lines(text, path, layout.line + 1):
                # STRING quotes nothing, and its annotations hold stray quotation marks.
                row = _split(line, layout.delimiter, quoted=layout.delimiter != "\t")
                if len(row) > max(protein, gene) and row[protein] and row[gene]:
                    names[row[protein]] = row[gene]
                    check_protein_count(len(names), path)
    if not names:
        raise InputError(
            f"{path} names no proteins: it needs the columns string_protein_id and preferred_name. "
            "Set `string.info` to the species' protein.info file."
        )
    return names
