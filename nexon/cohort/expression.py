"""The expression table as samples by features, with its annotations set apart and its names made unique."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.identifiers import Identifier, canonical, identify
from nexon.cohort.matching import Match, is_counter
from nexon.cohort.transforms import has_fractions, spread
from nexon.errors import InputError
from nexon.formats.cells import Numbers, read_numbers
from nexon.formats.exports.origin import Origin
from nexon.formats.header import Table, is_worded, squash, warn_of_code_page
from nexon.formats.sheet import Cells
from nexon.messages import listing, warn
from nexon.model.estimate import Array

Mask = NDArray[np.bool_]

# Titles, squashed, of rows and columns that hold numbers but no measurements. None is a gene's symbol.
_ANNOTATION = re.compile(
    r"(set|batch|plate|run|entrez|entrezgene|gene|sample|patient|subject)(id|no|number)|batch|plate|entrez"
    r"|age|bmi|(tumou?r)?purity|chr(om(osome)?)?|start|end|length|unnamed\d+"
    r"|(grand)?totals?|sum|mean|average|median"
)
_GENE_TITLE = re.compile(r"(pg)?genes?(names?|symbols?)?|(hugo|hgnc)?symbols?")
_FEATURE_TITLE = re.compile(
    r"(feature|antibody|protein|analyte|metabolite)s?(ids?|names?)?|id|name|compositeelementref"
)


def is_annotation(title: str) -> bool:
    return bool(_ANNOTATION.fullmatch(squash(title)))


@dataclass(frozen=True, eq=False)
class Expression:
    name: str  #: the file
    samples: list[Identifier]
    features: list[str]  #: unique
    typed: list[str]  #: the features as the file names them
    genes: list[str]  #: one cell for each feature, if the table has a column of genes
    suspect: list[bool]  #: which features seem to be annotations
    values: Array  #: (samples, features); NaN where missing
    annotations: dict[str, list[str]]  #: what the table says about each sample, beside the measurements
    origin: Origin | None = None  #: None for a plain table


class _Layout:
    """The table turned, if need be, so that each sample is a row. Some rows and columns are annotations."""

    def __init__(self, match: Match) -> None:
        self.table = table = match.table
        self.turned = match.id_column is None
        self.cells: Cells = table.cells.T if self.turned else table.cells
        labels = table.header if match.id_column is None else table.cells[:, match.id_column].tolist()
        self.samples = [identify(label) for label in labels]
        self.found = [match.index.find(sample) for sample in self.samples]
        self.known: Mask = np.array([bool(rows) for rows in self.found])
        self.genes: list[str] = []
        if self.turned:
            others = np.flatnonzero(~self.known).tolist()
            taken = _feature_column(table, others)
            self.features: list[str] = table.cells[:, taken].tolist()
            self.samples[taken] = identify("")
            for column in others:
                if column != taken and _GENE_TITLE.fullmatch(squash(labels[column])):
                    self.genes = table.cells[:, column].tolist()
        else:
            self.features = list(table.header)
        self.id_column = match.id_column

    def place(self, sample: int, feature: int) -> str:
        return self.table.place(feature, sample) if self.turned else self.table.place(sample, feature)

    def position(self, index: int, is_sample: bool) -> str:
        """Where a whole sample or feature is in the file."""
        in_column = is_sample == self.turned
        return f"column {index + 1}" if in_column else self.table.sheet.row_name(self.table.lines[index])


def read_expression(match: Match, not_features: Collection[str] = (), keep_order: bool = False) -> Expression:
    """Read the numbers. `not_features` names columns that are known to be annotations."""
    layout, sheet = _Layout(match), match.table.sheet
    typed, samples = layout.features, layout.samples
    declared = _declared_annotations(layout) | {squash(name) for name in not_features}
    numbers = read_numbers(layout.cells, sheet, layout.place)
    named = np.array([bool(name) and column != layout.id_column for column, name in enumerate(typed)])
    described, whole = _find_annotations(layout, numbers, named, declared)
    measurements = named & ~described
    _refuse_text(layout, numbers.text & layout.known[:, None] & measurements)
    _warn_of_gaps(layout, numbers, named)
    warn_of_code_page(sheet, typed + [sample.text for sample in samples])

    rows = _distinct_samples(
        layout, _find_samples(layout, numbers, declared), numbers.values[:, measurements]
    )
    by_name = sorted(rows, key=lambda row: canonical(samples[row].text))
    names = _distinct_features(layout, np.flatnonzero(measurements).tolist(), numbers.values[by_name])
    columns = sorted(names) if keep_order else sorted(names, key=lambda column: canonical(names[column]))
    rows = rows if keep_order else by_name
    return Expression(
        name=sheet.name,
        samples=[samples[row] for row in rows],
        features=[names[column] for column in columns],
        typed=[typed[column] for column in columns],
        genes=[layout.genes[column] for column in columns] if layout.genes else [],
        suspect=whole[columns].tolist(),
        values=numbers.values[rows][:, columns],
        annotations={
            typed[column]: layout.cells[rows, column].tolist() for column in np.flatnonzero(described | whole)
        },
    )


def _feature_column(table: Table, candidates: list[int]) -> int:
    """Of the columns that are no samples, the one that best tells the rows apart."""
    format = table.sheet.format
    if format.feature_column is not None:
        return table.require(format.feature_column, f"set {format.setting('feature_column')}")

    def merit(column: int) -> tuple[bool, bool, bool, bool, int]:
        names, title = table.cells[:, column].tolist(), squash(table.header[column])
        genes = bool(_GENE_TITLE.fullmatch(title))
        return (
            is_worded(names) and len(set(names) - {""}) > (0.1 if genes else 0.5) * len(names),
            not is_counter(table, column),
            not title or bool(_FEATURE_TITLE.fullmatch(title)),
            genes and len(set(names)) > 0.8 * len(names),
            -column,
        )

    filled = [column for column in candidates if (table.cells[:, column] != "").any()]
    if not filled:
        raise InputError(f"{table.sheet.name} has no column of feature names. Add one, before the samples.")
    return max(filled, key=merit)


def _declared_annotations(layout: _Layout) -> set[str]:
    format = layout.table.sheet.format
    present = {squash(name) for name in layout.features} if format.annotations else set()
    for name in map(str, format.annotations or ()):
        if squash(name) not in present:
            layout.table.require(name, f"correct {format.setting('annotations')}")
    return {squash(str(name)) for name in format.annotations or ()}


def _find_samples(layout: _Layout, numbers: Numbers, declared: set[str]) -> list[int]:
    """What the sample table does not know is a sample if it looks like one, and otherwise a note."""
    numeric = (~np.isnan(numbers.values)).sum(axis=1) > numbers.text.sum(axis=1)
    titles = [squash(sample.text) for sample in layout.samples]
    plausible = [
        bool(title) and title not in declared and not _ANNOTATION.fullmatch(title) for title in titles
    ]
    return np.flatnonzero(layout.known | (numeric & plausible)).tolist()


def _find_annotations(
    layout: _Layout, numbers: Numbers, named: Mask, declared: set[str]
) -> tuple[Mask, Mask]:
    """The columns that describe the samples, by their title or their words; and those that only seem to,
    since they hold whole numbers among columns of fractions.
    """
    sheet, values = layout.table.sheet, numbers.values[layout.known]
    count = (~np.isnan(values)).sum(axis=0)
    fractional = has_fractions(values)
    titles = [squash(title) for title in layout.features]
    guessed = ~fractional & (numbers.text[layout.known].sum(axis=0) > count)
    given = np.array([title in declared for title in titles])
    whole = np.zeros_like(given)
    if sheet.format.annotations is None:
        guessed |= np.array([bool(_ANNOTATION.fullmatch(title)) for title in titles])
        rest = named & ~guessed & ~given & (spread(values) > 0)
        whole = rest & ~fractional & (count > len(values) / 2)
        whole &= rest.sum() > 2 and whole.sum() <= np.clip(0.1 * rest.sum(), 1, 20)
    if len(doubtful := np.flatnonzero(whole | (named & guessed & ~given & (count > 0)))):
        warn(
            f"{sheet.name}: taken for annotations and not for features, by their name or since they hold "
            f"words or only whole numbers: {listing(sorted(layout.features[at] for at in doubtful), 20)}. "
            f"To decide yourself, list the annotations under {sheet.format.setting('annotations')}."
        )
    return named & (guessed | given), whole


def _refuse_text(layout: _Layout, bad: Mask) -> None:
    if not bad.any():
        return
    sample, feature = np.argwhere(bad)[0]
    cell, name, format = layout.cells[sample, feature], layout.features[feature], layout.table.sheet.format
    if re.fullmatch(r"[+−-]?(inf(inity)?|∞|[\d.,]+e\+?\d+)", cell, re.IGNORECASE):
        cause = "is infinite or too large, as the log of zero is. Make it a missing value"
    else:
        cause = "is not a number. Correct it"
    others = f" Further cells that are not numbers: {bad.sum() - 1:,}." if bad.sum() > 1 else ""
    raise InputError(
        f'{layout.place(sample, feature)}: {listing([cell])} ("{name}" of sample '
        f'"{layout.samples[sample].text}") {cause}, or list it under {format.setting("missing")}. '
        f'If "{name}" is no measurement, list that under {format.setting("annotations")}.{others}'
    )


def _warn_of_gaps(layout: _Layout, numbers: Numbers, named: Mask) -> None:
    """Warn of numbers without a feature name, and of rows that end early."""
    table = layout.table
    lost = np.flatnonzero(~named & ~np.isnan(numbers.values[layout.known]).all(axis=0)).tolist()
    if lost := [at for at in lost if layout.turned or not (at == layout.id_column or is_counter(table, at))]:
        warn(
            f"{table.sheet.name}: features without a name are left out ({len(lost):,}, the first in "
            f"{layout.position(lost[0], is_sample=False)})."
        )
    if table.short.any():
        warn(
            f"{table.sheet.name}: some rows have fewer cells than the header ({table.short.sum():,}, the "
            f"first on {table.sheet.row_name(table.lines[table.short][0])}). Their last values count as "
            "missing; check that the file is complete."
        )


def _distinct_samples(layout: _Layout, rows: list[int], values: Array) -> list[int]:
    """Keep one of each set of copies, and refuse copies that differ."""
    file = layout.table.sheet.name
    first: dict[object, int] = {}
    copies = []
    for row in sorted(rows, key=lambda row: layout.samples[row].text):
        sample, found = layout.samples[row], layout.found[row]
        original = first.setdefault((sample.key, *found) if found else sample.text, row)
        if original == row:
            continue
        if found and not np.array_equal(values[original], values[row], equal_nan=True):
            one, other = (layout.position(at, is_sample=True) for at in sorted([original, row]))
            raise InputError(
                f'{file}: sample "{sample.text}" is a duplicate, with different values in {one} and in '
                f"{other}. Remove one, or average them if they are replicates. A table with one row for "
                "each sample and feature must be pivoted, to one value in each cell."
            )
        copies.append(sample.text)
    if copies:
        warn(f"{file} repeats the samples {listing(dict.fromkeys(copies))}. Each counts once.")
    return sorted(first.values())


def _distinct_features(layout: _Layout, columns: list[int], values: Array) -> dict[int, str]:
    """A unique name for each column that is no exact copy. Values, not positions, order namesakes."""
    namesakes = defaultdict(list)
    for column in columns:
        namesakes[layout.features[column]].append(column)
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
        warn(
            f"{layout.table.sheet.name} repeats the features {listing(repeated)}. Exact copies count once, "
            'and the others are numbered: "(2)", "(3)".'
        )
    return names
