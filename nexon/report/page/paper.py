"""The index from each table and figure of the paper to the file that stands for it here."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nexon.report.page.render import inline_picture, render
from nexon.tables import read_table

#: Longer tables are only linked.
_MOST_ROWS = 40


def paper_index(items: Sequence[Sequence[str]], files: Sequence[str], folder: Path) -> pd.DataFrame:
    """`items` has each file's place in the paper, and its content. Paths are given from `folder`."""
    table = pd.DataFrame(items, columns=["item", "content"])
    return table.assign(file=[Path(os.path.relpath(file, folder)).as_posix() for file in files])


def paper_page(
    index: pd.DataFrame, folder: Path, simulation: Mapping[str, Any], cohorts: Sequence[str]
) -> str:
    """The index, and after it each figure and each short table."""
    entries = []
    for row in index.to_dict("records"):
        path = folder / row["file"]
        table = read_table(path) if path.suffix == ".tsv" else None
        entries.append(
            row
            | {
                "picture": inline_picture(path) if path.suffix == ".png" else None,
                "table": _as_text(table) if table is not None and 0 < len(table) <= _MOST_ROWS else None,
            }
        )
    return render("paper.html", entries=entries, simulation=simulation, cohorts=cohorts, data={"tables": {}})


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    return table.map(
        lambda cell: "" if pd.isna(cell) else f"{cell:.3g}" if isinstance(cell, float) else str(cell)
    )
