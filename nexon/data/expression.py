"""The expression table as samples by features, with its annotations set apart and its names made unique."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from nexon.data.cells import Numbers, read_numbers
from nexon.data.grid import Cells
from nexon.data.identifiers import Identifier, canonical, identify
from nexon.data.matching import Match, is_counter
from nexon.data.table import Table, is_worded, listing, squash
from nexon.errors import InputError, NexonWarning
from nexon.model.estimate import Array

# Titles, squashed, of columns that hold numbers but no measurements. None is a gene's symbol.
_ANNOTATION = re.compile(
    r"(set|batch|plate|run|entrez|entrezgene|gene|sample|patient|subject)(id|no|number)|batch|plate|entrez|age|bmi"
    r"|(tumou?r)?purity|chr(om(osome)?)?|start|end|length|unnamed\d+"
)
_GENE_TITLE = re.compile(r"(pg)?genes?(names?|symbols?)?|(hugo|hgnc)?symbols?")
_FEATURE_TITLE = re.compile(
    r"(feature|antibody|protein|analyte|metabolite)s?(ids?|names?)?|id|name|compositeelementref"
)


@dataclass(frozen=True, eq=False)
class Expression:
    name: str  #: the file
    samples: list[Identifier]
    features: list[str]  #: unique
    typed: list[str]  #: the features as the file names them
    genes: dict[str, str]  #: by feature, if the table has a column of genes
    values: Array  #: (samples, features); NaN where missing
    annotations: dict[str, list[str]]  #: what the table says about each sample, beside the measurements


def read_expression(match: Match, not_features: Collection[str] = (), keep_order: bool = False) -> Expression:
    """Read the numbers. `not_features` names columns that are known to be annotations."""
    table, format = match.table, match.table.grid.format
    labels = table.header if match.id_column is None else table.cells[:, match.id_column].tolist()
    identifiers = [identify(label) for label in labels]
    known = np.array([bool(match.index.find(name)) for name in identifiers])
    declared = {squash(str(name)) for name in (*not_features, *(format.annotations or ()))}
    genes: list[str] = []
    if match.id_column is None:
        taken = _feature_column(table, np.flatnonzero(~known).tolist())
        cells, typed = table.cells.T, table.cells[:, taken].tolist()
        for column in np.flatnonzero(~known):
            if column != taken and _GENE_TITLE.fullmatch(squash(table.header[column])):
                genes = table.cells[:, column].tolist()
        aside = [squash(label) in declared or bool(_ANNOTATION.fullmatch(squash(label))) for label in labels]
        aside[taken] = True
    else:
        cells, typed = table.cells, list(table.header)
        typed[match.id_column] = ""
        aside = [False] * len(labels)

    def place(sample: int, feature: int) -> str:
        row, column = (feature, sample) if match.id_column is None else (sample, feature)
        return table.place(row, column)

    _check_declared(table, labels + typed)
    numbers = read_numbers(cells, table.grid, place)
    measured = ~np.isnan(numbers.values)
    # What the sample table does not know is a sample if it looks like one, and otherwise a note.
    numeric = measured.sum(axis=1) > numbers.text.sum(axis=1)
    rows = np.flatnonzero(known | (numeric & ~np.array(aside) & np.array([bool(label) for label in labels])))
    named = np.array([bool(name) for name in typed])
    described = _find_annotations(
        numbers, known, typed, declared, guess=format.annotations is None, name=table.grid.name
    )
    columns = np.flatnonzero(named & ~described)
    _refuse_text(cells, numbers.text & known[:, None] & (named & ~described), place, table, labels, typed)
    _warn_of_gaps(table, match, measured[known][:, ~named], np.flatnonzero(~named))

    rows = _distinct_samples(match, identifiers, rows.tolist(), numbers.values[:, columns])
    by_name = sorted(rows, key=lambda row: canonical(labels[row]))
    names = _distinct_features(table.grid.name, typed, columns.tolist(), numbers.values[by_name])
    order = sorted(names) if keep_order else sorted(names, key=lambda column: canonical(names[column]))
    rows = rows if keep_order else by_name
    return Expression(
        name=table.grid.name,
        samples=[identifiers[row] for row in rows],
        features=[names[column] for column in order],
        typed=[typed[column] for column in order],
        genes={names[column]: genes[column] for column in order} if genes else {},
        values=numbers.values[np.ix_(rows, np.array(order, dtype=int))],
        annotations={
            typed[column]: cells[rows, column].tolist() for column in np.flatnonzero(named & described)
        },
    )


def _feature_column(table: Table, candidates: list[int]) -> int:
    """Of the columns that are no samples, the one that best tells the rows apart."""
    format = table.grid.format
    if format.feature_column is not None:
        return table.require(format.feature_column, f"set {format.setting('feature_column')}")

    def merit(column: int) -> tuple[bool, bool, bool, bool, int]:
        names, title = table.cells[:, column].tolist(), squash(table.header[column])
        return (
            len(set(names) - {""}) > 0.8 * len(names) and not is_counter(table, column) and is_worded(names),
            not is_counter(table, column),
            not title or bool(_FEATURE_TITLE.fullmatch(title)),
            bool(_GENE_TITLE.fullmatch(title)),
            -column,
        )

    filled = [column for column in candidates if (table.cells[:, column] != "").any()]
    if not filled:
        raise InputError(f"{table.grid.name} has no column of feature names. Add one, before the samples.")
    return max(filled, key=merit)


def _check_declared(table: Table, names: list[str]) -> None:
    if declared := table.grid.format.annotations:
        present = {squash(name) for name in names + table.header}
        for name in declared:
            if squash(str(name)) not in present:
                table.require(str(name), f"correct {table.grid.format.setting('annotations')}")


def _find_annotations(
    numbers: Numbers, known: np.ndarray, typed: list[str], declared: set[str], guess: bool, name: str
) -> np.ndarray:
    """Which features describe the samples: words, well-known titles, and whole numbers among fractions."""
    values, text = numbers.values[known], numbers.text[known]
    count = (~np.isnan(values)).sum(axis=0)
    fractional = (np.abs(values - np.round(values)) > 0).any(axis=0)
    titles = [squash(title) for title in typed]
    found = (~fractional & (text.sum(axis=0) > count)) | np.array([title in declared for title in titles])
    if guess:
        found |= np.array([bool(_ANNOTATION.fullmatch(title)) for title in titles])
        varies = np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)
        rest = ~found & varies & np.array([bool(title) for title in typed])
        whole = rest & ~fractional & (count > len(values) / 2)
        if whole.any() and whole.sum() <= max(1, 0.1 * rest.sum()) and rest.sum() > 2:
            found |= whole
            warnings.warn(
                f"{name}: {listing(sorted(np.array(typed)[whole]))} held only whole numbers, unlike the measurements, "
                "and was taken for an annotation. If that is wrong, list the true annotations (or none) "
                "as `expression_format: {annotations: [...]}`.",
                NexonWarning,
                stacklevel=2,
            )
    return found


def _refuse_text(
    cells: Cells,
    bad: np.ndarray,
    place: Callable[[int, int], str],
    table: Table,
    samples: list[str],
    features: list[str],
) -> None:
    if not bad.any():
        return
    sample, feature = np.argwhere(bad)[0]
    cell, format = cells[sample, feature], table.grid.format
    if re.fullmatch(r"[+−-]?(inf(inity)?|∞|[\d.,]+e\+?\d+)", cell, re.IGNORECASE):
        cause = "is infinite, or too large to work with. The log of zero gives this: make it a missing value"
    else:
        cause = "is not a number. Correct it"
    others = f" {bad.sum() - 1:,} more cells are not numbers." if bad.sum() > 1 else ""
    raise InputError(
        f'{place(sample, feature)}: {listing([cell])} ("{features[feature]}" of sample "{samples[sample]}") {cause}, '
        f'or list it under {format.setting("missing")}. If "{features[feature]}" is no measurement, '
        f"list that under {format.setting('annotations')}.{others}"
    )


def _warn_of_gaps(table: Table, match: Match, measured: np.ndarray, nameless: np.ndarray) -> None:
    """Warn of numbers without a feature name, and of rows that end early."""
    lost = nameless[measured.any(axis=0)].tolist()
    if match.id_column is None:
        places = [table.grid.row_name(table.lines[row]) for row in lost]
    else:
        places = [
            f"column {column + 1}"
            for column in lost
            if column != match.id_column and not is_counter(table, column)
        ]
    if places:
        message = (
            f"{table.grid.name}: {len(places):,} features have no name and were left out, first {places[0]}."
        )
        warnings.warn(message, NexonWarning, stacklevel=2)
    if table.short.any():
        warnings.warn(
            f"{table.grid.name}: {table.short.sum():,} rows have fewer cells than the header, first "
            f"{table.grid.row_name(table.lines[table.short][0])}. Their last values count as missing; "
            "check that the file is complete.",
            NexonWarning,
            stacklevel=2,
        )


def _distinct_samples(
    match: Match, identifiers: list[Identifier], rows: list[int], values: Array
) -> list[int]:
    """Keep one of each set of copies, and refuse copies that differ."""
    table = match.table
    first: dict[object, int] = {}
    copies = []
    for row in sorted(rows, key=lambda row: identifiers[row].text):
        name = identifiers[row]
        found = match.index.find(name)
        original = first.setdefault((name.key, *found) if found else name.text, row)
        if original == row:
            continue
        if found and not np.array_equal(values[original], values[row], equal_nan=True):
            places = [
                f"column {at + 1}" if match.id_column is None else table.grid.row_name(table.lines[at])
                for at in sorted([original, row])
            ]
            raise InputError(
                f'{table.grid.name}: sample "{name.text}" is in {places[0]} and in {places[1]}, with different '
                "values. Remove one, or average them if they are replicates."
            )
        copies.append(name.text)
    if copies:
        message = f"{table.grid.name} repeats the samples {listing(dict.fromkeys(copies))}. Each counts once."
        warnings.warn(message, NexonWarning, stacklevel=2)
    return sorted(first.values())


def _distinct_features(file: str, typed: list[str], columns: list[int], values: Array) -> dict[int, str]:
    """A unique name for each column that is no exact copy. Values, not positions, order namesakes."""
    namesakes = defaultdict(list)
    for column in columns:
        namesakes[typed[column]].append(column)
    names = {}
    for name, group in namesakes.items():
        if len(group) > 1:
            by_content = {tuple(np.nan_to_num(values[:, column], nan=np.inf)): column for column in group}
            group = [by_content[content] for content in sorted(by_content)]
        names[group[0]], number = name, 2
        for column in group[1:]:
            while f"{name} ({number})" in namesakes:
                number += 1
            names[column], number = f"{name} ({number})", number + 1
    if repeated := sorted(name for name, group in namesakes.items() if len(group) > 1):
        warnings.warn(
            f"{file} repeats the features {listing(repeated)}. Exact copies count once, and the others are "
            'numbered: "(2)", "(3)".',
            NexonWarning,
            stacklevel=2,
        )
    return names
