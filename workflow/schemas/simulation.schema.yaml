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
      hint: See docs/methods/simulation.md.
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
  runtime:
    description: >-
      The run-time study, which is the target `run_times` and a part of `paper`. It fits each method once at each
      size, on the scenario `random`, with the `samples` and `seed` above.
    type: object
    additionalProperties: false
    default: {}
    properties:
      methods:
        description: Which methods to time.
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: [ssl, vbecm, gibbs, graphr, covdepge, ssjgl, mghs]}
        default: [vbecm, gibbs, graphr, covdepge, ssjgl, mghs]
      features:
        description: The values of P.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 6}
        default: [10, 25, 50, 100, 150, 250]
      levels:
        description: The values of A.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 2, maximum: 12}
        default: [2, 4, 8]
      limit:
        description: >-
          In seconds. A method skips a size, and says so in the table, if cubic growth from the size before would
          take it past this.
        type: number
        exclusiveMinimum: 0
        default: 3600
      mghs_sweeps:
        description: >-
          Below 10000, mGHS is timed on this many sweeps, after as many that are not timed, and the time is scaled to
          its whole chain. The table and the figure say so.
        type: integer
        minimum: 10
        maximum: 10000
        default: 10000
