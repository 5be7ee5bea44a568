description: How well each method predicts samples that were held out from its fit.
type: object
additionalProperties: false
default: {}
properties:
  folds:
    description: Folds of the cross-validation. With 0, there is none.
    type: integer
    minimum: 0
    maximum: 20
    default: 0
