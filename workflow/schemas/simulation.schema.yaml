description: The simulation study, which is the target `simulation`.
type: object
additionalProperties: false
default: {}
properties:
  replicates:
    description: Data sets drawn for each scenario. Raising it keeps the replicates that are done.
    type: integer
    minimum: 1
    default: 2
  seed:
    description: The seed of the first replicate. The others count up from it.
    type: integer
    minimum: 0
    default: 2001
  scenarios:
    description: Which scenarios to run. The default is all of them.
    type: array
    minItems: 1
    uniqueItems: true
    items: &scenario
      enum: &scenarios [paper, paper_n200, paper_p20, random, clustered, abrupt, non_monotone, no_change, unequal, heavy_tails, missing]
      hint: See docs/simulation.md.
    default: *scenarios
  methods:
    description: >-
      Which methods to compare, of ssl, vbecm, gibbs, gibbs_imputed, the rivals graphr, covdepge, ssjgl and mghs,
      the lassos fused_glasso and glasso, and your own. null is all but the slow ssjgl and mghs, and but a lasso
      whose package is not installed.
    type: [array, "null"]
    minItems: 1
    uniqueItems: true
    items:
      type: string
      pattern: "^[A-Za-z][A-Za-z0-9_]*$"
      hint: A method's name has letters, digits and underscores, and starts with a letter.
    default: null
  rival_scenarios:
    description: To save time, run the four rivals on only these of `scenarios`. null is all of them.
    type: [array, "null"]
    minItems: 1
    uniqueItems: true
    items: *scenario
    default: null
  rules:
    description: Files with the Snakemake rules of your own methods.
    type: array
    items: {type: string}
    default: []
  features:
    description: P, except in paper_p20.
    type: integer
    minimum: 6
    default: 100
  samples:
    description: N, the samples of a level, except in paper_n200.
    type: integer
    minimum: 15
    default: 150
  levels:
    description: A, the number of levels.
    type: integer
    minimum: 2
    maximum: 12
    default: 4
