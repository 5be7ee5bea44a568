"""The genes behind a cohort's features."""

from collections.abc import Sequence

import pandas as pd

NO_GENES = (
    "no feature maps to a gene. Name the features by gene symbol, or give the cohort a `genes` table with "
    "the columns feature and gene."
)


def feature_genes(features: pd.DataFrame, order: Sequence[str] | None = None) -> dict[str, list[str]]:
    """From features.tsv, the genes of each feature of `order` (by default those used), first gene first."""
    genes = dict(zip(features["feature"], features["genes"], strict=True))
    names = features.loc[features["used"], "feature"] if order is None else order
    return {name: [gene for gene in genes[name].split(";") if gene] for name in names}
