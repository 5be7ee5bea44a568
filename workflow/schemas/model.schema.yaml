description: The model, and how it is fitted.
type: object
additionalProperties: false
default: {}
properties:
  method:
    description: The paper's algorithm, or the sampler.
    enum: [vbecm, gibbs]
    default: vbecm
  start:
    description: Where vbecm and the single-network fits begin.
    enum: [ridge, authors]
    default: ridge
  spike:
    description: The spike's standard deviation ν0 for each level, or one for all. null tunes each level.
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
    description: Of the sampler.
    type: integer
    minimum: 0
    default: 0
  expected_edges:
    description: Prior mean and variance of a level's edge count. They replace zeta_mean and zeta_variance.
    type: [object, "null"]
    additionalProperties: false
    required: [mean, variance]
    hint: "Write it as {mean: 200, variance: 10000}."
    properties:
      mean: {type: number, exclusiveMinimum: 0}
      variance: {type: number, exclusiveMinimum: 0}
    default: null
  slab: {description: "ν1, a standard deviation.", type: number, exclusiveMinimum: 0, default: 100}
  diagonal_rate: {description: λ, type: number, exclusiveMinimum: 0, default: 2}
  zeta_mean: {description: n0, type: number, minimum: -20, maximum: 20, default: -2}
  zeta_variance: {description: t0², type: number, exclusiveMinimum: 0, default: 5}
  beta_shape: {description: α_σ, type: number, exclusiveMinimum: 0, default: 2}
  beta_rate: {description: β_σ, type: number, exclusiveMinimum: 0, default: 2}
