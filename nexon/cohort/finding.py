"""What a check has found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Finding:
    """`seen`, `effect` and `remedy` are whole sentences."""

    check: str  #: the kind of fault, as programs name it
    seen: str
    effect: str  #: on the result
    remedy: str
    samples: Sequence[str] = ()
    features: Sequence[str] = ()

    @property
    def message(self) -> str:
        return f"{self.seen} {self.effect} {self.remedy}"


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """The rows of cautions.tsv."""
    texts = ["check", "message", "seen", "effect", "remedy"]
    rows = [
        [*(getattr(finding, text) for text in texts), ";".join(finding.samples), ";".join(finding.features)]
        for finding in findings
    ]
    return pd.DataFrame(rows, columns=[*texts, "samples", "features"])
