import numpy as np
from sklearn.linear_model import lasso_path

from nexon.peers import covdepge
from nexon.peers.lasso import cross_validated_counts


def test_it_gives_the_packages_answer_from_the_packages_counts(small, answers):
    known = answers["covdepge"]
    np.testing.assert_allclose(covdepge.level_weights(small.covariate, small.sizes), known["weights"])
    inclusion, _ = covdepge.regress(small.groups, small.covariate, known["count"])
    np.testing.assert_allclose(inclusion, known["inclusion"], atol=1e-6, rtol=0)


def test_its_own_folds_give_the_packages_edges(small, answers):
    networks = covdepge.fit(small.groups, small.covariate, np.random.default_rng(0))
    assert np.array_equal(networks.adjacency, answers["covdepge"]["adjacency"])
    assert np.abs(networks.score - answers["covdepge"]["score"]).max() < 0.2


def test_a_level_with_most_of_the_samples_leaves_the_weights_sound():
    sizes = np.array([10.0, 200, 10])
    weights = covdepge.level_weights(np.arange(3.0), sizes)
    np.testing.assert_allclose(weights @ sizes, 220)
    assert (weights.argmax(axis=1) == range(3)).all()


def test_the_counts_are_those_of_scikit_learns_lasso(small):
    values, fold = small.X[:, :8], np.arange(len(small.X)) % 5

    def count(y, others):
        def path(rows):
            x = (others - others[rows].mean(axis=0)) / others[rows].std(axis=0)
            weights = lasso_path(x[rows], y[rows] - y[rows].mean(), alphas=penalties, tol=1e-8)[1]
            return weights, (x @ weights + y[rows].mean() - y[:, None]) ** 2

        penalties = np.abs(y @ others / others.std(axis=0)).max() / len(y) * np.geomspace(1, 1e-4, 100)
        errors = np.array([path(fold != k)[1][fold == k].mean(axis=0) for k in range(5)])
        mean, error = errors.mean(axis=0), errors.std(axis=0, ddof=1) / np.sqrt(5)
        return (
            np.abs(path(fold >= 0)[0][:, np.argmax(mean <= mean.min() + error[mean.argmin()])]) > 1e-9
        ).sum()

    expected = [count(values[:, i], np.delete(values, i, axis=1)) for i in range(8)]
    assert cross_validated_counts(values, fold).tolist() == expected
    assert max(expected) > 1
