"""What a preparation leaves behind: its tables, and what the checks need."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nexon.cohort.cohort import Cohort
from nexon.cohort.gene_mapping import map_genes
from nexon.cohort.observed import BARCODE, Observed
from nexon.cohort.study import Study
from nexon.cohort.work import Work
from nexon.formats.cells import is_missing
from nexon.model.estimate import Array


def samples_table(work: Work) -> pd.DataFrame:
    names, reasons = work.selection.names, work.samples.reasons
    rows = [
        (sample.text, "" if reason else names[level], not reason, reason)
        for sample, level, reason in zip(
            work.study.expression.samples, work.selection.level, reasons, strict=True
        )
    ]
    rows += (
        [(each.name, "", False, each.reason) for each in work.origin.dropped_samples] if work.origin else []
    )
    return pd.DataFrame(rows, columns=["sample", "level", "used", "reason"])


def features_table(work: Work, cohort: Cohort) -> pd.DataFrame:
    expression = work.study.expression
    genes = map_genes(expression, work.study.design, cohort.features)
    imputed = dict(zip(work.fit.kept, cohort.missing.sum(axis=0).tolist(), strict=True))
    reasons = zip(work.fit.reasons, work.features.reasons, strict=True)
    rows = [
        (
            expression.features[at],
            ";".join(genes[at]),
            not unfit,
            unusable or unfit,
            imputed.get(at, 0),
            not unusable,
        )
        for at, (unfit, unusable) in enumerate(reasons)
    ]
    if work.origin:
        rows += [
            (each.name, each.genes, False, each.reason, 0, False) for each in work.origin.dropped_features
        ]
    return pd.DataFrame(rows, columns=["feature", "genes", "used", "reason", "imputed", "tested"])


def imputed_table(cohort: Cohort, filled: Array) -> pd.DataFrame:
    rows, columns = np.nonzero(cohort.missing)
    return pd.DataFrame(
        {
            "sample": np.array(cohort.samples)[rows],
            "level": np.array(cohort.levels)[cohort.level[rows]],
            "feature": np.array(cohort.features)[columns],
            "value": filled[cohort.missing],
        }
    )


def _descriptions(study: Study, samples: list[int]) -> Iterator[tuple[str, list[str]]]:
    """All that the files say about these samples, by title."""
    identifiers = [study.expression.samples[sample] for sample in samples]
    yield BARCODE, [name.barcode[0] if name.barcode else "" for name in identifiers]
    rows, measurements = [study.rows[sample][0] for sample in samples], set(study.expression.typed)
    for column, title in enumerate(study.table.header):
        # One file may be both tables.
        if title and title not in measurements:
            yield title, study.table.cells[rows, column].tolist()
    for title, cells in study.expression.annotations.items():
        yield title, [cells[sample] for sample in samples]


def _groupings(study: Study, samples: list[int]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for title, cells in _descriptions(study, samples):
        missing = {cell for cell in set(cells) if is_missing(cell) and cell.casefold() != "none"}
        labels = ["" if cell in missing else cell for cell in cells]
        if 1 < len(set(cells) - missing) < len(labels) - labels.count(""):
            columns.setdefault(title, labels)
    return columns


def observed(work: Work, samples: list[int], table: Array, covariate: Array) -> Observed:
    """`samples` and `table` are as they were before any averaging."""
    expression, cells = work.study.expression, np.ix_(samples, work.features.kept)
    columns = _groupings(work.study, samples)
    return Observed(
        raw=expression.values[cells],
        values=table[cells],
        level=work.selection.level[samples],
        levels=work.selection.names,
        covariate=covariate,
        samples=[expression.samples[sample].text for sample in samples],
        features=[expression.features[feature] for feature in work.features.kept],
        fitted=work.fitted,
        columns=columns,
        confounders=work.confounders,
        averaged=work.averaged if work.averaged in columns else None,
        pseudocount=work.pseudocount,
        centred=work.centred,
        normalise=work.settings.normalise,
        impute=work.settings.impute,
        found=work.journal.findings,
    )
