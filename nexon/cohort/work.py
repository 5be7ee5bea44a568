"""The expression values while samples and features are being left out."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nexon.cohort.ledger import Journal, Ledger
from nexon.cohort.selection import Selection
from nexon.cohort.study import Study
from nexon.errors import InputError
from nexon.limits import MIN_FEATURES
from nexon.model.estimate import Array


class Work:
    def __init__(self, study: Study, selection: Selection, journal: Journal) -> None:
        self.study, self.selection, self.journal = study, selection, journal
        self.settings, self.origin = study.design.prepare, study.expression.origin
        self.samples = selection.ledger
        self.features = Ledger(len(study.expression.features))  #: those that are usable, and so tested
        self.fit = Ledger(len(study.expression.features))  #: those of them that the fit takes
        self.table = study.expression.values.copy()  #: with every sample and feature
        self.pseudocount: float | None = None  #: once the log is taken
        self.centred = False
        self.confounders: list[str] = []
        self.averaged: str | None = None

    @property
    def values(self) -> Array:
        return self.table[np.ix_(self.samples.kept, self.features.kept)]

    @values.setter
    def values(self, values: Array) -> None:
        self.table[np.ix_(self.samples.kept, self.features.kept)] = values

    @property
    def level(self) -> NDArray[np.int64]:
        return self.selection.level[self.samples.kept]

    @property
    def fitted(self) -> NDArray[np.bool_]:
        """Which columns of `values` the fit takes."""
        return np.isin(self.features.kept, self.fit.kept)

    @property
    def sample_names(self) -> list[str]:
        return [self.study.expression.samples[sample].text for sample in self.samples.kept]

    def groups(self) -> list[Array]:
        values, level = self.values, self.level
        return [values[level == index] for index in range(len(self.selection.names))]

    def by_level(self, faulty: Sequence[NDArray[np.bool_]], reason: str) -> list[str]:
        """A reason for each feature that is faulty in any level, naming the first."""
        names, table = self.selection.names, np.array(faulty)
        first = np.where(table.any(axis=0), table.argmax(axis=0), -1)
        return [f"{reason} in level {names[level]}" if level >= 0 else "" for level in first]

    def drop_features(self, reasons: Sequence[str]) -> None:
        """Take a reason for each column of `values`; an empty one keeps it."""
        self.drop_from_fit(reasons)
        self.features.drop(reasons)

    def drop_from_fit(self, reasons: Sequence[str]) -> None:
        """Likewise, but the tests for change keep them."""
        self.fit.drop([reason for reason, fitted in zip(reasons, self.fitted, strict=True) if fitted])
        if len(self.fit.kept) < MIN_FEATURES:
            left_out = f" Left out: {summary}." if (summary := self.fit.summary(3)) else ""
            raise InputError(
                f"{self.study.expression.name} has {len(self.fit.kept)} usable features, and a "
                f"network needs {MIN_FEATURES}.{left_out} Check that this is the table of measurements, "
                "or raise `prepare.max_missing`."
            )
