"""A tool's export as an expression table, joined to its sample table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nexon.annotation.assays import assay_genes, target_genes
from nexon.annotation.dates import warn_of_dates
from nexon.cohort.expression import Expression
from nexon.cohort.identifiers import Identifier, Index, canonical, identify
from nexon.cohort.matching import match_names
from nexon.formats.cells import is_missing
from nexon.formats.exports.export import Export
from nexon.formats.exports.registry import read_export
from nexon.formats.header import Table
from nexon.formats.page import File
from nexon.messages import listing


def _genes(export: Export) -> list[str]:
    """Each feature's gene symbols, joined by ";", if the file names any."""
    features = export.features
    if features.naming == "assays":
        found = map(assay_genes, features.genes, features.accessions, features.names)
    elif features.naming == "antibodies":
        found = map(target_genes, features.genes)
    else:
        dates = set(warn_of_dates(list(features.genes), export.name))
        cells = ("" if cell in dates or is_missing(cell) else cell for cell in features.genes)
        return [";".join(dict.fromkeys(re.findall(r"[^\s;,|/]+", cell))) for cell in cells]
    return [";".join(genes) for genes in found]


def as_expression(export: Export, keep_order: bool = True, names: Sequence[str] = ()) -> Expression:
    """`names` replace the samples' plain ones."""
    names, features, genes = names or export.samples.names, export.features, _genes(export)
    rows, columns = (
        list(range(len(axis))) if keep_order else sorted(range(len(axis)), key=lambda at: canonical(axis[at]))
        for axis in (names, features.names)
    )
    origin = export.origin
    if features.naming == "assays":
        unsettled = [assay for assay, gene in zip(features.genes, genes, strict=True) if not gene]
        note = "Assays are given their genes by name or by UniProt accession"
        note += f", but for {listing(unsettled, 30)}; a table of `genes` can add those." if unsettled else "."
        origin = replace(origin, notes=(*origin.notes, note))
    return Expression(
        name=export.name,
        samples=[identify(names[row]) for row in rows],
        features=[features.names[column] for column in columns],
        typed=[features.names[column] for column in columns],
        genes=[genes[column] for column in columns] if genes else [],
        suspect=[False] * len(columns),
        values=export.values if keep_order else export.values[np.ix_(rows, columns)],
        annotations={
            title: [cells[row] for row in rows] for title, cells in export.samples.annotations.items()
        },
        origin=origin,
    )


def join_export(
    file: File, export: Export, table: Table, covariate: int | None, keep_order: bool
) -> tuple[Expression, Index, list[Identifier]]:
    """The expression table, the index of the sample table, and what to look each sample up by.

    The sample table may use the plain names, the columns' whole titles, or one of the file's annotations.
    """
    samples = export.samples
    own = [samples.names, *(names for names in samples.aliases if _are_names(names))]
    others = {} if file.format.quantity else export.others
    described = [cells for cells in samples.annotations.values() if _are_names(cells)]
    chosen, index = match_names([*own, *others.values(), *described], export.name, table, covariate, len(own))
    if 0 <= chosen - len(own) < len(others):
        # Whole titles such as "iBAQ S1" choose the quantity too.
        file = File(file.path, replace(file.format, quantity=list(others)[chosen - len(own)]))
        return join_export(file, read_export(file) or export, table, covariate, keep_order)
    names = own[chosen] if chosen < len(own) else samples.names
    keys = dict(zip(names, [*own, *others.values(), *described][chosen], strict=True))
    expression = as_expression(export, keep_order, names)
    return expression, index, [identify(keys[sample.text]) for sample in expression.samples]


def _are_names(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)
