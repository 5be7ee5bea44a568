"""The genes behind each feature: from the user's table, the table of RPPA antibodies, or the name itself."""

import re
from collections import defaultdict

from nexon.annotation.dates import warn_of_dates
from nexon.annotation.symbols import genes_from_names
from nexon.cohort.design import Design, Source
from nexon.cohort.expression import Expression
from nexon.cohort.identifiers import loose
from nexon.errors import InputError
from nexon.formats.cells import is_missing
from nexon.formats.exports.gdc_rppa import antibody_genes, is_antibody_table
from nexon.formats.exports.titles import Header
from nexon.formats.header import TOP, Table, find_header, first_that_fits, is_gene_title, split_header, squash
from nexon.formats.page import File
from nexon.formats.sheet import Sheet, read_sheets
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


def is_gene_table(file: File) -> bool:
    """Whether a file is GDC's table of antibodies, or has just the columns feature and gene."""
    if file.kind not in ("text", "workbook") or not (page := file.pages[0]).top:
        return False
    header = Header(page, *page.top[0])
    return is_antibody_table(header) or (
        len(header.titles) == 2 and header.has("feature") and header.has("gene")
    )


def _gene_columns(sheet: Sheet) -> tuple[Table, int, int]:
    """The table, with its columns of features and of genes: ours, GDC's antibodies, or a platform of GEO."""
    way_out = "the table of `genes` needs the columns feature and gene"
    top = {squash(cell) for cell in sheet.cells[:TOP, :8].ravel().tolist()}
    title = next((title for title in ("feature", "peptide_target", "ID") if squash(title) in top), "feature")
    table = split_header(sheet, find_header(sheet, title))
    features = table.find("feature")
    if features is None and (other := table.find(title)) is not None:
        # A platform's "Gene name" is often in words, where its "Gene symbol" is not.
        named = [at for at, name in enumerate(table.header) if is_gene_title(name) or name == "ORF"]
        if named:
            return table, other, max(named, key=lambda at: "symbol" in table.header[at].casefold())
    features = table.require("feature", way_out)
    genes = table.find("genes") if table.find("gene") is None else None
    return table, features, table.require("gene", way_out) if genes is None else genes


def read_gene_table(source: Source) -> dict[str, list[str]]:
    """Each feature's genes. Those of one cell keep their order, and the order of the rows means nothing."""
    table, features, column = first_that_fits(read_sheets(source.path, source.format), _gene_columns)
    cells = table.cells[:, column].tolist()
    if table.header[features] == "peptide_target":
        cells = list(map(antibody_genes, cells))
    dates = set(warn_of_dates(cells, table.sheet.name))
    genes: dict[str, list[str]] = defaultdict(list)
    split = _split_genes(["" if cell in dates else cell for cell in cells])
    for feature, found in sorted(zip(table.cells[:, features].tolist(), split, strict=True)):
        genes[feature] += found
    return {feature: list(dict.fromkeys(found)) for feature, found in genes.items()}


def own_genes(expression: Expression, feature_names: str = "auto") -> list[tuple[str, ...]]:
    """The genes that the expression table itself tells of, in a column or by the features' names."""
    if expression.origin and expression.genes and feature_names == "auto":
        return [tuple(filter(None, cell.split(";"))) for cell in expression.genes]
    dates = set(warn_of_dates(expression.typed, expression.name))
    guessed = genes_from_names(expression.typed, feature_names)
    genes = [() if name in dates else found for name, found in zip(expression.typed, guessed, strict=True)]
    if expression.genes:
        beside = _split_genes(expression.genes)
        genes = [tuple(given) or found for given, found in zip(beside, genes, strict=True)]
    return genes


def add_gene_table(
    expression: Expression, genes: list[tuple[str, ...]], source: Source
) -> list[tuple[str, ...]]:
    """Replace the `genes` of each feature that the user's table names."""
    table = read_gene_table(source)
    relaxed = {loose(feature): found for feature, found in table.items()}
    if not any(loose(name) in relaxed for name in expression.typed):
        raise InputError(
            f"{source.path} names none of the features of {expression.name}: it has "
            f"{listing(list(table)[:3])}, and they are {listing(expression.typed[:3])}. "
            "Use the same names in its column feature."
        )
    return [
        tuple(table.get(name, relaxed.get(loose(name), found)))
        for name, found in zip(expression.typed, genes, strict=True)
    ]


def map_genes(expression: Expression, design: Design, used: list[str]) -> list[tuple[str, ...]]:
    """The genes of each feature, with a warning of the `used` ones that have none."""
    genes = own_genes(expression, design.feature_names)
    if design.genes:
        genes = add_gene_table(expression, genes, design.genes)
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
