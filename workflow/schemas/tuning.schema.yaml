description: The log-spaced values of ν0 among which BIC_γ chooses, for each level. The default grid suits z-scored data.
type: object
additionalProperties: false
default: {}
properties:
  low: {description: The grid's least ν0., type: number, exclusiveMinimum: 0, default: 0.02}
  high: {description: The grid's greatest ν0., type: number, exclusiveMinimum: 0, default: 0.2}
  points: {description: The number of values., type: integer, minimum: 2, maximum: 1000, default: 30}
  gamma:
    description: γ, the weight of the penalty on the number of possible edges. A larger one gives sparser networks.
    type: number
    minimum: 0
    default: 0.5
  full:
    description: Fit every value, instead of skipping or abandoning those that have lost.
    type: boolean
    default: false
  extend:
    description: Go on past an end of the grid while the value at that end is best, by up to a factor of ten.
    type: boolean
    default: true
