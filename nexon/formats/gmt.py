"""Gene sets in the GMT format: on each line a name, a description and the genes, separated by tabs."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from nexon.errors import InputError
from nexon.files import PathLike, write_text
from nexon.formats.text import open_text

GeneSets = dict[str, list[str]]

# Some Enrichr libraries give each gene a weight: "TP53,1.0".
_WEIGHT = re.compile(r",\s*-?\d+(\.\d+)?([eE][-+]?\d+)?$")


def read_gene_sets(paths: Iterable[PathLike]) -> GeneSets:
    """Pool the sets of GMT files. A different set under a name that is taken gets a number: "name (2)"."""
    sets: GeneSets = {}
    for path in paths:
        for name, genes in _read_gmt(path):
            for number in count(1):
                if sets.setdefault(name if number == 1 else f"{name} ({number})", genes) == genes:
                    break
    return sets


def _read_gmt(path: PathLike) -> Iterator[tuple[str, list[str]]]:
    found = False
    with open_text(path) as text:
        for number, line in enumerate(text, start=1):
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
