description: The log-spaced values of ν0 among which BIC_γ chooses, for each level.
type: object
additionalProperties: false
default: {}
properties:
  low: {type: number, exclusiveMinimum: 0, default: 0.02}
  high: {type: number, exclusiveMinimum: 0, default: 0.2}
  points: {type: integer, minimum: 2, maximum: 1000, default: 30}
  gamma:
    description: γ, the weight of the penalty on the number of possible edges.
    type: number
    minimum: 0
    default: 0.5
  full:
    description: Fit every value, even those beyond a value that has clearly lost.
    type: boolean
    default: false
  extend:
    description: Go on past an end of the grid while the value at that end is best.
    type: boolean
    default: true
