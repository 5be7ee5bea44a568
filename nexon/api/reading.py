"""`nexon.read`: a file as the workflow reads it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from nexon.cohort.alone import read_alone
from nexon.cohort.design import Source
from nexon.cohort.expression import Expression
from nexon.cohort.gene_mapping import add_gene_table, is_gene_table, own_genes, read_gene_table
from nexon.cohort.matching import identifier_column
from nexon.cohort.study import join_tables
from nexon.errors import InputError, closest
from nexon.files import PathLike
from nexon.formats.cells import is_number
from nexon.formats.header import Table
from nexon.formats.page import File
from nexon.formats.settings import Format
from nexon.messages import listing, warn

_BLANK = frozenset({"", "na", "n/a", "nan", "null", "'--", "--", "[not available]"})
_CHOICES = {"samples_in": ("rows", "columns"), "decimal": (".", ",")}


def _nothing_left_out() -> pd.DataFrame:
    return pd.DataFrame(columns=["kind", "name", "reason"])


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """What a file holds. A table of samples has only `annotations`, and a table of genes only `genes`."""

    values: pd.DataFrame  #: samples by features, as stored (not logged); NaN where missing
    genes: pd.Series  #: each feature's gene symbols, joined by ";"; empty if it has none
    annotations: pd.DataFrame  #: samples by columns
    tool: str | None = None  #: None for a plain table
    quantity: str | None = None
    linear: bool | None = None  #: whether an export's values are raw intensities, and so need a log
    notes: tuple[str, ...] = ()  #: each choice that was made, as a sentence
    left_out: pd.DataFrame = field(default_factory=_nothing_left_out)  #: decoys, contaminants and controls

    def __repr__(self) -> str:
        samples, features = self.values.shape
        counts = f"{samples:,} samples, {features:,} features, {self.annotations.shape[1]:,} annotations"
        return "\n".join([f"Reading of {self.tool or 'a table'}: {counts}", *self.notes])


def read(
    path: PathLike, samples: PathLike | None = None, genes: PathLike | None = None, **settings: Any
) -> Reading:
    """Read a tool's export, a plain table, a table of samples or a folder from GDC, told by its content.

    `samples` is a sample table, whose columns join the annotations, and `genes` a table of genes. `settings`
    are the keys of the config's `expression_format`, such as `tool`, `quantity`, `missing` and `samples_in`.
    """
    format = _format(settings)
    file = File(path, format)
    if samples is not None:
        expression, table, rows = join_tables(
            Source(path, format), Source(samples, Format("")), keep_order=True
        )
        described = _by_sample(table, rows)
    elif is_gene_table(file):
        return _genes_only(Source(path, format))
    elif isinstance(found := read_alone(file), Table):
        return _samples_only(found)
    else:
        expression, described = found, {}
    return _reading(expression, described, None if genes is None else Source(genes, Format("")))


def _format(settings: dict[str, Any]) -> Format:
    known = [entry.name for entry in fields(Format) if entry.name != "key"]
    for name, value in settings.items():
        if name not in known:
            guess = closest(name, known)
            others = f'The closest is "{guess}"' if guess else f"There are {listing(known, 20)}"
            raise InputError(f'`nexon.read` has no setting "{name}". {others}.')
        if value is not None and value not in _CHOICES.get(name, [value]):
            raise InputError(f"`{name}` is {value!r}. Give one of {listing(_CHOICES[name])}.")
    lists: dict[str, Any] = {
        name: [value] if isinstance(value, str | int | float) else list(value)
        for name in ("missing", "annotations")
        if (value := settings.get(name)) is not None
    }
    return Format("", **{name: value for name, value in (settings | lists).items() if value is not None})


def _reading(expression: Expression, described: Mapping[str, list[str]], table: Source | None) -> Reading:
    origin, genes = expression.origin, own_genes(expression)
    genes = genes if table is None else add_gene_table(expression, genes, table)
    kept = [at for at, suspect in enumerate(expression.suspect) if not suspect]
    samples = pd.Index([sample.text for sample in expression.samples], name="sample")
    features = pd.Index([expression.features[at] for at in kept], name="feature")
    values = expression.values if len(kept) == len(expression.features) else expression.values[:, kept]
    tables = (
        pd.DataFrame(values, samples, features, copy=False),
        pd.Series([";".join(genes[at]) for at in kept], features, name="genes", dtype=str),
        _frame({**expression.annotations, **described}, samples),
    )
    if origin is None:
        return Reading(*tables)
    if origin.tool in ("Olink", "GDC RPPA") and (lacking := features[tables[1] == ""]).size:
        warn(f"No gene was found for {listing(lacking, 10)}. A table of `genes` can add them.")
    dropped = {"feature": origin.dropped_features, "sample": origin.dropped_samples}
    rows = [(kind, entry.name, entry.reason) for kind, entries in dropped.items() for entry in entries]
    left_out = pd.DataFrame(rows, columns=_nothing_left_out().columns)
    return Reading(*tables, origin.tool, origin.quantity, origin.linear, origin.notes, left_out)


def _by_sample(table: Table, rows: Sequence[Sequence[int]]) -> dict[str, list[str]]:
    """Each column's cell for each sample. Where its rows differ, as GDC's treatments do, " | " joins them."""

    def merged(cells: list[str], own: Sequence[int]) -> str:
        return " | ".join(dict.fromkeys(cells[row] for row in own if cells[row].casefold() not in _BLANK))

    every = enumerate(zip(table.header, table.cells.T.tolist(), strict=True), 1)
    columns = {title or f"column {at}": cells for at, (title, cells) in every if title or any(cells)}
    return {title: [merged(cells, own) for own in rows] for title, cells in columns.items()}


def _frame(columns: Mapping[str, Sequence[str]], samples: pd.Index) -> pd.DataFrame:
    def typed(cells: Sequence[str]) -> Any:
        column = pd.Series([np.nan if cell.casefold() in _BLANK else cell for cell in cells], samples, object)
        # A code such as 007 is no number.
        if all(is_number(cell) and not re.match(r"0\d", cell) for cell in column.dropna()):
            numbers = pd.to_numeric(column, errors="coerce")
            if numbers.isna().equals(column.isna()):
                return numbers
        return column.infer_objects()

    return pd.DataFrame({title: typed(cells) for title, cells in columns.items()}, index=samples)


def _samples_only(table: Table) -> Reading:
    column = identifier_column(table)
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.cells[:, column].tolist()):
        if name:
            rows.setdefault(name, []).append(row)
    samples, described = pd.Index(list(rows), name="sample"), _by_sample(table, list(rows.values()))
    if column == 0:
        del described[next(iter(described))]
    return Reading(
        pd.DataFrame(index=samples), pd.Series(name="genes", dtype=str), _frame(described, samples)
    )


def _genes_only(source: Source) -> Reading:
    genes = {feature: ";".join(found) for feature, found in read_gene_table(source).items()}
    series = pd.Series(genes, name="genes", dtype=str).rename_axis("feature")
    return Reading(pd.DataFrame(columns=series.index, dtype=float), series, pd.DataFrame())
