"""One cohort's result files, each read when it is first needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nexon.changes.findings import Findings
from nexon.cohort.cohort import Cohort, read_cohort
from nexon.model.estimate import Estimate
from nexon.report.names import readable_names
from nexon.report.words import level_noun, level_titles
from nexon.storage import read_fit
from nexon.tables import read_table


@dataclass(frozen=True, eq=False)
class Results:
    #: By name: "fit", tables such as "hubs", and "notes", which is a list of paths.
    paths: Mapping[str, Any]
    covariate: str = "level"
    simulated: bool = False
    _tables: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    def __contains__(self, name: str) -> bool:
        return name in self.paths

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            table = read_table(self.paths[name])
            if name == "features" and self.labels:
                table["name_in_file"] = table["feature"]
            for column in table.columns.intersection(["feature", "feature1", "feature2"]):
                table[column] = self._labelled(table[column].tolist()) if self.labels else table[column]
            self._tables[name] = table
        return self._tables[name]

    @cached_property
    def labels(self) -> dict[str, str]:
        """The features that are shown under another name than the result files give them."""
        return readable_names(read_table(self.paths["features"])) if "features" in self else {}

    def _labelled(self, names: list[str]) -> list[str]:
        return [self.labels.get(name, name) for name in names]

    def has_rows(self, name: str) -> bool:
        return name in self and not self[name].empty

    @cached_property
    def estimate(self) -> Estimate:
        estimate = read_fit(self.paths["fit"])
        return replace(estimate, features=self._labelled(estimate.features))

    @cached_property
    def measured(self) -> Cohort:
        """Every feature that the tests for change saw."""
        cohort = read_cohort(self.paths["measured"])
        return replace(cohort, features=self._labelled(cohort.features))

    @cached_property
    def changes(self) -> Findings | None:
        names = ("changes", "changed_features", "changed_pairs", "changed_gene_sets")
        return Findings(*(self[name] for name in names)) if "changes" in self else None

    @cached_property
    def sizes(self) -> list[int]:
        """The samples of each level."""
        return (self.estimate.sizes if "fit" in self else np.bincount(self.measured.level)).tolist()

    @cached_property
    def covariate_words(self) -> str:
        """The covariate, as a sentence names it."""
        return self.covariate.replace("_", " ")

    @cached_property
    def noun(self) -> str:
        """What one level is called: "stage", "grade" or "level"."""
        return level_noun(self.covariate)

    @cached_property
    def titles(self) -> dict[str, str]:
        """Each level in order, as tables name it and as readers see it: {"II": "Stage II"}."""
        levels = self.estimate.levels if "fit" in self else self.measured.levels
        return dict(zip(map(str, levels), level_titles(levels, self.noun), strict=True))

    @cached_property
    def edge_counts(self) -> list[int]:
        return (self.estimate.adjacency.sum(axis=(1, 2)) // 2).tolist()

    def by_level(self, name: str, column: str) -> pd.DataFrame:
        """One column of a long table, with features in rows and the levels in order."""
        wide = self[name].pivot(index="feature", columns="level", values=column)
        return wide.reindex(columns=list(self.titles))

    def notes(self, kind: str, step: str | None = None) -> list[str]:
        """The messages of one kind, "warning", "note" or "skipped", from all steps or from one."""
        return [
            note.message
            for path in self.paths.get("notes", [])
            # By the file, since the table names the rule, which a workflow that imports this one may rename.
            if step in (None, Path(path).stem)
            for note in read_table(path).itertuples()
            if note.kind == kind
        ]

    def why_skipped(self, step: str) -> str:
        return " ".join(self.notes("skipped", step)) or "This step had nothing to work on."
