description: Which features count as hubs.
type: object
additionalProperties: false
default: {}
properties:
  percentile:
    description: A hub's degree is strictly above this percentile of its level's degrees.
    type: number
    minimum: 1
    exclusiveMaximum: 100
    default: 90
    hint: Give a percentile, such as 90 for the top tenth.
  top_percentile:
    description: The percentile above which hubs.tsv marks a feature as `top`.
    type: number
    minimum: 1
    exclusiveMaximum: 100
    default: 95
    hint: Give a percentile, such as 95 for the top 5%.
