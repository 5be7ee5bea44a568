import numpy as np
import pytest
from scipy.integrate import quad

import nexon.peers
from nexon.archive import read_archive
from nexon.peers import graphr
from nexon.peers.rival import standardised


def test_it_gives_the_packages_answer_from_the_packages_start(small, answers):
    known = answers["graphr"]
    design = np.column_stack([standardised(small.covariate, small.sizes), np.ones(3)])
    regressions = graphr.regress(small.scatter, small.sizes, design, known["start"])
    found = regressions._asdict() | vars(graphr.networks(regressions, design))
    assert np.array_equal(found["adjacency"], known["adjacency"])
    for name in ("coefficient", "inclusion", "omega", "score", "partial_correlation", "beta"):
        np.testing.assert_allclose(found[name], known[name], atol=1e-6, rtol=0, err_msg=name)


@pytest.mark.parametrize(("explained", "order", "within"), [(40, 51, 1e-8), (1e-3, 2001, 1e-3)])
def test_the_mean_variance_is_the_integral_even_where_bessel_functions_overflow(explained, order, within):
    squares = 2.0 * order

    def moment(power):
        def density(omega):
            return omega**power * np.exp(
                (order - 1) * np.log(omega) - (squares * (omega - 1) + explained / omega) / 2
            )

        return quad(density, 0.2, 4, points=[1], epsabs=0)[0]

    found = graphr.mean_variance(np.array([explained]), np.array([squares]), order)
    assert found == pytest.approx(moment(-1) / moment(0), rel=within)


def test_on_brca_it_is_as_near_the_package_as_the_packages_other_starts(real_data):
    brca, known = (
        read_archive(real_data / "reference" / name) for name in ("brca.npz", "peers/graphr_brca.npz")
    )
    rival = nexon.peers.fit(brca["X"], brca["level"], "graphr")
    edges = known["adjacency"].astype(bool)
    assert (rival.adjacency & edges).sum() / (rival.adjacency | edges).sum() > 0.65
    assert np.corrcoef(rival.beta.ravel(), known["beta"].ravel())[0, 1] > 0.5
