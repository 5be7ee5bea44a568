"""Which samples are used and in which level, with a reason for each that is not."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.categories import SLIPS, Spellings, gaps
from nexon.cohort.cautions import losses
from nexon.cohort.cautions.losses import LARGE_UNLEVELLED, Loss
from nexon.cohort.identifiers import SAMPLE_TYPES
from nexon.cohort.ledger import Journal, Ledger
from nexon.cohort.levels import Cuts, Levels, is_genotype, spell
from nexon.cohort.study import Column, Study
from nexon.errors import InputError
from nexon.formats.cells import is_number
from nexon.limits import MIN_LEVEL_SIZE
from nexon.messages import listing


@dataclass(frozen=True, eq=False)
class Selection:
    ledger: Ledger  #: of the expression table's samples
    level: NDArray[np.int64]  #: for each of them; only that of a kept sample has a meaning
    names: list[str]  #: of the levels


def select_samples(study: Study, journal: Journal) -> Selection:
    design, samples = study.design, study.expression.samples
    ledger = Ledger(len(samples))
    everyone = _names(study, range(len(samples)))
    ledger.exclude(everyone, design.exclude_samples, "exclude_samples", design.where, study.expression.name)
    if design.sample_types is not None:
        wanted = (None, *design.sample_types)
        ledger.drop(
            "" if samples[at].sample_type in wanted else _type_reason(samples[at].barcode[1])
            for at in ledger.kept
        )
    unknown = _names(study, (sample for sample in ledger.kept if not study.rows[sample]))
    cause = f"they are not in {study.table.sheet.name}: {listing(unknown, 3)}"
    journal.losses.append(Loss(unknown, cause, "Check that both files name them alike.", LARGE_UNLEVELLED))
    ledger.drop("" if study.rows[sample] else "not in the sample table" for sample in ledger.kept)
    for name in design.subset:
        _take_subset(study, name, ledger, journal)
    empty = [bool(np.isnan(study.expression.values[sample]).all()) for sample in ledger.kept]
    lost = _names(study, compress(ledger.kept, empty))
    journal.losses.append(Loss(lost, "they have no measurements", f"Check them in {study.expression.name}."))
    ledger.drop("no measurements" if gap else "" for gap in empty)
    for name in design.prepare.confounders:
        column = study.column(name, ledger.kept, "prepare.confounders")
        missing = gaps(column, design)
        remedy = "Fill it in, or take it out of `prepare.confounders`."
        journal.losses.append(_lacking(study, column, ledger.kept, missing, remedy, losses.LARGE))
        ledger.drop(f"{column.title} is missing" if gap else "" for gap in missing)
    if not ledger.kept:
        raise InputError(
            f"{study.expression.name}: every sample is left out: {ledger.summary()}. Check that it holds "
            f"numbers, and `sample_types`, `subset` and `prepare.confounders` for "
            f'cohort "{design.name}".'
        )
    return _assign_levels(study, ledger, journal)


def _names(study: Study, samples: Iterable[int]) -> list[str]:
    return [study.expression.samples[sample].text for sample in samples]


def _type_reason(code: str) -> str:
    return (
        f"TCGA sample type {code}"
        + (f" ({SAMPLE_TYPES[code]})" if code in SAMPLE_TYPES else "")
        + ", not in `sample_types`"
    )


def _lacking(
    study: Study, column: Column, samples: Sequence[int], missing: Sequence[bool], remedy: str, large: float
) -> Loss:
    lacking = [
        (sample, cell) for sample, cell, gap in zip(samples, column.cells, missing, strict=True) if gap
    ]
    cause = f'their "{column.title}" is missing'
    if words := [word for word, _ in Counter(cell for _, cell in lacking if cell).most_common()]:
        cause += f" (typed as {listing(words, 3)})"
        if not any(map(is_number, column.cells)):
            remedy += f" If {listing(words[:1])} is a real value, set `not_missing: [{listing(words[:1])}]`."
    return Loss(_names(study, (sample for sample, _ in lacking)), cause, remedy, large)


def read_spellings(column: Column, study: Study, journal: Journal) -> Spellings:
    """A column's spellings, with a record of those that are merged."""
    spellings = Spellings.of(column.cells, study.design.exact_values)
    journal.findings += losses.merged_spellings(column.title, spellings.doubtful)
    if spellings.merged:
        shown = "; ".join(listing(group) for group in spellings.merged[:5])
        choice = f'In column "{column.title}", these spellings are taken for one value: {shown}.'
        journal.state("matching", choice, "exact_values")
    return spellings


def _take_subset(study: Study, name: str, ledger: Ledger, journal: Journal) -> None:
    allowed = Levels([(name, study.design.subset[name])], study.design.where)
    column = study.column(name, ledger.kept, "subset")
    spellings = read_spellings(column, study, journal)
    refused = {cell for cell in set(column.cells) if allowed.find(cell, spellings.exactly(cell)) is None}
    near = sorted(
        cell for cell in refused if allowed.nearest(cell, False) is not None and not is_genotype([cell])
    )
    cells = dict(zip(_names(study, ledger.kept), column.cells, strict=True))
    if not study.design.exact_values:
        journal.findings += losses.other_spellings(column.title, near, cells)
    ledger.drop(
        f'{column.title} is "{cell}", not in `subset`' if cell in refused else "" for cell in column.cells
    )


def _assign_levels(study: Study, ledger: Ledger, journal: Journal) -> Selection:
    design, kept = study.design, ledger.kept
    column = study.column(design.covariate, kept, "covariate")
    if design.cuts or design.quantiles:
        names, found = _cut(study, column)
        missing = [index is None for index in found]
    else:
        names, found = _look_up(study, column, kept, journal)
        missing = [gap and index is None for gap, index in zip(gaps(column, design), found, strict=True)]
    loss = _lacking(study, column, kept, missing, "Fill it in where it is known.", LARGE_UNLEVELLED)
    journal.losses.append(loss)
    level = np.zeros(len(study.expression.samples), dtype=np.int64)
    level[kept] = [index or 0 for index in found]
    ledger.drop(
        ""
        if index is not None
        else f"{column.title} is missing"
        if gap
        else f'{column.title} is "{cell}", in no level'
        for index, cell, gap in zip(found, column.cells, missing, strict=True)
    )
    return Selection(ledger, level, names)


def _look_up(
    study: Study, column: Column, kept: Sequence[int], journal: Journal
) -> tuple[list[str], list[int | None]]:
    levels, spellings = (
        Levels(study.design.levels, study.design.where),
        read_spellings(column, study, journal),
    )
    counts = Counter(column.cells)
    found = {cell: levels.find(cell, spellings.exactly(cell)) for cell in counts}
    present = {cell for cell, gap in zip(column.cells, gaps(column, study.design), strict=True) if not gap}
    left = sorted(cell for cell in present if found[cell] is None)
    nearest = {cell: levels.nearest(cell, counts[cell] <= SLIPS) for cell in left if not is_genotype([cell])}
    near = {cell: levels.names[level] for cell, level in nearest.items() if level is not None}
    cells = dict(zip(_names(study, kept), column.cells, strict=True))
    journal.findings += losses.near_misses(column.title, near, levels.listed(), cells)
    far = set(left).difference(near)
    journal.losses.append(
        Loss(
            [sample for sample, cell in cells.items() if cell in far],
            f'no level takes their "{column.title}": {listing(sorted(far))}',
            "Add these values to `levels`; if you mean to leave them out, say which to keep with `subset`.",
            LARGE_UNLEVELLED,
        )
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
