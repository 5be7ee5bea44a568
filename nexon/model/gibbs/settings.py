"""How long the sampler runs, and how its edges are chosen."""

from dataclasses import dataclass

#: The prior has an entry for each of the 2^A on/off patterns.
MAX_LEVELS = 12


@dataclass(frozen=True)
class Sampling:
    chains: int = 4
    sweeps: int = 3000  #: the most that each chain makes after its warmup
    warmup: int = 100
    ppi_error: float = 0.04  #: stop once the Monte Carlo error of the uncertain PPIs is below this; 0 never
    fdr: float | None = None  #: choose edges at this Bayesian false discovery rate, not by the PPI threshold
    heavy_tails: bool = True  #: learn whether samples are multivariate t rather than normal
