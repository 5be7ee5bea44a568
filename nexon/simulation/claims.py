"""The paper's statements about its rivals, each judged on the study's own tables.

Its words have no numbers, so these are ours. "Too sparse" is under half the true number of edges, and "too
dense" over twice it. A "slight" difference in precision or recall is below 0.1, and "much" is 0.1 or more.
NExON-Bayes is `vbecm`, the paper's algorithm.
"""

from collections.abc import Callable, Iterable

import pandas as pd

from nexon.analysis.verdicts import FAILS, HOLDS, PARTLY, UNTESTED, Claim, by_share

_FAR, _MUCH = 2, 0.1
_FOUR = ("vbecm", "covdepge", "mghs", "ssjgl")
_COLUMNS = ["claim", "paper", "here", "verdict", "evidence"]

#: What is seen here, the verdict, and any further evidence.
Finding = tuple[str, str, str]


def _listed(values: Iterable[float], form: str = ".2f") -> str:
    return " / ".join(format(value, form) for value in values)


class _Scores:
    """The scores of the paper's comparison, by level."""

    def __init__(self, scores: pd.DataFrame) -> None:
        self.rows = scores[(scores["scenario"] == "paper_n200") & (scores["level"] != "all")]
        self.methods = set(self.rows["method"])

    def each(self, method: str, measure: str) -> pd.DataFrame:
        """Replicates by levels."""
        own = self.rows[(self.rows["method"] == method) & (self.rows["measure"] == measure)]
        table = own.pivot(index="seed", columns="level", values="value")
        return table.reindex(columns=sorted(self.rows["level"].unique(), key=int))

    def mean(self, method: str, measure: str) -> pd.Series:
        return self.each(method, measure).mean()


def _density(method: str, dense: bool) -> Callable[[_Scores], Finding]:
    def judge(scores: _Scores) -> Finding:
        ratio = scores.each(method, "edge_ratio")
        far, mean = (ratio > _FAR if dense else ratio < 1 / _FAR), ratio.mean()
        verdict = by_share((mean > _FAR if dense else mean < 1 / _FAR).tolist())
        evidence = f"That is true of {far.to_numpy().sum()} of its {far.size} networks, "
        evidence += f"and the median is {ratio.stack().median():.2f}."
        if "vbecm" in scores.methods:
            evidence += f" NExON-Bayes has {_listed(scores.mean('vbecm', 'edge_ratio'))}."
        return f"{_listed(mean)} times the true number of edges, by level", verdict, evidence

    return judge


def _beats_covdepge(scores: _Scores) -> Finding:
    pairs = {
        measure: [scores.mean(method, measure).mean() for method in ("vbecm", "covdepge")]
        for measure in ("precision", "recall", "mcc", "accuracy")
    }
    here = "; ".join(f"{measure} {own:.3f} against {rival:.3f}" for measure, (own, rival) in pairs.items())
    return here, by_share([own > rival for own, rival in pairs.values()]), ""


def _extreme(method: str, measure: str, highest: bool) -> Callable[[_Scores], Finding]:
    def judge(scores: _Scores) -> Finding:
        means = pd.Series({each: scores.mean(each, measure).mean() for each in _FOUR})
        means = means.sort_values(ascending=not highest)
        here = ", ".join(f"{name} {value:.2f}" for name, value in means.items())
        return here, HOLDS if means.index[0] == method else FAILS, ""

    return judge


def _gap(scores: _Scores, measure: str) -> tuple[pd.Series, str, str]:
    """SSJGL's mean less NExON's by level; both in words; and the standard errors, paired by replicate."""
    rival, own = (scores.each(method, measure) for method in ("ssjgl", "vbecm"))
    gaps = rival - own
    here = f"{_listed(rival.mean())} against NExON-Bayes's {_listed(own.mean())}"
    errors = f"The differences have standard errors of {_listed(gaps.sem())}." if len(gaps) > 1 else ""
    return gaps.mean(), here, errors


def _most(met: pd.Series) -> bool:
    return bool(met.mean() > 0.5)


def _ssjgl_precision(scores: _Scores) -> Finding:
    gap, here, errors = _gap(scores, "precision")
    return (
        here,
        HOLDS if _most(gap.between(0, _MUCH, "neither")) else PARTLY if (gap > 0).any() else FAILS,
        errors,
    )


def _ssjgl_recall(scores: _Scores) -> Finding:
    gap, here, errors = _gap(scores, "recall")
    return here, HOLDS if _most(gap <= -_MUCH) else PARTLY if (gap <= -_MUCH).any() else FAILS, errors


