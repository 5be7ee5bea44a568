"""mGHS has no known answers, so each draw is set against its density, written afresh from the model."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid
from scipy.special import kve

from nexon.model.estimate import partial_correlation
from nexon.model.pairs import to_matrix, to_pairs
from nexon.peers import horseshoe, mghs
from nexon.peers.rival import moments
from nexon.simulation.generate import simulate
from nexon.simulation.scores import classification, ranking

R = np.array([[1, 0.7, 0.3], [0.7, 1, 0.5], [0.3, 0.5, 1]])


def quantiles(draws, log_density, grid):
    """Where each draw lies in a density that is known on a grid, up to a constant."""
    cdf = cumulative_trapezoid(np.exp(log_density - log_density.max()), grid, initial=0)
    return np.interp(draws, grid, cdf / cdf[-1])


def is_uniform(values):
    return stats.kstest(np.ravel(values), "uniform").pvalue > 1e-3


@pytest.fixture
def chain():
    """Three levels of five features, in a state that is unlike the start."""
    chain = mghs.Chain(*moments(simulate("random", 5, (30, 40, 50), 1).groups), np.random.default_rng(0))
    for _ in range(5):
        chain.sweep()
    chain.correlation = R
    return chain


def precision_of(chain):
    return to_matrix(chain.entries) + chain.diagonal[:, None] * np.eye(5)


@pytest.mark.parametrize(
    ("power", "h"), [(1, -40), (1, -0.5), (1, 0), (1, 0.3), (1, 12), (190, -9), (190, 25)]
)
def test_a_shrinkage_is_drawn_exactly(power, h):
    rng = np.random.default_rng(0)
    draws = np.array([horseshoe.draw_tilted(float(power), float(h), rng) for _ in range(3000)])
    grid = np.linspace(1e-9, 2 * draws.max(), 4000)
    assert is_uniform(quantiles(draws, power * np.log(grid) - (grid - h) ** 2 / 2, grid))


def test_a_column_has_its_normal_and_gamma_distributions(chain):
    j, others, rate, size = 2, [0, 1, 3, 4], 29.0, 30.0
    prior, pull = np.array([3, 0.1, 1, 500, 20.0]), np.array([9, -14, 0, 30, 2.0])
    inner = np.linalg.inv(precision_of(chain)[0][np.ix_(others, others)])
    q = rate * inner + np.diag(prior[others])
    draws, work = [], np.zeros((16, 16), np.float32)
    for _ in range(3000):
        root, (work[0, :5], work[1, :5]) = chain.roots[0].copy(), (prior, pull)
        diagonal = horseshoe.draw_column(j, rate, size, root, root.T @ root, 5, work, chain.rng)
        draws.append([*work[2, others], diagonal - work[2, others] @ inner @ work[2, others]])
    w, schur = np.array(draws)[:, :4], np.array(draws)[:, 4]
    white = (w - np.linalg.solve(q, pull[others])) @ np.linalg.cholesky(q)
    assert is_uniform(stats.norm.cdf(white))
    np.testing.assert_allclose(white.T @ white / len(white), np.eye(4), atol=0.08)
    assert is_uniform(stats.gamma.cdf(schur, size / 2 + 1, scale=2 / rate))


def test_the_inverse_keeps_up_with_the_precision(chain):
    for _ in range(300):
        chain.sweep()
    roots = chain.roots[:, :5, :5]
    np.testing.assert_allclose(roots.mT @ roots @ precision_of(chain), [np.eye(5)] * 3, atol=1e-4)


def test_an_entry_and_its_local_scale_follow_the_model():
    # With two features there is one pair, whose posterior is an integral over its scale.
    scatter, sizes = moments([group[:, :2] for group in simulate("random", 5, (30, 40, 50), 1).groups])
    chain, grid = mghs.Chain(scatter, sizes, np.random.default_rng(0)), np.geomspace(1e-4, 1e3, 1500)
    chain.overall[:], chain.scaled[:, 0] = (3, 5, 2), (0, 0.3, -0.2)
    weights, variances = mghs.given_the_others(R)
    inverse, entries = np.linalg.inv(R), []
    e = chain.scaled[1:, 0] * chain.overall[1:]
    for _ in range(4000):
        chain.draw_level(0, weights[0], variances[0])
        entries.append([chain.entries[0, 0], chain.local[0, 0], chain.local_rate[0, 0]])
    omega, shrinkage, rate = np.array(entries[::4]).T

    def log_prior(omega, x):
        """Of ω and x = 1/√λ, which is half-Cauchy as √λ is, given the other levels."""
        own = omega * x * chain.overall[0]
        return np.log(x / (1 + x**2)) - inverse[0, 0] * own**2 / 2 - own * (inverse[0, 1:] @ e)

    assert is_uniform([quantiles(x, log_prior(w, grid), grid) for w, x in zip(omega, shrinkage, strict=True)])
    assert is_uniform(stats.invgamma.cdf(1 / rate, 1, scale=1 + shrinkage**2))
    # The likelihood of ω, with the diagonal integrated out, is a Bessel function.
    w, order = np.linspace(-2, 2, 800), sizes[0] / 2 + 1
    argument = np.abs(w) * np.sqrt(scatter[0, 0, 0] * scatter[0, 1, 1])
    likelihood = order * np.log(argument) + np.log(kve(order, argument)) - argument - scatter[0, 0, 1] * w
    prior = np.log(np.trapezoid(np.exp(log_prior(w[:, None], grid)), grid))
    assert is_uniform(quantiles(omega, likelihood + prior, w))


def test_a_global_scale_follows_the_model(chain):
    products, (weights, variances) = chain.scaled @ chain.scaled.T, mghs.given_the_others(R)
    draws = []
    for _ in range(2000):
        chain.overall_rate[1] = 0.4
        chain.draw_overall(1, weights[1], variances[1], products[1])
        draws.append([chain.overall[1], chain.overall_rate[1]])
    x, rate = np.array(draws).T
    tau = np.geomspace(0.1 / x.max() ** 2, 10 / x.min() ** 2, 2000)
    scale = np.tile(chain.overall, (len(tau), 1))
    scale[:, 1] = tau**-0.5
    entries = stats.multivariate_normal(cov=R).logpdf(chain.scaled.T * scale[:, None]).sum(axis=1)
    log_density = entries - 10 * np.log(tau) / 2 + stats.invgamma.logpdf(tau, 0.5, scale=0.4)
    assert is_uniform(quantiles(x**-2, log_density, tau))
    assert is_uniform(stats.invgamma.cdf(1 / rate, 1, scale=1 + x**2))


def test_the_proposal_is_inverse_wishart():
    rng = np.random.default_rng(0)
    ours = np.array([mghs.draw_inverse_wishart(6, R, rng) for _ in range(1500)])
    theirs = stats.invwishart(6, R).rvs(1500, random_state=rng)
    assert stats.ks_2samp(ours.reshape(-1, 9), theirs.reshape(-1, 9)).pvalue.min() > 1e-3


def test_the_correlation_step_has_the_posterior_of_a_uniform_prior():
    rng = np.random.default_rng(0)
    chain = mghs.Chain(np.zeros((2, 4, 4)), np.ones(2), rng)
    chain.scaled, chain.overall_rate[:] = np.linalg.cholesky(R[:2, :2]) @ rng.normal(size=(2, 6)), (0.3, 1.5)
    products, draws = chain.scaled @ chain.scaled.T, []
    for _ in range(8000):
        chain.draw_correlation(products)
        draws.append([chain.correlation[0, 1], *chain.overall])
    r, x, y = np.meshgrid(np.linspace(-0.995, 0.995, 100), *[np.linspace(0.02, 5, 80)] * 2, sparse=True)
    quadratic = products[0, 0] * x**2 - 2 * r * products[0, 1] * x * y + products[1, 1] * y**2
    density = (x * y) ** 6 / (1 - r**2) ** 3 * np.exp(-quadratic / (2 - 2 * r**2) - 0.3 * x**2 - 1.5 * y**2)
    expected = [(density * value).sum() / density.sum() for value in (r, x, y)]
    np.testing.assert_allclose(np.mean(draws, axis=0), expected, atol=0.03)


def test_the_threshold_forgets_the_data_and_has_the_square_of_its_beta_density():
    rng, threshold = np.random.default_rng(0), np.full(1500, 0.5)
    kappa = rng.random((1500, 6))
    for _ in range(40):
        mghs.draw_thresholds(threshold, kappa, rng.beta(2.28, 1.52, 1500), rng)
    assert is_uniform(stats.beta.cdf(threshold, 2 * 2.28 - 1, 2 * 1.52 - 1))


def test_a_threshold_is_accepted_by_the_likelihood_of_its_indicators():
    rng, threshold = np.random.default_rng(0), np.full(4000, 0.5)
    mghs.draw_thresholds(threshold, np.full((4000, 300), 0.9), np.full(4000, 0.6), rng)
    on = np.arange(301)
    old, new = (stats.binom.pmf(on, 300, stats.norm.cdf(0.9 - t)) for t in (0.5, 0.6))
    prior = stats.beta.pdf(0.6, 2.28, 1.52) / stats.beta.pdf(0.5, 2.28, 1.52)
    assert (threshold == 0.6).mean() == pytest.approx(np.minimum(old, prior * new).sum(), abs=0.025)
    x = np.linspace(-1, 1, 21)
    np.testing.assert_allclose([mghs.normal_cdf(value) for value in x], stats.norm.cdf(x), atol=1e-10, rtol=0)


def test_it_recovers_an_easy_graph():
    data = simulate("no_change", 18, (1000,) * 3, seed=1)
    networks = mghs.fit(data.groups, data.covariate, np.random.default_rng(0), sweeps=1500)
    truth = to_pairs(data.adjacency).ravel()
    assert ranking(truth, to_pairs(networks.score).ravel())["average_precision"] > 0.98
    assert classification(to_pairs(networks.adjacency).ravel(), truth)["f1"] > 0.85
    assert np.abs(networks.partial_correlation - partial_correlation(data.precision)).max() < 0.1
