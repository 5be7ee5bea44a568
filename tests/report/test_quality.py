import warnings

import numpy as np
import pytest
from sklearn.decomposition import PCA

from nexon.cohort.finding import Finding, findings_table
from nexon.cohort.observed import Observed
from nexon.report.figures.quality import PLOTS, Quality, principal_components
from nexon.report.figures.style import house_style


@pytest.fixture
def values():
    return np.random.default_rng(0).normal(size=(30, 8)) + 10


def draw(name, values):
    data = Observed(
        raw=values,
        values=values,
        level=np.arange(30) % 2,
        levels=["I", "II"],
        covariate=np.array([1.0, 2]),
        samples=[f"S{number}" for number in range(30)],
        features=list("abcdefgh"),
        fitted=np.arange(8) < 5,
        columns={
            "site": ["x", "y", ""] * 10,
            "Age": [str(40 + n % 20) for n in range(30)],
            "sex": ["f"] * 30,
        },
        confounders=["site"],
    )
    cautions = findings_table([Finding("dominant_sample", "", "", "", ["S11"])])
    with house_style(), warnings.catch_warnings(action="error"):
        return PLOTS[name](Quality(data, cautions, ["age"], "stage"))


def test_components_agree_with_scikit_learn(values):
    scores, shares = principal_components(values)
    pca = PCA(2)
    expected = pca.fit_transform((values - values.mean(axis=0)) / values.std(axis=0, ddof=1))
    np.testing.assert_allclose(np.abs(scores), np.abs(expected), atol=1e-9)
    np.testing.assert_allclose(shares, pca.explained_variance_ratio_)


def test_components_are_drawn_by_level_and_by_each_named_batch(values):
    titles = [axes.get_title("left") for axes in draw("components", values).axes]
    assert titles == ["By stage", "By site, as read", "By site, adjusted", "By Age"]


def test_the_faulty_sample_is_named_at_its_median(values):
    (label,) = draw("distributions", values).axes[0].texts
    assert (label.get_text(), label.xy[1]) == ("S11", pytest.approx(np.median(values[11])))


def test_gaps_are_counted(values):
    assert "No value is missing" in draw("missing", values).texts[0].get_text()
    values[:3, 2] = np.nan
    assert "3 of 240 values are missing" in [axes.get_title("left") for axes in draw("missing", values).axes]
