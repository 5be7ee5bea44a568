from itertools import permutations

import pandas as pd
import pytest

from nexon.analysis.claims import claims_table
from nexon.analysis.verdicts import FAILS, HOLDS, PARTLY, UNSHOWN, UNTESTED, Claim, over_fits

STAGES = ["I", "II", "III"]
NAMED = ["GATA3", "ERALPHA", "FIBRONECTIN", "INPP4B"]


def hubs(**changed):
    degrees = {name: [200] * 3 for name in NAMED[:3]} | {"INPP4B": [0, 0, 120]} | changed
    degrees |= {f"F{i}": [i] * 3 for i in range(127)}
    rows = [(stage, name, own[a]) for a, stage in enumerate(STAGES) for name, own in degrees.items() if own]
    return pd.DataFrame(rows, columns=["level", "feature", "degree"])


def samples(*sizes):
    levels = [stage for stage, size in zip(STAGES, sizes, strict=True) for _ in range(size)]
    return pd.DataFrame({"level": [*levels, "I"], "used": [True] * len(levels) + [False]})


def string(*shares):
    table = pd.DataFrame({"method": ["vbecm"] * 3 + ["ssl"] * 3, "level": STAGES * 2})
    return table.assign(share=[*shares, 0.1, 0.1, 0.1], matched_share=0.15, background=0.05)


def gsea(others=19, **atm):
    terms = ["Apoptosis WP1772", "TNF WP231", "ATM WP2516", *(f"Other WP231{i}" for i in range(others))]
    rows = [{"direction": "positive", "term": term, "nes": 2, "p_value": 0.01, "fdr": 0.1} for term in terms]
    rows[2] |= atm
    return pd.DataFrame(rows)


def trend(p_value, shuffles=99):
    return pd.DataFrame(
        {"statistic": ["main", "other"], "p_value": [p_value, 0.01], "permutations": shuffles}
    )


def judged(word, column="verdict", settings=(), **changed):
    """A column of the claims with `word` in them, for a run that bears the paper out unless `changed`."""
    tables = {"hubs": hubs(), "samples": samples(113, 429, 140), "string": string(0.2, 0.2, 0.2)}
    tables |= {"gsea": gsea(), "trend_test": trend(0.01)} | changed
    table = claims_table({name: own for name, own in tables.items() if own is not None}, *settings)
    return table.loc[table["claim"].str.contains(word), column].to_numpy().tolist()


def test_every_claim_can_hold():
    # The last four are on GraphR's sets and on EGFR's, which test_comparison.py has.
    assert judged("") == ["holds"] * 12 + ["not tested"] * 4


@pytest.mark.parametrize(
    ("word", "changed", "verdict"),
    [
        ("Proteins", {"hubs": hubs(GATA3=None)}, "does not hold"),
        ("Samples", {"samples": samples(113, 425, 176)}, "partly"),
        ("STRING", {"string": string(0.2, 0.1, 0.2)}, "partly"),
        ("STRING", {"string": string(0.1, 0.05, float("nan"))}, "does not hold"),
        ("STRING", {"string": string(0, 0, 0).iloc[:0]}, "not tested"),
        ("STRING", {"settings": ("combined_score", 700)}, "not tested"),
        ("GATA3", {"hubs": hubs(GATA3=[200, 118, 200])}, "partly"),
        ("GATA3", {"hubs": hubs(GATA3=[118, 118, 118])}, "does not hold"),
        ("GATA3", {"hubs": hubs(GATA3=None)}, "not tested"),
        ("INPP4B", {"hubs": hubs(INPP4B=[120, 0, 120])}, "partly"),
        ("INPP4B", {"hubs": hubs(INPP4B=[120, 0, 0])}, "does not hold"),
        ("Gene sets", {"gsea": gsea(others=8)}, "partly"),
        ("Gene sets", {"gsea": gsea(others=7)}, "does not hold"),
        ("Gene sets", {"gsea": gsea().iloc[:0]}, "not tested"),
        ("WP2516", {"gsea": gsea(fdr=0.25)}, "does not hold"),
        ("WP2516", {"gsea": gsea(p_value=0.05)}, "does not hold"),
        ("WP2516", {"gsea": gsea(direction="negative")}, "partly"),
        ("WP2516", {"gsea": gsea(nes=-2)}, "partly"),
        ("WP231", {"gsea": gsea().drop(index=1)}, "not tested"),
        ("changes", {"trend_test": trend(0.3)}, "not shown"),
        ("changes", {"trend_test": trend(0.1, shuffles=9)}, "not tested"),
        ("changes", {"trend_test": None}, "not tested"),
        ("changes", {"trend_test": None, "changes": trend(0.3)}, "not shown"),
        ("changes", {"changes": trend(0.3)}, "holds"),
    ],
)
def test_a_verdict_follows_the_tables(word, changed, verdict):
    assert judged(word, **changed) == [verdict]


