"""The named scenarios. Each departs from the paper's in one respect."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scenario:
    description: str
    graph: str = "tree"  #: "tree", "random" or "clustered"
    course: str = "linear"  #: how edges change: "linear", "abrupt", "peak" or "none"
    shares: tuple[float, ...] = (1,)  #: each level's samples as a multiple of N, repeated over the levels
    tail: float | None = None  #: degrees of freedom of multivariate t samples; None for normal ones
    missing: float = 0  #: the share of values that are hidden, completely at random
    features: int | None = None  #: P, where the scenario fixes it
    samples: int | None = None  #: N, where the scenario fixes it


SCENARIOS = {
    "paper": Scenario("The paper's: a scale-free tree, in which edges fade and grow linearly"),
    "paper_n200": Scenario("The paper's comparison of methods, with 200 samples a level", samples=200),
    "paper_p20": Scenario("The paper's recovery of β, with 20 features", features=20),
    "random": Scenario("Edges between pairs chosen at random", graph="random"),
    "clustered": Scenario("Edges within clusters of ten features", graph="clustered"),
    "abrupt": Scenario("Edges switch at once, halfway along the covariate", course="abrupt"),
    "non_monotone": Scenario("Edges switch in the middle levels, and back again", course="peak"),
    "no_change": Scenario("One network at every level", course="none"),
    "unequal": Scenario("Levels with 0.4, 2, 1 and 0.6 times the samples", shares=(0.4, 2, 1, 0.6)),
    "heavy_tails": Scenario("Multivariate t samples with 5 degrees of freedom", tail=5),
    "missing": Scenario("A tenth of the values missing at random", missing=0.1),
}
