"""`nexon.cross_validate`."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from nexon.analysis.prediction.folds import by_level, deal_folds
from nexon.analysis.prediction.predictors import METHODS, POOLED
from nexon.analysis.prediction.scores import prediction_table, score_fold
from nexon.api.options import check_choice, check_count, check_sampling
from nexon.api.samples import read_samples
from nexon.errors import InputError
from nexon.limits import check_size
from nexon.model.gibbs.settings import Sampling
from nexon.model.normalise import NORMALISATIONS
from nexon.model.procedure import Groups
from nexon.model.settings import Settings
from nexon.model.threads import available_cores
from nexon.progress import progress


def cross_validate(
    X: Any,
    level: Any,
    methods: str | Sequence[str] = ("gibbs", "vbecm", *POOLED),
    folds: int = 5,
    seed: int = 0,
    *,
    subject: Any = None,
    normalise: str = "zscore",
    sampling: Sampling | None = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Compare how well methods predict each feature from the others, in samples held out from their fits.

    Args:
        X: Samples by features. Gaps are filled from the training samples alone, and are never scored.
        level: One per sample, as for `nexon.fit`.
        methods: Any of "gibbs", "vbecm" and "ssl", and of "ledoit_wolf" and "graphical_lasso", which pool
            the levels.
        folds: Each method is tuned and fitted this many times.
        seed: Of the folds, and of the sampler.
        subject: One per sample. A subject's samples are held out together.
        normalise: Within level, from the training samples: "zscore", "centre" or "rank".
        sampling: The sampler's chains and length, as a `nexon.Sampling`.
        threads: All cores by default. The result does not depend on it.

    Returns:
        A table like prediction.tsv. Its first rows, with an empty `level`, take all levels together.
        `unexplained` is the share of variance left (lower is better), and `log_likelihood` the Gaussian log
        density of one value (higher is better).
    """
    names = [check_choice("methods", name, METHODS) for name in np.atleast_1d(np.array(methods, object))]
    if not names:
        raise InputError(f"`methods` is empty. Name any of {', '.join(METHODS)}.")
    if sampling is not None and "gibbs" not in names:
        raise InputError('`sampling` is for "gibbs". Add that to `methods`, or leave it out.')
    settings = Settings(seed=check_count("seed", seed, least=0), sampling=check_sampling(sampling))
    how, folds = check_choice("normalise", normalise, NORMALISATIONS), check_count("folds", folds, least=2)
    threads = available_cores() if threads is None else check_count("threads", threads)

    samples = read_samples(X, level, subject)
    check_size(len(samples.values), len(samples.features), len(samples.levels), "X")
    values = [samples.values[samples.level == index] for index in range(len(samples.levels))]
    groups = Groups(values, samples.covariate, samples.levels, samples.features)
    dealt, scores = deal_folds(groups, folds, seed, by_level(samples.subject, samples.level)), []
    with progress("Held-out prediction", len(set(names)) * folds, "fit") as tick:
        for method, fold in product(dict.fromkeys(names), range(folds)):
            scores.append(score_fold(groups, dealt, fold, method, how, settings, threads))
            tick()
    return prediction_table(scores, groups.levels)
