description: The score tests for what changes along the covariate. They need no fit.
type: object
additionalProperties: false
default: {}
properties:
  permutations:
    description: Shuffles of the levels. The least p-value is 1/(1 + this). With 0, the tests are left out.
    type: integer
    minimum: 0
    maximum: 100000
    default: 999
  strata:
    description: >-
      One or more columns of the sample table, such as a batch or a subtype. A change is looked for only
      within their groups. If not given, `robustness.strata` serves.
    type: [string, array, "null"]
    items: {type: string}
    minItems: 1
    default: null
  subject:
    description: The column of the sample table that names each sample's patient or animal.
    type: [string, "null"]
    default: null
  fdr:
    description: The false discovery rate at which the report calls a finding, and lead pairs are chosen.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.1
  seed: {description: Of the shuffles., type: integer, minimum: 0, default: 0}
