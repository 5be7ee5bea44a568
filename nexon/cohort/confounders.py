"""Regress the confounders out."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from nexon.cohort.categories import Spellings, categories
from nexon.cohort.cautions import absorbed
from nexon.cohort.selection import read_spellings
from nexon.cohort.study import Column
from nexon.cohort.transforms import has_fractions, indicators, regress_out, spread
from nexon.cohort.work import Work
from nexon.errors import InputError
from nexon.limits import MIN_LEVEL_SIZE
from nexon.messages import listing
from nexon.model.estimate import Array
from nexon.model.normalise import normalise

_GROUPING_TITLE = re.compile(r"batch|plate|set_?id|site|cent(er|re)|run\b|plex|cluster|type", re.IGNORECASE)


def _is_category(column: Column) -> bool:
    """Words are categories, and so are a few whole numbers: batch 3 is not three times batch 1."""
    numbers = column.numbers()
    # Samples that lack a value are gone, so a cell that reads as missing is a word such as "none".
    if numbers.text.mean() >= 0.5 or any(column.missing()):
        return True
    few = len(set(column.cells)) <= 10
    # Versions or wells such as 1.1 and 1.10.
    are_codes = not has_fractions(numbers.values) or bool(Spellings.of(column.cells).apart)
    return are_codes and (few or bool(_GROUPING_TITLE.search(column.title)))


def _encode(column: Column, kind: str, work: Work) -> tuple[Array, str]:
    """A confounder as a standardised number, or as one indicator for each of its categories; and in words."""
    if kind == "category" or (kind == "auto" and _is_category(column)):
        read_spellings(column, work.study, work.journal)
        labels = [label or "" for label in categories(column, work.study.design)]
        work.journal.findings += absorbed.rare_categories(column.title, labels, work.sample_names)
        words = f'"{column.title}" (as categories: {listing(sorted(set(labels)), 4)})'
        return indicators(pd.factorize(pd.Series(labels))[0]), words
    values = column.numbers().values
    if np.isnan(values).any():
        first = int(np.isnan(values).argmax())
        raise InputError(
            f'{column.places[first]}: "{column.cells[first]}" is not a finite number. Correct it, list it '
            f"under {column.sheet.format.setting('missing')}, or set `prepare.confounders` to "
            f"{{{column.title}: category}}."
        )
    work.journal.findings += absorbed.outlying_numbers(column.title, values, work.sample_names)
    return normalise(values[:, None]), f'"{column.title}" (as a number)'


def adjust(work: Work) -> None:
    study, given = work.study, work.settings.confounders
    kinds = given if isinstance(given, Mapping) else dict.fromkeys(given, "auto")
    columns = {name: study.column(name, work.samples.kept, "prepare.confounders") for name in sorted(kinds)}
    blocks, words = zip(*(_encode(columns[name], kinds[name], work) for name in columns), strict=True)
    confounders = np.column_stack(blocks)
    terms = int(np.linalg.matrix_rank(np.column_stack([confounders, indicators(work.level)])))
    if terms > len(confounders) / 2 or len(confounders) - terms < MIN_LEVEL_SIZE:
        raise InputError(
            f"{study.table.sheet.name}: the confounders {', '.join(kinds)} and the levels need {terms} "
            f"terms, too many for {len(confounders)} samples. Merge rare categories, "
            "or name fewer in `prepare.confounders`."
        )
    work.confounders = [column.title for column in columns.values()]
    extra = terms - len(work.selection.names)
    work.journal.findings += absorbed.many_terms(work.confounders, extra, len(confounders))
    before = [spread(group) for group in work.groups()]
    work.values = regress_out(work.values, work.level, confounders)
    flat = [spread(new) <= 1e-9 * old for new, old in zip(work.groups(), before, strict=True)]
    work.drop_features(work.by_level(flat, "wholly explained by the confounders"))
    choice = f"The effects of {' and '.join(words)} are regressed out of each feature."
    work.journal.state("confounders", choice, "prepare.confounders")
