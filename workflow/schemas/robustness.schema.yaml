type: object
additionalProperties: false
default: {}
properties:
  permutations: {type: integer, minimum: 0, maximum: 100000, default: 0}
  resamples: {type: integer, minimum: 0, maximum: 100000, default: 0}
  strata: {type: [string, "null"], default: null}
