description: >-
  How well each method predicts samples that were held out from its fit. The samples of one `changes.subject`
  are held out together.
type: object
additionalProperties: false
default: {}
properties:
  folds:
    description: >-
      Folds of the cross-validation; 5 is usual. Each method is tuned and fitted this many times. With 0, there
      is none.
    type: integer
    minimum: 0
    maximum: 20
    not: {const: 1}
    default: 0
    hint: Give 2 to 20 folds, such as 5, or 0 for none.
  methods:
    description: >-
      The methods to compare. `ledoit_wolf` and `graphical_lasso` estimate one network from all levels pooled.
      By default all but `ssl`, and without `gibbs` if the cohort has too many levels for it.
    type: [array, "null"]
    items:
      enum: [gibbs, vbecm, ssl, ledoit_wolf, graphical_lasso]
    minItems: 1
    uniqueItems: true
    default: null
  seed:
    description: Seeds the dealing of samples to folds.
    type: integer
    minimum: 0
    maximum: 4294967295
    default: 0
