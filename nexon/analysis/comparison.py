"""GraphR beside the model: its β as a table, and the gene sets that either finds enriched."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nexon.analysis.edges import pair_names
from nexon.model.pairs import to_pairs
from nexon.peers.rival import Rival

#: GraphR's β depends on its random start, so it is fitted from several, unless that would take minutes.
_STARTS, _MOST_FEATURES_FOR_SEVERAL = 5, 250

_MEASURES = ["direction", "nes", "p_value", "fdr"]
SIDES = ("nexon", "graphr")


def start_seeds(seed: int, features: int) -> range:
    """The first start is the one that is reported. The others show how much rests on it."""
    return range(seed, seed + (_STARTS if features <= _MOST_FEATURES_FOR_SEVERAL else 1))


def graphr_table(rival: Rival) -> pd.DataFrame:
    """One row per pair: β, the probability that it is not zero, and the edge and its strength by level."""
    if rival.beta is None or rival.beta_ppi is None or rival.partial_correlation is None:
        raise ValueError(f"{rival.method} has no β.")
    columns = {
        **pair_names(rival.features, *np.triu_indices(len(rival.features), 1)),
        "beta": to_pairs(rival.beta),
        "beta_ppi": to_pairs(rival.beta_ppi),
        "pattern": ["".join(digits) for digits in np.where(to_pairs(rival.adjacency).T, "1", "0")],
    }
    for level, values in zip(rival.levels, to_pairs(rival.partial_correlation), strict=True):
        columns[f"partial_correlation_{level}"] = values
    return pd.DataFrame(columns)


def stack_starts(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The GSEA tables of all starts as one, with a column `start` that counts from 1."""
    return pd.concat([table.assign(start=start) for start, table in enumerate(tables, 1)], ignore_index=True)


def compared_sets(own: pd.DataFrame, starts: pd.DataFrame) -> pd.DataFrame:
    """One row per set that the model or any of GraphR's starts finds enriched, with each side's best ranking.

    `own` is the model's GSEA table, and `starts` GraphR's.
    """
    sides = zip(SIDES, (own, starts[starts["start"] == 1]), strict=True)
    table = pd.concat([_best_rows(rows).add_prefix(f"{side}_") for side, rows in sides], axis=1)
    passed = table.reindex(columns=[f"{side}_enriched" for side in SIDES]).eq(True)
    found = starts[starts["enriched"].eq(True)].groupby("term")["start"].nunique()
    share = found.reindex(table.index, fill_value=0) / max(starts["start"].nunique(), 1)
    kinds = ["both", *SIDES, "neither"]
    rank = np.select([passed.all(axis=1), passed.iloc[:, 0], passed.iloc[:, 1]], range(3), 3)
    table = table.drop(columns=passed.columns).assign(graphr_start_share=share)
    table.insert(0, "enriched_in", np.array(kinds)[rank])
    least = table[[f"{side}_p_value" for side in SIDES]].astype(float).min(axis=1)
    order = np.lexsort((least, rank))
    table = table.iloc[order][((rank < 3) | (share > 0)).iloc[order]]
    return table.rename_axis("term").reset_index()


def _best_rows(gsea: pd.DataFrame) -> pd.DataFrame:
    """Of a set's two rankings, the one in which it is enriched, or else nearer to that."""
    ranked = gsea.sort_values(["enriched", "p_value", "fdr"], ascending=[False, True, True], kind="stable")
    return ranked.drop_duplicates("term").set_index("term")[[*_MEASURES, "enriched"]].sort_index()
