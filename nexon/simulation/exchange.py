"""The files between the study's stages. A method reads a data table, and writes an edge table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.analysis.edges import pair_names
from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.cells import read_numbers
from nexon.formats.header import Table, read_columns
from nexon.formats.sheet import Format
from nexon.formats.text import open_text
from nexon.model.estimate import Array

_KEYS = ("level", "feature1", "feature2")
_NUMBERS = ("ppi", "score", "partial_correlation", "beta", "change", "seconds")
_FLAGS = ("converged", "failed")
_TRUTH = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}
_WAY_OUT = "see the edge table's columns in docs/how-to/extend.md"


@dataclass(frozen=True, eq=False)
class Findings:
    """What a method found. Arrays are (A, pairs), over the upper triangle by rows. None was not reported."""

    edge: NDArray[np.bool_]
    ppi: Array | None = None
    score: Array | None = None  #: ranks the pairs where there is no PPI
    partial_correlation: Array | None = None
    beta: Array | None = None
    change: Array | None = None  #: ranks the pairs by how surely they differ between the first and last level
    seconds: float | None = None
    converged: bool | None = None
    failed: bool | None = None  #: it broke down, and there is nothing to score


def feature_names(count: int) -> list[str]:
    return [f"F{number}" for number in range(1, count + 1)]


def data_table(groups: list[Array]) -> pd.DataFrame:
    """One row per sample: its level, from 1, and its features."""
    table = pd.DataFrame(np.vstack(groups).round(5), columns=feature_names(groups[0].shape[1]))
    level = np.repeat(np.arange(1, len(groups) + 1), [len(group) for group in groups])
    return pd.concat([pd.Series(level, name="level"), table], axis=1)


def read_data(path: PathLike) -> list[Array]:
    table = pd.read_csv(path, sep="\t", index_col="level")
    return [np.ascontiguousarray(group, dtype=float) for _, group in table.groupby("level")]


def findings_table(findings: Findings, features: int) -> pd.DataFrame:
    """One row per level and pair, unless there is nothing to say of it."""
    levels, pairs = findings.edge.shape
    first, second = np.tile(np.triu_indices(features, 1), levels)
    given = {
        name: np.broadcast_to(values, (levels, pairs)).ravel()
        for name, values in vars(findings).items()
        if values is not None
    }
    level = np.repeat(np.arange(1, levels + 1), pairs)
    table = pd.DataFrame({"level": level, **pair_names(feature_names(features), first, second), **given})
    # The first row always stays, to carry the time and the outcome.
    telling = table.drop(columns=[*_KEYS, *_FLAGS, "seconds"], errors="ignore").any(axis=1)
    return table[telling | (table.index == 0)]


def read_findings(path: PathLike, levels: int, features: int) -> Findings:
    """Read an edge table. A pair without a row is no edge, and ranks below every pair that has one."""
    shape = (levels, features * (features - 1) // 2)
    if _is_header_alone(path):
        return Findings(np.zeros(shape, dtype=bool))
    table = read_columns(path, Format("simulation.methods"), _KEYS, _WAY_OUT)
    level = _look_up(table, "level", {str(a + 1): a for a in range(levels)}, f"a level from 1 to {levels}")
    names = {name.casefold(): index for index, name in enumerate(feature_names(features))}
    ends = [_look_up(table, key, names, f"a feature from F1 to F{features}") for key in _KEYS[1:]]
    low, high = np.sort(ends, axis=0)
    pair = low * (2 * features - low - 1) // 2 + high - low - 1
    # A whole matrix in long form has the diagonal, and each pair twice.
    rows = np.flatnonzero(low < high)
    place = level[rows], pair[rows]

    def spread(name: str, values: NDArray, rest: float) -> NDArray:
        result = np.full(shape, rest, dtype=values.dtype)
        result[place] = values[rows]
        if len(clash := rows[~np.isclose(result[place], values[rows], rtol=1e-4)]):
            raise InputError(
                f"{table.place(clash[0], table.require(name, _WAY_OUT))}: a later row gives this level "
                "and pair another value. Write each pair once a level."
            )
        return result

    marked = table.find("edge") is not None
    edge = _look_up(table, "edge", _TRUTH, "True or False") if marked else np.ones(len(level))
    given = {name: _numbers(table, name) for name in _NUMBERS if table.find(name) is not None}
    seconds = given.pop("seconds", None)
    converged, failed = (
        None if table.find(name) is None else _look_up(table, name, _TRUTH, "True or False")
        for name in _FLAGS
    )
    return Findings(
        edge=spread("edge", edge.astype(bool), False),
        seconds=None if seconds is None else float(seconds.max()),
        converged=None if converged is None else bool(converged.all()),
        failed=None if failed is None else bool(failed.any()),
        **{name: spread(name, values, -np.inf if name == "score" else 0) for name, values in given.items()},
    )


def _is_header_alone(path: PathLike) -> bool:
    """That is how a method says that it found nothing."""
    with open_text(path) as stream:
        header = stream.readline().casefold()
        return all(key in header for key in _KEYS) and not any(line.strip() for line in stream)


def _look_up(
    table: Table, name: str, meanings: dict[str, int] | dict[str, bool], wanted: str
) -> NDArray[np.int64]:
    column = table.require(name, _WAY_OUT)
    codes, cells = pd.factorize(table.cells[:, column].astype(object))
    values = np.array([meanings.get(cell.casefold().removesuffix(".0"), -1) for cell in cells], dtype=int)[
        codes
    ]
    _refuse(table, column, values < 0, wanted)
    return values


def _numbers(table: Table, name: str) -> Array:
    column = table.require(name, _WAY_OUT)
    values = read_numbers(
        table.cells[:, [column]], table.sheet, lambda row, _: table.place(row, column)
    ).values[:, 0]
    _refuse(table, column, np.isnan(values), "a number")
    if name == "ppi":
        _refuse(table, column, np.abs(values - 0.5) > 0.5 + 1e-9, "a probability")
    return values


def _refuse(table: Table, column: int, wrong: NDArray[np.bool_], wanted: str) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f'{table.place(row, column)}: "{table.cells[row, column]}" is not {wanted}. '
            f"Correct the method that wrote it; {_WAY_OUT}."
        )
