"""The genes behind each feature: from the user's table, the table of RPPA antibodies, or the name itself."""

import re
from collections import defaultdict

from nexon.annotation.symbols import genes_from_names
from nexon.cohort.cautions import warn_of_dates
from nexon.cohort.design import Design, Source
from nexon.cohort.expression import Expression
from nexon.cohort.identifiers import loose
from nexon.errors import InputError
from nexon.formats.cells import is_missing
from nexon.formats.header import read_columns
from nexon.messages import listing, warn

_SEPARATOR = re.compile(r"\s*(?:///|[;,|\s])\s*")


def _split_genes(cells: list[str]) -> list[list[str]]:
    """The genes in each cell. A lone "NA" may be a gene, but several are R's missing values."""
    lone = sum(cell.upper() == "NA" for cell in cells) == 1
    return [
        []
        if is_missing(cell) and not (lone and cell.upper() == "NA")
        else list(filter(None, _SEPARATOR.split(cell)))
        for cell in cells
    ]


def read_gene_table(source: Source) -> dict[str, list[str]]:
    """Each feature's genes. Those of one cell keep their order, and the order of the rows means nothing."""
    way_out = "the table of `genes` needs the columns feature and gene"
    table = read_columns(source.path, source.format, ["feature"], way_out)
    column = table.find("genes") if table.find("gene") is None else None
    cells = table.cells[:, table.require("gene", way_out) if column is None else column].tolist()
    dates = set(warn_of_dates(cells, table.sheet.name))
    features = table.cells[:, table.require("feature", way_out)].tolist()
    genes: dict[str, list[str]] = defaultdict(list)
    rows = zip(features, _split_genes(["" if cell in dates else cell for cell in cells]), strict=True)
    for feature, found in sorted(rows):
        genes[feature] += found
    return {feature: list(dict.fromkeys(found)) for feature, found in genes.items()}


def map_genes(expression: Expression, design: Design, used: list[str]) -> list[tuple[str, ...]]:
    """The genes of each feature, with a warning of the `used` ones that have none."""
    dates = set(warn_of_dates(expression.typed, expression.name))
    guessed = genes_from_names(expression.typed, design.feature_names)
    genes = [() if name in dates else found for name, found in zip(expression.typed, guessed, strict=True)]
    if expression.genes:
        beside = _split_genes(expression.genes)
        genes = [tuple(given) or found for given, found in zip(beside, genes, strict=True)]
    if design.genes:
        table = read_gene_table(design.genes)
        relaxed = {loose(feature): found for feature, found in table.items()}
        if not any(loose(name) in relaxed for name in expression.typed):
            raise InputError(
                f"{design.genes.path} names none of the features of {expression.name}: it has "
                f"{listing(list(table)[:3])}, and they are {listing(expression.typed[:3])}. "
                "Use the same names in its column feature."
            )
        genes = [
            tuple(table.get(name, relaxed.get(loose(name), found)))
            for name, found in zip(expression.typed, genes, strict=True)
        ]
    by_feature = dict(zip(expression.features, genes, strict=True))
    unmapped = [feature for feature in used if not by_feature[feature]]
    if len(unmapped) == len(used):
        warn(
            f"No feature maps to a gene: {listing(unmapped, 3)} were not taken for gene symbols or "
            "antibodies. For STRING and GSEA, give a table of `genes`, or set `feature_names: symbols`."
        )
    elif unmapped:
        warn(
            f"No gene was found for {len(unmapped):,} of {len(used):,} features: {listing(unmapped)}. They "
            "are in the networks, but not in STRING validation or GSEA. A table of `genes` can add them."
        )
    return genes
