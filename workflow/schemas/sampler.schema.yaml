description: "How long the sampler (`method: gibbs`) runs, and how its edges are chosen."
type: object
additionalProperties: false
default: {}
properties:
  chains:
    description: Independent chains, run in parallel. It takes two to tell whether they agree.
    type: integer
    minimum: 1
    maximum: 64
    default: 4
  sweeps:
    description: The most sweeps that each chain makes after its warmup, rounded up to a multiple of ten.
    type: integer
    minimum: 10
    default: 3000
  warmup:
    description: Sweeps that each chain discards first, rounded up to a multiple of ten.
    type: integer
    minimum: 0
    default: 100
  ppi_error:
    description:
      Stop early once the chains agree and the uncertain PPIs have a Monte Carlo error below this,
      or below twice this and no longer falling. 0 never stops early.
    type: number
    minimum: 0
    maximum: 0.1
    default: 0.04
  fdr:
    description: Choose edges at this Bayesian false discovery rate, instead of by the PPI threshold.
    type: [number, "null"]
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: null
    hint: Give a share such as 0.1, or null.
  heavy_tails:
    description: Learn whether the samples are multivariate t rather than normal, which gives outlying samples less weight.
    type: boolean
    default: true
