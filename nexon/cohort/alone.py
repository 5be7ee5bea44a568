"""One file, read with no sample table to say which of its rows or columns are the samples."""

import re

from nexon.annotation.assays import approved_symbol
from nexon.annotation.symbols import antibody_genes, is_accession
from nexon.cohort.exported import as_expression
from nexon.cohort.expression import Expression, is_annotation, read_expression
from nexon.cohort.identifiers import Index, identify
from nexon.cohort.matching import Match, identifier_column, is_counter
from nexon.formats.cells import is_missing, is_number
from nexon.formats.exports.registry import read_export
from nexon.formats.header import Table, UnfitError, first_that_fits, is_gene_title, squash
from nexon.formats.page import File
from nexon.formats.sample_tables import has_legend, portal_identifiers, sample_table
from nexon.formats.sheet import Sheet

_FEATURES = re.compile("gene|symbol|protein|feature|antibod|analyte|metabolite|probe|accession|element|idref")
_SAMPLES = re.compile("sample|patient|subject|participant|case|barcode|donor|mouse|animal")


def read_alone(file: File) -> Expression | Table:
    """The file's measurements, in its own order; or, if it only describes samples, their table."""
    if export := read_export(file):
        return as_expression(export)
    return first_that_fits(file.sheets, _read_sheet)


def _read_sheet(sheet: Sheet) -> Expression | Table:
    table, format = sample_table(sheet), sheet.format
    given = format.samples_in or ("rows" if format.id_column else format.feature_column and "columns")
    if has_legend(sheet) or portal_identifiers(table) is not None:
        return table
    probe = table.cells[:: 1 + len(table.cells) // 50].T.tolist()
    first = int(is_counter(table, 0) and len(probe) > 1 and not _is_numeric(probe[1]))
    numeric = [at for at in range(first + 1, len(probe)) if _is_numeric(probe[at])]
    measured = [at for at in numeric if not is_annotation(table.header[at])]
    way = given or _orientation(table, first, measured)
    fractional = [at for at in measured if re.search(r"[.,]\d*[1-9]", " ".join(probe[at]))]
    few = 2 * len(measured) < len(probe) - 1 or (len(fractional) < 2 and len(measured) <= 10)
    if not measured or (few and way != "columns" and not given):
        return table
    if way == "columns":
        match = Match(table, None, Index(table.header[at] for at in measured))
    elif way == "rows":
        column = identifier_column(table)
        match = Match(table, column, Index(table.cells[:, column].tolist()))
    else:
        raise UnfitError(
            f"{sheet.name} does not show whether its samples are in rows or in columns. Give the sample "
            f"table too, or set {format.setting('samples_in')} to rows or columns."
        )
    return read_expression(match, keep_order=True)


def _is_numeric(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def _orientation(table: Table, first: int, measured: list[int]) -> str | None:
    """Where the samples are: by names that are TCGA's or a gene's, or else by the title in the corner."""
    across = [table.header[at] for at in measured[:: 1 + len(measured) // 200]]
    down = table.cells[:: 1 + len(table.cells) // 200, first].tolist()

    def is_feature(name: str) -> bool:
        name = re.split(r"[;|]", name)[0]
        return bool(approved_symbol(name) or is_accession(name) or antibody_genes(name))

    def lean(names: list[str]) -> float:
        """From -1 for features to 1 for samples."""
        votes = [1 if identify(name).barcode or name[:3] == "GSM" else -is_feature(name) for name in names]
        return sum(votes) / max(len(votes), 1)

    if abs(difference := lean(across) - lean(down)) > 0.5:
        return "columns" if difference > 0 else "rows"
    corner = table.header[first]
    if is_gene_title(corner) or _FEATURES.search(squash(corner)):
        return "columns"
    return "rows" if _SAMPLES.search(squash(corner)) else None
