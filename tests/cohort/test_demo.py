import numpy as np

import nexon
from nexon.cohort.demo import LEVELS, PLANTED, simulate_demo


def test_the_planted_edges_appear_with_the_level_and_are_found():
    demo = simulate_demo()
    member = demo.genes["gene"].isin(demo.gene_sets[PLANTED]).to_numpy()
    appearing = (demo.precision[0] == 0) & (demo.precision[-1] != 0)
    assert (appearing.any(axis=0) == member).all()

    level = demo.samples["grade"].map(LEVELS.index).to_numpy() + 1
    fit = nexon.fit(demo.expression.set_index("sample"), level, spike=[0.04] * 3)
    found = (fit.ppi[0] < 0.5) & (fit.ppi[-1] > 0.5)
    assert (found & appearing).sum() >= 0.8 * max(found.sum(), appearing.sum())
    score = dict(zip(demo.genes["gene"], np.clip(fit.beta, 0, None).sum(axis=0), strict=True))
    means = {term: np.mean([score[gene] for gene in genes]) for term, genes in demo.gene_sets.items()}
    assert max(means, key=means.get) == PLANTED