def test_the_count_of_sets_says_where_in_the_rankings_they_lie():
    assert judged("Gene sets", "here", gsea=gsea(direction="negative", nes=-2)) == [
        "22 of 22 tested (21 in the positive ranking, 1 in the negative; 1 at a ranking's bottom)"
    ]


def test_evidence_comes_from_the_robustness_tables():
    assert judged("GATA3|WP2516|Gene sets", "evidence") == ["", "", ""]
    stability = pd.DataFrame({"level": ["III", "I"], "feature": "GATA3", "frequency": [0.25, 0.9]})
    trends = gsea(p_value=0.4, fdr=0.8).iloc[1:3]
    assert judged("GATA3|WP2516|Gene sets", "evidence", hub_stability=stability, gene_set_trends=trends) == [
        "By stage, a hub in 90% / 0% / 25% of resamples.",
        "Sets with an FDR below 0.25 against shuffled stages: 1, of which 1 enriched here.",
        "Against shuffled stages, positive: p 0.4, FDR 0.8.",
    ]


@pytest.mark.parametrize(
    ("verdicts", "verdict", "share"),
    [
        ([HOLDS] * 4, HOLDS, 1),
        ([HOLDS, HOLDS, HOLDS, FAILS], PARTLY, 0.75),
        ([FAILS, FAILS, HOLDS, HOLDS], PARTLY, 0.5),
        ([PARTLY, PARTLY, PARTLY, HOLDS], PARTLY, 0.25),
        ([PARTLY, PARTLY, PARTLY, FAILS], FAILS, 0),
        ([HOLDS, FAILS, FAILS, FAILS], FAILS, 0.25),
        ([UNSHOWN] * 4, UNSHOWN, 0),
        ([UNTESTED] * 4, UNTESTED, float("nan")),
    ],
)
def test_a_verdict_does_not_depend_on_which_fit_is_the_runs_own(verdicts, verdict, share):
    for own in set(permutations(verdicts)):
        row = over_fits([Claim("A", "", "", each) for each in own])
        assert (row["verdict"], row["share"]) == (verdict, pytest.approx(share, nan_ok=True))


def test_each_member_is_judged_on_its_own_tables():
    members = {
        "hubs": [hubs(), hubs(GATA3=[0, 0, 0]), hubs(GATA3=[200, 0, 0])],
        "string": [string(0, 0, 0)] * 3,
        "gsea": [gsea(), gsea(others=0), gsea(others=40)],
    }
    ensemble = {
        f"ensemble_{name}": pd.concat(table.assign(member=n) for n, table in enumerate(own))
        for name, own in members.items()
    }
    which = "STRING|GATA3|ERALPHA|Gene sets"
    assert judged(which, ["verdict", "share", "share_partly", "fits"], **ensemble) == [
        ["does not hold", 0.25, 0, 4],
        ["partly", 0.5, 0.25, 4],
        ["holds", 1, 0, 4],
        ["partly", 0.5, 0.25, 4],
    ]
    assert judged("Gene sets", "here", **ensemble) == judged("Gene sets", "here")
    assert judged("Gene sets", "evidence", **ensemble) == [
        "Of 4 fits that differ only by rounding, it holds in 2 and partly in 1; the count runs from 3 to 43."
    ]
