"""A claim of the paper, the verdicts on it, and how the verdicts of several fits become one."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from nexon.analysis.enrichment import Gsea

Tables = Mapping[str, pd.DataFrame]

HOLDS, PARTLY, FAILS, UNTESTED = "holds", "partly", "does not hold", "not tested"

#: A test that does not reject has not shown the opposite.
UNSHOWN = "not shown"

#: The paper's cut-offs.
ENRICHED = Gsea(p_value=0.05, fdr=0.25)


class Claim(NamedTuple):
    claim: str
    paper: str
    here: str
    verdict: str
    evidence: str = ""
    number: int | None = None  #: what `here` counts, if its range over the fits is worth giving


def by_share(met: Sequence[bool]) -> str:
    return HOLDS if all(met) else PARTLY if any(met) else FAILS


def over_fits(judged: Sequence[Claim]) -> dict[str, object]:
    """A row of claims.tsv, from one claim as each fit judges it. The first fit is the run's own.

    A majority would not do: where "partly" is as likely as "does not hold", it is one more toss of the coin.
    So a claim holds if it does in every fit, and partly if it holds in half of them or fails in none.
    """
    own, verdicts = judged[0], [claim.verdict for claim in judged if claim.verdict != UNTESTED]
    row: dict[str, object] = {name: value for name, value in own._asdict().items() if name != "number"}
    if own.verdict == UNTESTED:
        return row | {"share": np.nan, "share_partly": np.nan, "fits": 0}
    fits, holds, partly = len(verdicts), verdicts.count(HOLDS), verdicts.count(PARTLY)
    numbers = {claim.number for claim in judged if claim.number is not None}
    if len(set(verdicts)) > 1:
        row["verdict"] = PARTLY if 2 * holds >= fits or holds + partly == fits else FAILS
    if len(set(verdicts)) > 1 or len(numbers) > 1:
        spread = f"; the count runs from {min(numbers)} to {max(numbers)}" if len(numbers) > 1 else ""
        tally = f"Of {fits} fits that differ only by rounding, it holds in {holds} and partly in {partly}"
        row["evidence"] = f"{tally}{spread}. {own.evidence}".strip()
    return row | {"share": holds / fits, "share_partly": partly / fits, "fits": fits}
