$schema: https://json-schema.org/draft/2020-12/schema
description: The workflow's config. A section that a cohort also has is the default for every cohort.
type: object
additionalProperties: false
required: [cohorts]
properties:
  mirror:
    description: A folder or base URL laid out like resources/, used instead of the network.
    type: [string, "null"]
    default: null
  cohorts:
    type: array
    minItems: 1
    hint: List the cohorts, each starting with "- name:".
    items: {$ref: cohort.schema.yaml}
  prepare: {$ref: prepare.schema.yaml}
  changes: {$ref: changes.schema.yaml}
  model: {$ref: model.schema.yaml}
  tuning: {$ref: tuning.schema.yaml}
  sampler: {$ref: sampler.schema.yaml}
  string: {$ref: string.schema.yaml}
  hubs: {$ref: hubs.schema.yaml}
  subnetworks: {$ref: subnetworks.schema.yaml}
  gsea: {$ref: gsea.schema.yaml}
  robustness: {$ref: robustness.schema.yaml}
  prediction: {$ref: prediction.schema.yaml}
  compare: {$ref: compare.schema.yaml}
  simulation: {$ref: simulation.schema.yaml}
  pathvars:
    description: Snakemake's own way to move the results, logs and resources folders.
    type: object