def _ssjgl_ends(scores: _Scores) -> Finding:
    gap, _, errors = _gap(scores, "recall")
    here = f"SSJGL's recall less NExON-Bayes's is {_listed(gap, '+.2f')}"
    if len(gap) < 3:
        return f"{here}, with no level between", UNTESTED, ""
    return here, by_share([end < min(0, gap.iloc[1:-1].min()) for end in gap.iloc[[0, -1]]]), errors


_COMPARISON = (
    ("covdepGE is too sparse", "overly sparse", ["covdepge"], _density("covdepge", dense=False)),
    ("NExON-Bayes beats covdepGE", "in precision, recall, MCC and accuracy", _FOUR[:2], _beats_covdepge),
    (
        "covdepGE is the least precise",
        "the lowest of any model",
        _FOUR,
        _extreme("covdepge", "precision", False),
    ),
    ("mGHS is too dense", "very dense", ["mghs"], _density("mghs", dense=True)),
    ("mGHS has the highest recall", "the highest of any model", _FOUR, _extreme("mghs", "recall", True)),
    ("mGHS is the least precise", "the lowest of any model", _FOUR, _extreme("mghs", "precision", False)),
    (
        "SSJGL is slightly more precise than NExON-Bayes",
        "in most cases",
        ["vbecm", "ssjgl"],
        _ssjgl_precision,
    ),
    ("SSJGL has much lower recall than NExON-Bayes", "in most cases", ["vbecm", "ssjgl"], _ssjgl_recall),
    ("SSJGL's recall lags most at the ends", "in networks 1 and 4", ["vbecm", "ssjgl"], _ssjgl_ends),
)


def comparison_claims(scores: pd.DataFrame) -> pd.DataFrame:
    """From scores.tsv, on the scenario paper_n200."""
    found, claims = _Scores(scores), []
    for claim, paper, needed, judge in _COMPARISON:
        if absent := [method for method in needed if method not in found.methods]:
            claims.append(Claim(claim, paper, f"needs fits of {', '.join(absent)} on paper_n200", UNTESTED))
        else:
            claims.append(Claim(claim, paper, *judge(found)))
    return pd.DataFrame(claims)[_COLUMNS]


def runtime_claims(times: pd.DataFrame) -> pd.DataFrame:
    """From runtime.tsv. The paper timed R packages, so these say how our implementations compare."""
    seconds = times.pivot(index=["features", "levels"], columns="method", values="seconds")
    seconds = seconds.reindex(columns=list(_FOUR))
    own = seconds.pop("vbecm").dropna()
    ratios = seconds.div(own, axis=0)
    small = ratios[ratios.index.get_level_values("features") <= 50]
    claims = [
        _quicker(
            "NExON-Bayes is quicker than covdepGE, mGHS and SSJGL", "from 10 to 250 features", ratios, 1
        ),
        _within("NExON-Bayes takes under 30 minutes", own, 150, 30 * 60),
        _within("NExON-Bayes takes under 2 seconds", own, 50, 2),
        _quicker("NExON-Bayes is at least ten times as quick", "up to 50 features", small, 10),
    ]
    return pd.DataFrame(claims)[_COLUMNS]


def _quicker(claim: str, paper: str, ratios: pd.DataFrame, factor: float) -> Claim:
    timed = {method: values.dropna() for method, values in ratios.items() if values.notna().any()}
    if not timed:
        return Claim(claim, paper, "needs the times of vbecm and of a rival", UNTESTED)
    here = "; ".join(
        f"{name} takes {each.min():.3g} to {each.max():.3g} times as long" for name, each in timed.items()
    )
    met = pd.concat(timed.values()) > factor
    evidence = f"True of {met.sum()} of {len(met)} timings, with NExON-Bayes's tuning included."
    return Claim(claim, paper, here, by_share(met.tolist()), evidence)


def _within(claim: str, own: pd.Series, features: int, limit: float) -> Claim:
    paper = f"up to {features} features and 8 levels"
    sizes = own.index.to_frame()
    own = own[(sizes["features"] <= features) & (sizes["levels"] <= 8)]
    if (features, 8) not in own.index:
        return Claim(claim, paper, f"needs the time of vbecm at {features} features and 8 levels", UNTESTED)
    return Claim(claim, paper, f"{own.max():.2g} s at most, with tuning", by_share((own < limit).tolist()))
