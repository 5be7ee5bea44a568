import pandas as pd
import pytest

from nexon.analysis.comparison import compared_sets, stack_starts
from nexon.analysis.enrichment import COLUMNS
from nexon.analysis.rival_claims import rival_claims

TERMS = ["EGF EGFR Signaling", "VEGFR2 Signaling", "ErbB Signaling", *(f"Set {n}" for n in range(30))]
EMPTY = pd.DataFrame(columns=COLUMNS)


def gsea(*enriched, nes=2.0):
    """Both rankings of every set. Those named pass in the negative one."""
    rows = [
        (direction, term, nes, p, p, p < 0.05)
        for term in TERMS
        for direction, p in [("positive", 0.5), ("negative", 0.01 if term in enriched else 0.9)]
    ]
    return pd.DataFrame(rows, columns=COLUMNS[:6])


def verdicts(own, *starts):
    tables = {"gsea": own} | ({"graphr_starts": stack_starts(starts)} if starts else {})
    return [claim.verdict for claim in rival_claims(tables)]


@pytest.mark.parametrize(
    ("own", "starts", "expected"),
    [
        (gsea(TERMS[1]), [gsea(*TERMS[:23])], ["holds"] * 4),
        (gsea(TERMS[2]), [gsea(TERMS[1])], ["does not hold"] * 4),
        (gsea(), [gsea(*TERMS[:12], nes=-2)], ["partly", "partly", "partly", "holds"]),
        (gsea(), [gsea(*TERMS[:23]), gsea(TERMS[0])], ["partly", "holds", "partly", "holds"]),
        (gsea(), [], ["not tested"] * 3 + ["holds"]),
        (EMPTY, [EMPTY], ["not tested"] * 4),
    ],
    ids=["as the paper", "vegfr is not egfr", "at the bottom", "starts differ", "not asked", "no genes"],
)
def test_the_verdicts_on_graphr_follow_the_tables(own, starts, expected):
    assert verdicts(own, *starts) == expected


def test_each_set_is_shown_with_who_finds_it_and_in_how_many_starts():
    starts = stack_starts([gsea("Set 1", "Set 3"), gsea("Set 3", "Set 0")])
    table = compared_sets(gsea("Set 2", "Set 3"), starts)
    shown = table[["term", "enriched_in", "nexon_direction", "graphr_direction", "graphr_start_share"]]
    assert shown.to_numpy().tolist() == [
        ["Set 3", "both", "negative", "negative", 1],
        ["Set 2", "nexon", "negative", "positive", 0],
        ["Set 1", "graphr", "positive", "negative", 0.5],
        ["Set 0", "neither", "positive", "positive", 0.5],
    ]


def test_one_side_or_both_may_have_no_gsea():
    assert compared_sets(EMPTY, stack_starts([EMPTY])).empty
    assert compared_sets(EMPTY, stack_starts([gsea("Set 1")]))["enriched_in"].tolist() == ["graphr"]
    assert compared_sets(gsea("Set 1"), stack_starts([EMPTY]))["enriched_in"].tolist() == ["nexon"]
