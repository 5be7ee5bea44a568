"""The genes that a feature's name tells of, as an RPPA antibody or a gene symbol."""

import re
from collections import Counter
from functools import cache
from importlib.resources import files

from nexon.formats.header import squash

# Xena ends a name with the antibody's host and validation status, as in "-R-V".
_HOST = re.compile(r"[-._][RMGT][-._](?:[VCEQ]|QC|NA)(?:[-._]\w+)?$", re.IGNORECASE)
# A one-digit site needs a longer name before it, or the gene PRPS1 would be a form of PR.
_SITES = re.compile(r"(?:p[sty]\d\d+|(?<=...)p[sty]\d)(?:p?[sty]\d+)*$")
_GREEK = str.maketrans({"α": "alpha", "β": "beta", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "κ": "k"})
# Antibodies whose usual name is also the symbol of another gene.
_FALSE_FRIENDS = frozenset({"pdk1", "taz", "ttf1", "scd1", "cox2"})

_SUFFIX = re.compile(r"(?:[-_.:](?:p?[STY]\d+[sty]?)+)+$|(?:\|| \()\d+\)?$", re.IGNORECASE)
_SYMBOL = re.compile(r"[A-Z][A-Z0-9]{0,11}(?:-[A-Z0-9]{1,5})?", re.IGNORECASE | re.ASCII)
# UniProt's accessions, and those of Ensembl, HMDB, KEGG and the like.
_ACCESSION = re.compile(
    r"(?:[OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){2})(?:-\d+)?|(?!LOC|LINC|GM)[A-Z]+\d{5,}",
    re.IGNORECASE,
)
_NUMBERED = re.compile(
    r"([a-fh-z]|var(?:iable)?|feat(?:ure)?|prot(?:ein)?|col(?:umn)?|met(?:abolite)?|node|peak|probe|marker|analyte|ab|id|sim)\d+"
)


@cache
def antibodies() -> dict[str, tuple[str, ...]]:
    """The genes of each RPPA target, by its name without case and punctuation."""
    lines = files("nexon.annotation").joinpath("antibodies.tsv").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")][1:]
    return {squash(name): tuple(genes.split()) for genes, names in rows for name in names.split(", ")}


def _target(name: str) -> str | None:
    """The entry of the antibody table for a name in Xena's, TCPA's or cBioPortal's style."""
    antibody = name.rpartition("|")[2].translate(_GREEK)
    for spelling in (antibody, _HOST.sub("", antibody)):
        key = re.sub(r"^x(?=\d)", "", squash(spelling))
        for candidate in (key, _SITES.sub("", key)):
            if candidate in antibodies():
                return candidate
    return None


def antibody_genes(name: str) -> tuple[str, ...]:
    return antibodies()[target] if (target := _target(name)) else ()


def is_accession(name: str) -> bool:
    return bool(_ACCESSION.fullmatch(name))


def _symbols(name: str) -> tuple[str, ...]:
    """The symbols in a name such as "TP53", "TP53|7157", "AKT1_pS473", "HBA1;HBA2" or "AKT1 AKT2|Akt"."""
    stem = _SUFFIX.sub("", _HOST.sub("", name))
    parts = stem.partition("|")[0].split() if "|" in stem else re.split(r"\s*(?:;|///)\s*", stem)
    proper = all(_SYMBOL.fullmatch(part) and not _ACCESSION.fullmatch(part) for part in parts)
    return tuple(dict.fromkeys(parts)) if proper else ()


def _is_typical(symbol: str) -> bool:
    """Most symbols hold a digit or are short, and most names of metabolites do neither."""
    return len(symbol) <= 5 or any(map(str.isdigit, symbol)) or (symbol.isupper() and len(symbol) == 6)


def kind_of_names(names: list[str]) -> str:
    """Judge the names together: "P53" is an antibody among antibodies, and a mere number among P1 to P100."""
    stems = Counter(match[1] for name in names if (match := _NUMBERED.fullmatch(squash(name))))
    if stems and max(stems.values()) > max(1, len(names) / 2):
        return "other"
    targets = [
        (name, target) for name in names if (target := _target(name)) and squash(name) not in _FALSE_FRIENDS
    ]
    unlike_symbols = sum(squash(name) != antibodies()[target][0].casefold() for name, target in targets)
    if unlike_symbols > len(names) / 4:
        return "antibodies"
    typical = sum(bool(found := _symbols(name)) and _is_typical(found[0]) for name in names)
    return "symbols" if typical >= len(names) / 2 else "other"


def genes_from_names(names: list[str], kind: str = "auto") -> list[tuple[str, ...]]:
    """The genes that the names alone tell of. Only names that are declared symbols are taken unquestioned."""
    if kind == "symbols":
        return [_symbols(name) or (name,) for name in names]
    kind = kind_of_names(names) if kind == "auto" else kind
    capitals = 2 * sum(name.isupper() for name in names) > len(names)

    def among_antibodies(name: str) -> tuple[str, ...]:
        symbols = _symbols(name)
        return antibody_genes(name) or (symbols if "|" in name or all(map(_is_typical, symbols)) else ())

    def among_symbols(name: str) -> tuple[str, ...]:
        if not (symbols := _symbols(name)):
            return antibody_genes(name)
        if capitals and not all(symbol.isupper() or _is_typical(symbol) for symbol in symbols):
            return ()
        return tuple(gene for symbol in symbols for gene in _approved(symbol))

    if kind == "other":
        return [() for _ in names]
    return [among_antibodies(name) if kind == "antibodies" else among_symbols(name) for name in names]


def _approved(symbol: str) -> tuple[str, ...]:
    """The genes behind a well-known alias, such as HER2; any other symbol as it is."""
    genes = () if squash(symbol) in _FALSE_FRIENDS else antibodies().get(squash(symbol), ())
    if genes and genes != (symbol.upper(),):
        return genes
    return (symbol.upper() if symbol.islower() else symbol,)
