"""The format of result tables: UTF-8 TSV in which users' names stay text."""

import re
from collections.abc import Collection

import pandas as pd

from nexon.files import PathLike, write_text

#: Columns that hold names, however much their values look like numbers.
TEXT_COLUMNS = frozenset(
    {"sample", "level", "feature", "feature1", "feature2", "genes", "reason", "pattern", "term"}
    | {"leading_genes", "claim", "paper", "here", "message", "cohort"}
    | {"where", "stratum", "subject"}
)

# A spreadsheet runs such a cell as a formula unless an apostrophe precedes it. A negative number is safe.
_FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?$)'*[=+\-@\t\r]")


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def format_table(table: pd.DataFrame) -> str:
    """The text of a result table."""
    guarded = table.copy(deep=False)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        changed = {cell: _guard(cell) for cell in table[column].dropna().unique() if _guard(cell) != cell}
        if changed:
            guarded[column] = table[column].astype(object).replace(changed)
    guarded.columns = pd.Index([_guard(column) for column in table.columns])
    return guarded.to_csv(sep="\t", index=False, lineterminator="\n", float_format="%.8g")


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a result table, whole or not at all."""
    write_text(format_table(table), path)


def read_table(path: PathLike, text: Collection[str] = ()) -> pd.DataFrame:
    """Read what `write_table` wrote. `text` names further columns that must not become numbers."""
    names = TEXT_COLUMNS.union(text)
    columns = pd.read_csv(path, sep="\t", nrows=0).columns
    table = pd.read_csv(
        path,
        sep="\t",
        dtype=dict.fromkeys(names, str),
        keep_default_na=False,
        na_values={column: [""] for column in columns if column not in names},
    )
    for column in names.intersection(columns):
        changed = {cell: _unguard(cell) for cell in table[column].unique() if _unguard(cell) != cell}
        if changed:
            table[column] = table[column].replace(changed)
    return table.rename(columns=_unguard)
