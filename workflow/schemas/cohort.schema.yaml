type: object
additionalProperties: false
required: [name]
properties:
  name: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$"}
  tcga: {type: string}
  expression: {type: string}
  samples: {type: string}
  genes: {type: string}
  covariate: {type: string}
  levels: {type: [array, object]}
  sha256: {type: object, default: {}}
  paper: {type: boolean, default: false}
  simulated: {type: boolean, default: false}
  prepare: {$ref: prepare.schema.yaml}
  model: {$ref: model.schema.yaml}
  tuning: {$ref: tuning.schema.yaml}
  sampler: {$ref: sampler.schema.yaml}
  string: {$ref: string.schema.yaml}
  hubs: {$ref: hubs.schema.yaml}
  subnetworks: {$ref: subnetworks.schema.yaml}
  gsea: {$ref: gsea.schema.yaml}
  robustness: {$ref: robustness.schema.yaml}
