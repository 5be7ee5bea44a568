"""A compact index of a STRING links file. The text is read once; each cohort then looks up its own genes.

The index is a Parquet file of numbered ends and every channel's score, so it serves any threshold.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute, parquet

from nexon.errors import InputError
from nexon.files import PathLike, atomic
from nexon.formats.string_text import BEST_SCORE, ENDS, check_protein_count, link_blocks, read_protein_names
from nexon.progress import progress
from nexon.sources.catalogue import STRING_ID


@dataclass(frozen=True, eq=False)
class Interactions:
    """What STRING says of G genes."""

    linked: NDArray[np.bool_]  #: (G, G) symmetric: the pair's score reaches the threshold
    listed: NDArray[np.bool_]  #: (G,) the files have a protein of this name
    complete: bool  #: the files list every protein of the species, even those without a link


def index_links(links: PathLike, info: PathLike | None, path: PathLike) -> None:
    """Index `links` at `path`. `info` names its proteins; without it, they must be gene symbols already."""
    symbols = read_protein_names(info) if info else {}
    proteins = _Proteins(links)
    blocks = (proteins.number_ends(block) for block in link_blocks(links) if len(block))
    if (first := next(blocks, None)) is None:
        raise InputError(f"{links} has a header but no links. Export it again, or correct `string.links`.")
    _check_named(proteins.names.to_pylist(), symbols, links, info)
    fractions = large = False
    with (
        atomic(path) as scratch,
        parquet.ParquetWriter(scratch, first.schema, write_statistics=False) as writer,
        progress("Reading STRING links", unit="block") as tick,
    ):
        for block in chain([first], blocks):
            writer.write_table(block)
            for score in (column.to_numpy() for column in block.columns[len(ENDS) :]):
                large |= bool(score.max() > 1)
                fractions |= bool(np.any((score > 0) & (score < 1)))
            tick()
        if large and fractions:
            raise InputError(
                f"{links} has scores between 0 and 1 as well as above 1. Put them all on one scale: "
                f"from 0 to 1, or from 0 to {BEST_SCORE}."
            )
        about = {
            "source": str(links),
            "scale": 1 if large else BEST_SCORE,
            "genes": [symbols.get(name, name) for name in proteins.names.to_pylist()],
            "catalogue": sorted(set(symbols.values())),
        }
        writer.add_key_value_metadata({"nexon": json.dumps(about)})


class _Proteins:
    """Numbers proteins in the order in which they turn up."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.names = pa.array([], pa.string())

    def number_ends(self, block: pa.Table) -> pa.Table:
        for place, end in enumerate(ENDS):
            column = block[end].combine_chunks()
            names = compute.utf8_trim_whitespace(column.dictionary)
            self.names = pa.concat_arrays([self.names, names]).unique()
            check_protein_count(len(self.names), self.path)
            block = block.set_column(place, end, compute.index_in(names, self.names).take(column.indices))
        return block


def _check_named(names: list[str], symbols: dict[str, str], links: PathLike, info: PathLike | None) -> None:
    if all(re.fullmatch(STRING_ID, name) and name not in symbols for name in names):
        cause = f"{info} has none of them" if info else "no file gives their genes"
        raise InputError(
            f'{links} names its proteins like "{names[0]}", and {cause}. '
            "Set `string.info` to the protein.info file of the same species and release."
        )


def read_interactions(path: PathLike, genes: Sequence[str], channel: str, threshold: float) -> Interactions:
    """Look up `genes`, whatever their letter case. `threshold` is out of 1000."""
    with parquet.ParquetFile(path, pre_buffer=False) as index:
        about = json.loads(index.metadata.metadata[b"nexon"])
        if channel not in (channels := index.schema.names[len(ENDS) :]):
            raise InputError(
                f'{about["source"]} has no "{channel}" scores, only {", ".join(channels)}. Set '
                "`string.channel` to one of those, or `string.links` to STRING's detailed links."
            )
        places = {gene.upper(): place for place, gene in enumerate(genes)}
        # Every other gene goes to one spare row and column.
        place = np.array([places.get(gene.upper(), len(genes)) for gene in about["genes"]], np.int32)
        linked = np.zeros((len(genes) + 1, len(genes) + 1), dtype=bool)
        for group in range(index.num_row_groups):
            block = index.read_row_group(group, [*ENDS, channel], use_threads=False)
            one, other, score = (column.to_numpy() for column in block.columns)
            # In single precision, 0.9 is a little less than 900 thousandths.
            passes = score * about["scale"] >= threshold - 1e-3
            linked[place[one[passes]], place[other[passes]]] = True
    known = {gene.upper() for gene in chain(about["genes"], about["catalogue"])}
    return Interactions(
        linked=(linked | linked.T)[:-1, :-1],
        listed=np.array([gene.upper() in known for gene in genes], dtype=bool),
        complete=bool(about["catalogue"]),
    )
