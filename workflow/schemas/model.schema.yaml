type: object
additionalProperties: false
default: {}
properties:
  method: {enum: [vbecm, gibbs], default: vbecm}
  start: {enum: [ridge, authors], default: ridge}
