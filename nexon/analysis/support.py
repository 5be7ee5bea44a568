"""Which pairs of features STRING supports, whatever the networks say."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexon.analysis.edges import pair_names
from nexon.annotation.by_feature import NO_GENES
from nexon.annotation.interactions import read_interactions
from nexon.errors import NexonWarning, SkippedWarning
from nexon.files import PathLike

_SHOWN = 10


def supported_pairs(
    genes: Mapping[str, Sequence[str]], index: PathLike | None, channel: str, threshold: float
) -> pd.DataFrame:
    """Every pair of features that shares a gene, or else has a link between any two of its genes.

    `index` is what `index_links` wrote, or None if STRING is not in use. `threshold` is out of 1000.
    """
    names = sorted({gene.upper() for own in genes.values() for gene in own})
    if not names:
        return _skip(NO_GENES)
    if index is None:
        return _skip("`string.enabled` is false.")
    found = read_interactions(index, names, channel, threshold)
    if not found.listed.any():
        return _skip(
            f"its files have none of the cohort's {len(names)} genes, such as {names[0]}. "
            "Check `string.species`, or give gene symbols in a `genes` table."
        )
    places = {name: place for place, name in enumerate(names)}
    members = [[places[gene.upper()] for gene in own] for own in genes.values()]
    shared = _between_features(np.eye(len(names), dtype=bool), members)
    validated = _between_features(found.linked, members) & ~shared
    if not validated.any():
        return _skip(
            f"no pair of features has a link with {channel} of {threshold:g} or more. "
            "Lower `string.threshold`, or choose another `string.channel`."
        )
    if found.complete and (absent := np.array(names)[~found.listed].tolist()):
        warnings.warn(
            f"STRING has no protein called {', '.join(absent[:_SHOWN])}"
            + (f" or any of {len(absent) - _SHOWN} more" if len(absent) > _SHOWN else "")
            + ", so it validates no edge of theirs. A `genes` table can give the names that STRING uses.",
            NexonWarning,
            stacklevel=2,
        )
    first, second = np.nonzero(np.triu(shared | validated, 1))
    support = np.where(shared[first, second], "shared_gene", "validated")
    return pd.DataFrame({**pair_names(list(genes), first, second), "support": support})


def _between_features(related: NDArray[np.bool_], members: list[list[int]]) -> NDArray[np.bool_]:
    """(P, P) from a symmetric (G, G): whether any gene of one feature is related to any of the other."""
    by_gene = np.array([related[own].any(axis=0) for own in members]).T.copy()
    return np.array([by_gene[own].any(axis=0) for own in members])


def _skip(reason: str) -> pd.DataFrame:
    warnings.warn(f"STRING validation was skipped: {reason}", SkippedWarning, stacklevel=3)
    return pd.DataFrame(columns=["feature1", "feature2", "support"])
