description: Which findings hold, by shuffling the levels and by subsampling within them.
type: object
additionalProperties: false
default: {}
properties:
  permutations:
    description: Shuffles of the levels. The least p-value is 1/(1 + this), so 199 or 999 is usual.
    type: integer
    minimum: 0
    maximum: 100000
    default: 0
  strata:
    description: One or more columns of the sample table, within which the levels are shuffled.
    type: [string, array, "null"]
    items: {type: string}
    minItems: 1
    default: null
  resamples:
    description: Subsamples within level, without replacement.
    type: integer
    minimum: 0
    maximum: 100000
    default: 0
  fraction:
    description: The share of a level's samples in a resample.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.8
  equal_size:
    description: Draw every level down to the smallest (times the fraction), so that levels can be compared.
    type: boolean
    default: false
  procedure:
    description: >-
      quick uses the ridge start, one blind tuning for all permutations, and one short chain for the sampler.
      full tunes and fits each replicate exactly as the cohort is.
    enum: [quick, full]
    default: quick
  seed: {type: integer, minimum: 0, default: 0}
  batch_size:
    description: Replicates in one job. The results do not depend on it.
    type: integer
    minimum: 1
    default: 20
