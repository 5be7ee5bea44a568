description: The pairs whose edges depend most on the covariate.
type: object
additionalProperties: false
default: {}
properties:
  size:
    description: Pairs in each of the positive and the negative β subnetwork.
    type: integer
    minimum: 1
    maximum: 1000
    default: 50
