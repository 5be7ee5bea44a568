"""A setting either changes the fit, or is named."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import nexon
from nexon import Grid, Prior, Sampling
from nexon.errors import Note
from nexon.workflow.method import review_method

SHORT = Sampling(chains=1, warmup=10, sweeps=20, ppi_error=0)
CHANGES = {
    "start": {"start": "authors"},
    "tol": {"tol": 5.0},
    "max_sweeps": {"max_sweeps": 1},
    "threshold": {"threshold": 0.9},
    "prior.slab": {"prior": Prior(slab=3)},
    "prior.diagonal_rate": {"prior": Prior(diagonal_rate=5)},
    "prior.zeta_mean": {"prior": Prior(zeta_mean=-1)},
    "prior.zeta_variance": {"prior": Prior(zeta_variance=1)},
    "prior.beta_shape": {"prior": Prior(beta_shape=9)},
    "prior.beta_rate": {"prior": Prior(beta_rate=9)},
    "grid.low": {"grid": Grid(low=0.03)},
    "grid.points": {"grid": Grid(points=7)},
}


@pytest.mark.parametrize(
    "base",
    [
        {"method": "vbecm"},
        {"method": "vbecm", "spike": 0.1, "expected_edges": (5, 20)},
        {"method": "ssl"},
        {"method": "gibbs", "sampling": SHORT},
        {"method": "gibbs", "sampling": replace(SHORT, fdr=0.1)},
    ],
)
def test_an_option_is_named_exactly_when_it_changes_nothing(draw, base):
    X, level = np.vstack(draw(1, 8, [60, 60])), np.repeat([1, 2], 60)

    def outcome(**options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fit = nexon.fit(X, level, threads=1, **base, **options)
        said = [str(each.message) for each in caught if "no effect" in str(each.message)]
        return (fit.precision.tobytes(), fit.beta.tobytes(), fit.threshold), "".join(said)

    usual, said = outcome()
    assert not said
    for name, options in CHANGES.items():
        result, said = outcome(**options)
        assert said.startswith(f"`{name}` has no effect") == (result == usual), name


def review(unchosen=False, gaps=0, ensemble_unused=False, **sections):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        review_method(sections, gaps, unchosen, ensemble_unused)
    return [(each.category is Note, str(each.message)) for each in caught]


@pytest.mark.parametrize(
    ("sections", "beginning"),
    [
        ({"sampler": {"fdr": 0.1, "chains": 2}}, "`sampler.chains`, `sampler.fdr` have no effect"),
        ({"model": {"method": "gibbs", "spike": 0.1}}, "`model.spike` has no effect"),
        ({"model": {"method": "gibbs"}, "tuning": {"gamma": 1}}, "`tuning.gamma` has no effect"),
        ({"model": {"ensemble": 3}, "ensemble_unused": True}, "`model.ensemble` has no effect"),
        ({"model": {"spike": 0.1}, "tuning": {"full": True}}, "`tuning.full` has no effect"),
    ],
)
def test_a_config_hears_of_its_own_keys(sections, beginning):
    ((is_note, message),) = review(**sections)
    assert message.startswith(beginning)
    assert not is_note


def test_advice_is_a_note_and_only_where_it_is_due():
    gibbs = {"method": "gibbs"}
    assert review(gaps=7) == review(model=gibbs) == []
    assert review(gaps=7, model=gibbs, prepare={"impute": "minimum"}) == []
    ((is_note, message),) = review(gaps=7, model=gibbs)
    assert is_note
    assert "samples the 7 missing values" in message
    ((is_note, message),) = review(unchosen=True)
    assert is_note
    assert "`model: {method: gibbs}`" in message
