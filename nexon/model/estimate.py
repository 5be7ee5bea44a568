"""What a fit holds, whichever method made it. A is the number of levels and P that of features."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Label = str | int | float


def partial_correlation(precision: Array) -> Array:
    """Partial correlations of one or several precision matrices, with a zero diagonal."""
    scale = 1 / np.sqrt(np.diagonal(precision, axis1=-2, axis2=-1))
    result = -precision * (scale[..., :, None] * scale[..., None, :])
    index = np.arange(precision.shape[-1])
    result[..., index, index] = 0
    return result


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the sampler knows beyond a point estimate."""

    partial_correlation: Array  #: (A, P, P) posterior mean
    lower: Array  #: (A, P, P) lower end of the 95% credible interval of the partial correlation
    upper: Array  #: (A, P, P) its upper end
    gain: Array  #: (P, P) probability of no edge at the first level and an edge at the last
    loss: Array  #: (P, P) probability of the reverse
    monitored: list[str]  #: names of the K quantities that are traced
    trace: Array  #: (chains, draws, K)
    rhat: Array  #: (K,)
    ess: Array  #: (K,) effective sample size
    gaussian_scale: Array | None = None  #: (A,) see `Estimate.gaussian_precision`; format 1 did not store it


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """One network per level, and how each pair's edge depends on the covariate."""

    method: str  #: "vbecm", "gibbs", or "ssl" for networks fitted one level at a time
    levels: list[Label]  #: in order
    features: list[str]
    covariate: Array  #: (A,) the value a of each level
    sizes: NDArray[np.int64]  #: (A,) samples per level
    precision: Array  #: (A, P, P) Ω
    ppi: Array  #: (A, P, P) posterior probability of inclusion, with a zero diagonal
    beta: Array  #: (P, P) β, the slope of the probit of an edge on the covariate
    zeta: Array  #: (P, P) ζ, its intercept
    spike: Array  #: (A,) ν0; zero for the sampler
    converged: bool
    elbo: Array = field(default_factory=lambda: np.empty(0))  #: one value a sweep; empty for the sampler
    threshold: float = 0.5  #: a pair is an edge where its PPI is above this
    posterior: Posterior | None = None

    @cached_property
    def adjacency(self) -> NDArray[np.bool_]:
        """(A, P, P): which pairs are edges."""
        return self.ppi > self.threshold

    @cached_property
    def partial_correlation(self) -> Array:
        """(A, P, P), for every pair, edge or not."""
        return self.posterior.partial_correlation if self.posterior else partial_correlation(self.precision)

    @property
    def gaussian_precision(self) -> Array:
        """(A, P, P): the precision to use in a normal density of new samples, for likelihoods and distances.

        The sampler's `precision` is a posterior mean under a t distribution, which gives outlying samples
        less weight, so a normal density with it is too narrow. This is that matrix times one factor a level.
        It is `precision` itself for the other methods, and for a fit that was stored in format 1.
        """
        if self.posterior is None or self.posterior.gaussian_scale is None:
            return self.precision
        return self.precision * self.posterior.gaussian_scale[:, None, None]
