"""`nexon.changes`, and the `Changes` that it returns."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nexon.api.options import check_count, check_number
from nexon.api.samples import read_groups, read_samples
from nexon.changes.find import find_changes
from nexon.changes.findings import Findings
from nexon.changes.gene_sets import FEWEST_MEMBERS, GeneSet
from nexon.changes.measurements import Measurements
from nexon.errors import InputError, NexonWarning
from nexon.messages import listing
from nexon.model.threads import available_cores
from nexon.report.answer import answer
from nexon.report.words import level_titles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A set's pairs are held at once, and grow with the square of this.
MOST_MEMBERS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Changes(Findings):
    """What changes along the covariate: `p_value`, and the tables `features`, `pairs` and `gene_sets`."""

    data: Measurements

    def plot(self) -> "Figure":
        """The top features, and the lead pairs in each level."""
        from nexon.report.figures.changes import View, plot_summary

        return plot_summary(View(self, self.data, level_titles(self.data.levels)))

    def __repr__(self) -> str:
        return "nexon.Changes: " + " ".join(answer(self, "the covariate", level_titles(self.data.levels)))


def changes(
    X: Any,
    level: Any,
    strata: Any = None,
    subject: Any = None,
    permutations: int = 999,
    seed: int = 0,
    gene_sets: Mapping[str, Iterable[Any]] | None = None,
    *,
    fdr: float = 0.1,
    threads: int | None = None,
) -> Changes:
    """Test whether the correlations between features change along a covariate, and which do, with no fit.

    Parameters
    ----------
    X : an array or DataFrame, samples by features, on any scale. NaN marks a missing value.
    level : one value per sample. Numbers are the covariate values, and an ordered categorical counts 1..A.
    strata : one value per sample, such as its batch. A change is looked for only within each.
    subject : one value per sample: its patient or animal, where these give several samples.
    permutations : shuffles of the levels. The least p-value is 1/(1 + this).
    seed : of the shuffles. The same seed gives the same tables with any number of `threads`.
    gene_sets : each set's name and its features.
    fdr : the false discovery rate at which lead pairs and lead sets are chosen.
    threads : all cores by default.
    """
    permutations, seed = check_count("permutations", permutations), check_count("seed", seed, least=0)
    fdr = check_number("fdr", fdr, below=1)
    threads = available_cores() if threads is None else check_count("threads", threads)
    samples = read_samples(X, level, subject)
    data = Measurements(
        *(samples.values, samples.level, [str(name) for name in samples.levels]),
        *(samples.covariate, samples.features),
        strata=None if strata is None else read_groups(strata, X, "strata"),
        subject=samples.subject,
    )
    sets = None if gene_sets is None else _read_sets(gene_sets, samples.features)
    return Changes(**vars(find_changes(data, permutations, seed, sets, fdr, threads)), data=data)


def _read_sets(gene_sets: Any, features: list[str]) -> dict[str, GeneSet]:
    def is_list(members: Any) -> bool:
        return isinstance(members, Iterable) and not isinstance(members, str)

    if not isinstance(gene_sets, Mapping) or not all(map(is_list, gene_sets.values())):
        raise InputError('`gene_sets` must map each name to a list of features: {"name": ["A", "B", "C"]}.')
    places = {name: place for place, name in enumerate(features)}
    # An array's columns have no names of the caller's, so positions stand for them.
    if features == [f"x{place + 1}" for place in range(len(features))]:
        places |= {str(place): place for place in range(len(features))}
    found = {
        str(term): np.unique([places[name] for name in map(str, members) if name in places]).astype(np.intp)
        for term, members in gene_sets.items()
    }
    if found and not any(map(len, found.values())):
        raise InputError(
            f"No member of any set in `gene_sets` is a column of X, whose first are {listing(features[:3])}. "
            "List the features by those names."
        )
    if untested := [term for term, own in found.items() if not FEWEST_MEMBERS <= len(own) <= MOST_MEMBERS]:
        warnings.warn(
            f"{len(untested):,} of {len(found):,} gene sets were not tested, since a set needs "
            f"{FEWEST_MEMBERS} to {MOST_MEMBERS:,} features of X: {listing(untested, 3)}.",
            NexonWarning,
            stacklevel=3,
        )
    tested = sorted((term, found[term]) for term in found.keys() - untested)
    return {term: GeneSet(own, own, tuple(features[at] for at in own)) for term, own in tested}
