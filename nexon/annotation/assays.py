"""The genes behind the names that platforms give their assays, which are often aliases: OPG is TNFRSF11B."""

import re
from collections import defaultdict
from functools import cache
from importlib.resources import files

from nexon.annotation.symbols import antibody_genes
from nexon.formats.header import squash

# Olink gives these peptides no accession, or their own name as one.
_PEPTIDES = {"ntprobnp": ("NPPB",), "bnp": ("NPPB",)}
_ACCESSION = re.compile(r"[A-Z]\d[A-Z0-9]{3}\d(?![A-Z0-9])")
_SYMBOL = re.compile(r"[A-Z][A-Z0-9]*(?:orf\d+|-[A-Z0-9]+)?")
# From Explore on, Olink names its assays by gene.
_NAMED_BY_GENE = re.compile(r"OID[2-9]\d{4}")
_SITES = re.compile(r"(?:_p?[STY]\d+(?:[STY]\d+)*)+$")


@cache
def _human_genes() -> tuple[dict[str, str], dict[str, list[str]]]:
    """Each approved symbol by its squashed form, and each accession's genes."""
    lines = files("nexon.annotation").joinpath("human_genes.tsv").read_text(encoding="utf-8").splitlines()
    rows = [line.partition("\t")[::2] for line in lines if not line.startswith("#")][1:]
    by_accession = defaultdict(list)
    for gene, accessions in rows:
        for accession in accessions.split():
            by_accession[accession].append(gene)
    return {squash(gene): gene for gene, _ in rows}, dict(by_accession)


def approved_symbol(name: str) -> str | None:
    """The human gene whose symbol this is, but for case and hyphens."""
    return _human_genes()[0].get(squash(name))


def assay_genes(assay: str, uniprot: str, olink_id: str) -> tuple[str, ...]:
    """The genes of an Olink assay. Its accessions settle it: the assay "TF" is F3, not the gene TF."""
    parts = assay.split("_")
    if squash(assay) in _PEPTIDES:
        return _PEPTIDES[squash(assay)]
    if _NAMED_BY_GENE.fullmatch(olink_id) and all(map(_SYMBOL.fullmatch, parts)):
        return tuple(parts)
    settled = [gene for code in _ACCESSION.findall(uniprot) for gene in _human_genes()[1].get(code, ())]
    named = [symbol for part in parts if (symbol := approved_symbol(part))]
    if len(named) == len(parts) and (not settled or set(named) <= set(settled)):
        return tuple(named)
    # A read-through, such as TNFSF12-TNFSF13, shares the accession of its first gene.
    return tuple(gene for gene in dict.fromkeys(settled) if gene.rpartition("-")[0] not in settled)


def target_genes(target: str) -> tuple[str, ...]:
    """The genes of one of GDC's RPPA targets, for want of its table of antibodies."""
    symbol = approved_symbol(_SITES.sub("", target))
    return antibody_genes(target) or ((symbol,) if symbol else ())
