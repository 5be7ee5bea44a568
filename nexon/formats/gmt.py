"""Gene sets in the GMT format: on each line a name, a description and the genes, separated by tabs."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from nexon.errors import InputError
from nexon.files import PathLike, write_text
from nexon.formats.lines import numbered_lines
from nexon.formats.text import open_text
from nexon.limits import MAX_GENE_SETS, MAX_PROTEINS, MAX_SET_MEMBERS, MAX_TABLE_BYTES

GeneSets = dict[str, list[str]]

# Some Enrichr libraries give each gene a weight: "TP53,1.0".
_WEIGHT = re.compile(r",\s*-?\d+(\.\d+)?([eE][-+]?\d+)?$")


def read_gene_sets(paths: Iterable[PathLike]) -> GeneSets:
    """Pool the sets of GMT files. A different set under a name that is taken gets a number: "name (2)"."""
    sets: GeneSets = {}
    versions: dict[str, set[tuple[str, ...]]] = {}
    # One text for each gene, however many sets have it.
    known: dict[str, str] = {}
    members = 0
    for path in paths:
        for name, listed in _read_gmt(path):
            genes = tuple(known.setdefault(gene, gene) for gene in listed)
            if genes in (taken := versions.setdefault(name, set())):
                continue
            taken.add(genes)
            members += len(genes)
            _check_count(path, len(sets) + 1, MAX_GENE_SETS, "gene sets")
            _check_count(path, members, MAX_SET_MEMBERS, "members in all their sets")
            _check_count(path, len(known), MAX_PROTEINS, "different genes")
            number = len(taken)
            while (own := name if number == 1 else f"{name} ({number})") in sets:
                number += 1
            sets[own] = list(genes)
    return sets


def _check_count(path: PathLike, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"With {path}, the files of `gsea.gene_sets` pass the limit of {limit:,} {what}. "
            "Keep only the collections that you mean to test."
        )


def _read_gmt(path: PathLike) -> Iterator[tuple[str, list[str]]]:
    found = False
    with open_text(path, limit=MAX_TABLE_BYTES) as text:
        for number, line in numbered_lines(text, path):
            name, *others = cells = [_unquote(cell) for cell in line.split("\t")]
            genes = {_WEIGHT.sub("", cell) for cell in others[1:]} - {""}
            if name.startswith("#") or not genes:
                # A title or a set without genes does no harm. A set that lost its tabs would vanish unseen.
                if found and len(cells) == 1 and len(name.split()) > 2 and not name.startswith("#"):
                    raise InputError(
                        f"{path}, line {number}: it has no tabs. Separate the set's name, its description "
                        "and its genes with tabs, or start the line with # if it is a comment."
                    )
                continue
            if not name:
                raise InputError(f"{path}, line {number}: the set has no name. Put one in the first column.")
            found = True
            yield name, sorted(genes)
    if not found:
        raise InputError(
            f"{path} holds no gene sets. Each line of a GMT file has a name, a description and then the "
            "genes, all separated by tabs. Save it that way, or correct `gsea.gene_sets`."
        )


def _unquote(cell: str) -> str:
    """A cell's text, with plain spaces. GMT has no quoting, but a spreadsheet adds its own."""
    cell = " ".join(cell.split())
    return cell[1:-1].replace('""', '"').strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def write_gene_sets(sets: GeneSets, path: PathLike) -> None:
    """Keep sets that have been read and checked, as JSON."""
    write_text(json.dumps(sets, sort_keys=True), path)


def load_gene_sets(path: PathLike) -> GeneSets:
    """Read what `write_gene_sets` wrote."""
    return json.loads(Path(path).read_text(encoding="utf-8"))
