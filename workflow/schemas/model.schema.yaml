description: >-
  The model, and how it is fitted. `gibbs` learns its own prior, and reads only `threshold` and `seed` here; the
  start, the spike and the stopping rule then apply to the single-network comparator alone. A setting that the
  method ignores is named in a warning.
type: object
additionalProperties: false
default: {}
properties:
  method:
    description: >-
      `gibbs`, the sampler, or `vbecm`, the paper's algorithm. A cohort that names none gets `vbecm`, with a
      note, unless it is the paper's.
    enum: [vbecm, gibbs]
    default: vbecm
  start:
    description: >-
      Where `vbecm` and the single-network fits begin: `ridge`, or `authors`, the R package's start, which the
      paper's cohort uses.
    enum: [ridge, authors]
    default: ridge
  spike:
    description: >-
      ν0, the spike's standard deviation, for each level or one for all. If not given, each level's is tuned,
      and raised if the joint fit then runs away to dense networks.
    type: [array, number, "null"]
    items: {type: number, exclusiveMinimum: 0}
    minItems: 1
    exclusiveMinimum: 0
    default: null
  threshold:
    description: A pair is an edge where its inclusion probability is above this.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.5
  tol:
    description: Stop when a sweep changes the ELBO by less than this.
    type: number
    exclusiveMinimum: 0
    default: 0.001
  max_sweeps:
    description: A fit that reaches this cap warns, and is marked as not converged.
    type: integer
    minimum: 1
    default: 5000
  seed:
    description: Seeds the sampler. `vbecm` has no randomness.
    type: integer
    minimum: 0
    default: 0
  ensemble:
    description: >-
      For the paper's cohort under `vbecm`, the number of fits over which claims.tsv judges each claim: the
      run's own, and others whose data differ in the last binary digit, as another processor's sums do. Each
      takes about 4 s of processor time. With 1, a verdict may depend on the machine.
    type: integer
    minimum: 1
    maximum: 1000
    default: 7
  expected_edges:
    description: >-
      A level's edge count as you expect it, such as `{mean: 200, variance: 10000}`. It replaces `zeta_mean`
      and `zeta_variance`.
    type: [object, "null"]
    additionalProperties: false
    required: [mean, variance]
    hint: "Write it as {mean: 200, variance: 10000}."
    properties:
      mean: {description: The prior mean of the edge count., type: number, exclusiveMinimum: 0}
      variance: {description: Its prior variance., type: number, exclusiveMinimum: 0}
    default: null
  slab:
    description: ν1, the standard deviation of an edge's entry in the precision matrix.
    type: number
    exclusiveMinimum: 0
    default: 100
  diagonal_rate:
    description: λ. The diagonal of the precision matrix has an exponential prior of rate λ/2.
    type: number
    exclusiveMinimum: 0
    default: 2
  zeta_mean:
    description: n0, the prior mean of ζ, the intercept of an edge's probit.
    type: number
    minimum: -20
    maximum: 20
    default: -2
  zeta_variance:
    description: t0², the prior variance of ζ.
    type: number
    exclusiveMinimum: 0
    default: 5
  beta_shape:
    description: α_σ, the shape of the gamma prior on β's precision.
    type: number
    exclusiveMinimum: 0
    default: 2
  beta_rate:
    description: β_σ, the rate of that prior.
    type: number
    exclusiveMinimum: 0
    default: 2
