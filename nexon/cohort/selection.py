"""Which samples are used and in which level, with a reason for each that is not."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.identifiers import SAMPLE_TYPES
from nexon.cohort.levels import Cuts, Levels, spell
from nexon.cohort.study import Column, Study
from nexon.errors import InputError
from nexon.limits import MIN_LEVEL_SIZE
from nexon.messages import listing, warn


class Ledger:
    """Samples or features, and why some are left out. The first reason stands."""

    def __init__(self, count: int) -> None:
        self.reasons = [""] * count

    @property
    def kept(self) -> list[int]:
        return [index for index, reason in enumerate(self.reasons) if not reason]

    def drop(self, reasons: Iterable[str]) -> None:
        """Take one reason for each that is still kept; an empty one keeps it."""
        for index, reason in zip(self.kept, reasons, strict=True):
            self.reasons[index] = reason

    def summary(self, most: int = 6) -> str:
        counts = Counter(filter(None, self.reasons)).most_common()
        return "; ".join(f"{reason} ({count:,})" for reason, count in counts[:most]) + (
            "; ..." if counts[most:] else ""
        )


@dataclass(frozen=True, eq=False)
class Selection:
    ledger: Ledger  #: of the expression table's samples
    level: NDArray[np.int64]  #: for each of them; only that of a kept sample has a meaning
    names: list[str]  #: of the levels


def select_samples(study: Study) -> Selection:
    design, samples = study.design, study.expression.samples
    ledger = Ledger(len(samples))
    if design.sample_types is not None:
        wanted = (None, *design.sample_types)
        ledger.drop(
            "" if sample.sample_type in wanted else _type_reason(sample.barcode[1]) for sample in samples
        )
    offered = len(ledger.kept)
    ledger.drop("" if study.rows[sample] else "not in the sample table" for sample in ledger.kept)
    if len(ledger.kept) < 0.8 * offered:
        unknown = [sample.text for sample, rows in zip(samples, study.rows, strict=True) if not rows]
        warn(
            f"{len(unknown):,} samples of {study.expression.name} are not in "
            f"{study.table.sheet.name}: {listing(unknown, 3)}."
        )
    for name, values in design.subset.items():
        allowed = Levels([(name, values)], design.where)
        column = study.column(name, ledger.kept, "subset")
        ledger.drop(
            f'{column.title} is "{cell}", not in `subset`' if allowed.find(cell) is None else ""
            for cell in column.cells
        )
    ledger.drop(
        "no measurements" if np.isnan(study.expression.values[sample]).all() else "" for sample in ledger.kept
    )
    for name in design.prepare.confounders:
        column = study.column(name, ledger.kept, "prepare.confounders")
        ledger.drop(f"{column.title} is missing" if gap else "" for gap in column.missing())
    if not ledger.kept:
        raise InputError(
            f"{study.expression.name}: every sample is left out: {ledger.summary()}. Check that it holds "
            f"numbers, and `sample_types`, `subset` and `prepare.confounders` for "
            f'cohort "{design.name}".'
        )
    column = study.column(design.covariate, ledger.kept, "covariate")
    names, found = _cut(study, column) if design.cuts or design.quantiles else _look_up(study, column)
    level = np.zeros(len(samples), dtype=np.int64)
    level[ledger.kept] = [index or 0 for index in found]
    gaps = np.isnan(column.numbers().values) if design.cuts or design.quantiles else column.missing()
    ledger.drop(
        ""
        if index is not None
        else f"{column.title} is missing"
        if gap
        else f'{column.title} is "{cell}", in no level'
        for index, cell, gap in zip(found, column.cells, gaps, strict=True)
    )
    return Selection(ledger, level, names)


def _type_reason(code: str) -> str:
    return (
        f"TCGA sample type {code}"
        + (f" ({SAMPLE_TYPES[code]})" if code in SAMPLE_TYPES else "")
        + ", not in `sample_types`"
    )


def _look_up(study: Study, column: Column) -> tuple[list[str], list[int | None]]:
    levels = Levels(study.design.levels, study.design.where)
    counts = Counter(column.cells)
    found = {cell: levels.find(cell) for cell in counts}
    if near := sorted(cell for cell in counts if levels.is_unlisted_sub_stage(cell)):
        warn(
            f"{sum(counts[cell] for cell in near):,} samples with {listing(near)} are left out, since "
            "`levels` lists exactly what each level takes. To take a stage with all its sub-stages, "
            'write it as in "III*".'
        )
    return levels.names, [found[cell] for cell in column.cells]


def _cut(study: Study, column: Column) -> tuple[list[str], list[int | None]]:
    design, numbers = study.design, column.numbers()
    known = numbers.values[~np.isnan(numbers.values)]
    if numbers.text.any() or not len(known):
        first = int(numbers.text.argmax())
        raise InputError(
            f'{column.places[first]}: "{column.cells[first]}" is not a finite number, so the covariate '
            f"cannot be cut. Correct it, list it under {column.sheet.format.setting('missing')}, "
            "or use `levels` alone."
        )
    if design.quantiles:
        cuts = Cuts.at_quantiles(known, design.quantiles, f'{column.sheet.name}, column "{column.title}"')
    else:
        cuts = Cuts(design.cuts or ())
    names = [spell(name) for name, _ in design.levels] or cuts.names
    return names, [None if np.isnan(value) else cuts.find(value) for value in numbers.values]


def check_level_sizes(study: Study, selection: Selection) -> None:
    sizes = np.bincount(selection.level[selection.ledger.kept], minlength=len(selection.names))
    if sizes.min() >= MIN_LEVEL_SIZE:
        return
    design, smallest = study.design, int(sizes.argmin())
    counts = ", ".join(f"{name}: {size:,}" for name, size in zip(selection.names, sizes, strict=True))
    left_out = f" Left out: {summary}." if (summary := selection.ledger.summary()) else ""
    way_out = "Correct or remove it in `levels`, or merge it with a neighbour"
    if design.cuts or design.quantiles:
        way_out = f"Change `{'cuts' if design.cuts else 'quantiles'}`"
    raise InputError(
        f'{study.table.sheet.name}, column "{design.covariate}": level "{selection.names[smallest]}" has '
        f"{sizes[smallest] or 'no'} sample{'s' * (int(sizes[smallest]) != 1)}, and each needs at "
        f'least {MIN_LEVEL_SIZE} ({counts}).{left_out} {way_out}, for cohort "{design.name}".'
    )
