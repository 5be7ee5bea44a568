description: What is done to the measurements before the fit.
type: object
additionalProperties: false
default: {}
properties:
  max_missing:
    description: A feature is dropped if more than this share of any level's samples lack it.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0.2
    hint: Give a share below 1, such as 0.2 for 20%.
  max_sample_missing:
    description: A sample is dropped if it lacks more than this share of the features that are kept.
    type: number
    minimum: 0
    maximum: 1
    default: 0.5
    hint: Give a share from 0 to 1, such as 0.5 for 50%.
  log:
    description: Whether to take log2 of the values.
    type: boolean
    default: false
    hint: Give true or false.
  pseudocount:
    description: Added before the log. By default 1 if any value is zero, and otherwise 0.
    type: [number, "null"]
    minimum: 0
    default: null
  confounders:
    description: Columns whose effect is regressed out, or a mapping from each to its kind.
    type: [array, object]
    default: []
    uniqueItems: true
    items: {type: string, minLength: 1}
    additionalProperties: {enum: [auto, category, number]}
    hint: "List columns of the sample table, such as [batch, age], or give their kinds: {batch: category}."
  top_variable:
    description: Keep only this many features, those of most variance within levels.
    type: [integer, "null"]
    minimum: 2
    default: null
  impute:
    description: How the remaining gaps are filled, within each level.
    enum: [median, knn, minimum]
    default: median
  normalise:
    description: How each feature is scaled within each level.
    enum: [zscore, centre, rank]
    default: zscore
