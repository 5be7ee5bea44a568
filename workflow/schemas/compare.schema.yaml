description: Rival methods to fit beside the model.
type: array
items: {enum: [graphr]}
uniqueItems: true
default: []
