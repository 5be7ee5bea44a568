description: What is done to the measurements before they are analysed, in this order. preparation.tsv records it.
type: object
additionalProperties: false
default: {}
properties:
  max_missing:
    description: A feature is left out of the fit if more than this share of any level's samples lack it.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0.2
    hint: Give a share below 1, such as 0.2 for 20%.
  max_missing_tested:
    description: >-
      The same for the tests for change, which need no gaps filled. By default 0.5 for a tool's export and
      `max_missing` for a plain table, and never less than `max_missing`.
    type: [number, "null"]
    minimum: 0
    exclusiveMaximum: 1
    default: null
    hint: Give a share below 1, such as 0.5 for 50%.
  max_sample_missing:
    description: A sample is left out if it lacks more than this share of the features that pass `max_missing`.
    type: number
    minimum: 0
    maximum: 1
    default: 0.5
    hint: Give a share from 0 to 1, such as 0.5 for 50%.
  log:
    description: Whether to take log2 of the values. By default, only of a tool's export of raw intensities.
    type: [boolean, "null"]
    default: null
    hint: Give true or false.
  pseudocount:
    description: Added before the log. By default 1 if any value is zero, and otherwise 0.
    type: [number, "null"]
    minimum: 0
    default: null
  centre_samples:
    description: >-
      Whether to put the samples on a common level, by shifting each by its median difference from the
      features' medians. By default, only for a tool's export that its platform has not normalised.
    type: [boolean, "null"]
    default: null
    hint: Give true or false.
  confounders:
    description: Columns whose effect is regressed out, or a mapping from each to `category`, `number` or `auto`.
    type: [array, object]
    default: []
    uniqueItems: true
    items: {type: string, minLength: 1}
    additionalProperties: {enum: [auto, category, number]}
    hint: "List columns of the sample table, such as [batch, age], or give their kinds: {batch: category}."
  average_by:
    description: >-
      A column of the sample table that names each sample's specimen, patient or animal. Samples that share it
      are averaged within each level.
    type: [string, "null"]
    minLength: 1
    default: null
  top_variable:
    description: >-
      The fit takes only this many features, those of most variance within levels; the tests for change see
      all. By default 300 of a tool's export or of a table of over 5,000, and all of any other table, LinkedOmics'
      and GEO's included.
    type: [integer, "null"]
    minimum: 2
    default: null
  impute:
    description: How the remaining gaps are filled for the fit, within each level. With `median`, the sampler draws them instead.
    enum: [median, knn, minimum]
    default: median
  normalise:
    description: How each feature is scaled within each level. `rank` gives normal scores.
    enum: [zscore, centre, rank]
    default: zscore
