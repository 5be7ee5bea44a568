"""What the tests for change give back."""

from dataclasses import dataclass

import pandas as pd

#: Up to this many features, every pair is written.
ALL_PAIRS_UP_TO = 1000
#: Past it, those whose FDR is at most `WORTH_READING` are, but no fewer and no more than these.
WORTH_READING, FEWEST_PAIRS, MOST_PAIRS = 0.5, 1000, 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    tests: pd.DataFrame  #: as changes.tsv; the first row is the primary test
    features: pd.DataFrame  #: as changed_features.tsv
    pairs: pd.DataFrame  #: as changed_pairs.tsv
    gene_sets: pd.DataFrame  #: as changed_gene_sets.tsv

    @property
    def p_value(self) -> float:
        """Of the primary test: whether the network changes at all."""
        return float(self.tests["p_value"].iloc[0])

    @property
    def fdr(self) -> float:
        """The false discovery rate at which findings are called, and leads were chosen."""
        return float(self.tests["fdr_level"].iloc[0])

    @property
    def left_out(self) -> str:
        """Which pairs were tested but are not in `pairs`; empty if all are."""
        total = len(self.features) * (len(self.features) - 1) // 2
        if len(self.pairs) == total:
            return ""
        return (
            f"All {total:,} pairs were tested, and the {len(self.pairs):,} strongest are listed. Those left "
            f"out have a |z| below {self.pairs['z'].abs().min():.2f}, and an FDR of at least "
            f"{self.pairs['fdr'].max():.2g}."
        )

    @property
    def detectable_change(self) -> float:
        """The change in one correlation that would have been found four times in five; NaN if none would."""
        return float(self.tests["detectable_change"].iloc[0])
