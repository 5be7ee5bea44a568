type: object
additionalProperties: false
required: [name, covariate]
hint: A cohort needs `name`, `tcga` or `expression`, `covariate` and `levels`; see docs/how-to/cohort.md.
allOf:
  - if: {not: {required: [tcga]}}
    then:
      required: [expression]
      hint: Give the path or URL of your table of measurements, or a TCGA study as `tcga`.
  - if: {not: {anyOf: [{required: [cuts]}, {required: [quantiles]}]}}
    then:
      required: [levels]
      hint: List the covariate's values in order, such as [I, II, III], or cut it with `cuts` or `quantiles`.
  - if: {type: object, required: [cuts]}
    then:
      not: {required: [quantiles]}
      hint: Give `cuts` or `quantiles`, not both.
properties:
  name:
    description: 'The name of the cohort''s folder of results: letters, digits, `_`, `-` and `.`. Not `simulation`.'
    type: string
    maxLength: 100
    pattern: '^[A-Za-z0-9]([A-Za-z0-9_.-]*[A-Za-z0-9_-])?(?!\n)$'
    hint: >-
      Give a plain folder name: letters, digits, "_", "-" and ".", starting with a letter or digit.
    allOf:
      - not:
          type: string
          pattern: '(?i)^(simulation|index\.html|readme\.md|(con|prn|aux|nul|com\d|lpt\d)(\..*)?)$'
        hint: The workflow or Windows keeps that name for itself. Choose another.
  tcga:
    description: >-
      A TCGA study, such as `KIRC`. UCSC Xena's RPPA data and clinical matrix stand in for whichever of
      `expression` and `samples` is not given. BLCA, BRCA, COAD, COADREAD, GBM, HNSC, KIRC, LUAD, LUNG, LUSC,
      OV, READ and UCEC have the normalised RPPA_RBN matrix. ACC, CESC, CHOL, DLBC, ESCA, KICH, KIRP, LGG,
      LIHC, MESO, PAAD, PCPG, PRAD, SARC, SKCM, STAD, TGCT, THCA, THYM, UCS and UVM have only the RPPA matrix,
      which is used with a warning. LAML has neither.
    type: string
    pattern: "^[A-Za-z]{2,10}$"
    hint: Give the study's abbreviation alone, such as BRCA or KIRC.
  expression: &location
    description: Path or URL of the measurements, as a plain table or as a tool's export.
    type: string
    minLength: 1
    hint: Give one path or URL.
  samples:
    <<: *location
    description: Path or URL of the table with one row for each sample or patient. By default, `expression` serves.
  genes:
    <<: *location
    description: Path or URL of a table with the columns `feature` and `gene`.
  covariate:
    description: The column of the sample table that orders the samples.
    type: [string, number]
    minLength: 1
    hint: Give the name of one column of the sample table.
  levels:
    description: >-
      The levels in order. In a list, a stage takes its sub-stages. A mapping lists exactly what each level
      takes; there, `II*` is stage II with its sub-stages.
    type: [array, object]
    minItems: 2
    minProperties: 2
    hint: >-
      Give at least two levels, in order: [I, II, III], or {low: [G1], high: [G2, G3]}.
    items: &value
      type: [string, number, boolean]
      pattern: '\S'
      hint: Give a word or a number, in quotation marks if YAML reads it as something else.
    additionalProperties: &values
      type: [array, string, number, boolean]
      minItems: 1
      items: *value
      hint: List the values, such as [G2, G3].
  cuts:
    description: Points at which a continuous covariate is cut. A value at a point goes to the level above.
    type: array
    minItems: 1
    items: {type: number}
    hint: List the cut points from low to high, such as [50, 65].
  quantiles:
    description: Into how many equal groups a continuous covariate is cut, or at which quantiles.
    type: [integer, array]
    minimum: 2
    maximum: 1000
    minItems: 1
    hint: Give a number of groups, such as 3, or quantiles, such as [0.25, 0.75].
    items:
      type: number
      exclusiveMinimum: 0
      exclusiveMaximum: 1
      hint: A quantile lies between 0 and 1.
  covariate_values:
    description: >-
      Each level's value in the model. By default the levels' names if they are rising numbers, and otherwise
      1, 2, 3. `rescaled` keeps the spacing of those, but runs from 1 to the number of levels, so that
      `vbecm` gives the same networks in any unit.
    type: [array, string]
    pattern: ^rescaled$
    minItems: 2
    items: {type: number, minimum: -1000000, maximum: 1000000}
    hint: List one number for each level, from low to high, or give `rescaled`.
  sample_types:
    description: 'Which TCGA samples are used, by the code in their barcode: `primary`, `all`, or codes such as `[1, 6]`.'
    type: [string, array]
    pattern: "^(primary|all)$"
    minItems: 1
    default: primary
    hint: Give primary, all, or a list of TCGA's codes, such as [1, 6].
    items:
      type: [integer, string]
      minimum: 1
      maximum: 99
      pattern: "^[0-9]{1,2}$"
      hint: Give one of TCGA's codes, such as 1 for primary tumours or 6 for metastases.
  subset:
    description: 'For columns of the sample table, the values that a sample must have, such as `{sex: [female]}`.'
    type: object
    additionalProperties: *values
    hint: "Give columns and their values, such as {sex: [female]}."
  exclude_samples: &names
    description: Samples to leave out, named as in samples.tsv.
    type: array
    items: *value
    hint: List their names, such as [S12, S40].
  exclude_features:
    <<: *names
    description: Features to leave out, named as in features.tsv.
  not_missing:
    <<: *names
    description: >-
      Values of the sample table that are real categories though they are spelt as missing, such as `NA` for
      North America. Among words, `none`, `nil` and `null` are real without being listed, and so is `-` beside `+`.
    hint: List the values, such as [NA, unknown].
  exact_values:
    description: >-
      Whether two spellings in one column of the sample table, such as `Female` and `female`, always stay two
      values. Genotypes such as `Aa` and `AA` do so in any case.
    type: boolean
    default: false
  feature_names:
    description: What the features' names are, and so how they map to genes. With `other` they map to none.
    enum: [auto, symbols, antibodies, other]
    default: auto
  expression_format: {$ref: "formats.schema.yaml#expression_format"}
  samples_format: {$ref: "formats.schema.yaml#samples_format"}
  genes_format: {$ref: "formats.schema.yaml#genes_format"}
  sha256:
    description: Checksums that the cohort's files must have.
    type: object
    additionalProperties: false
    default: {}
    properties:
      expression: &checksum
        type: string
        pattern: "^[0-9a-fA-F]{64}$"
        hint: Give the 64 hexadecimal digits that sha256sum prints.
      samples: *checksum
      genes: *checksum
  paper:
    description: Marks the paper's cohort, which keeps its file's order and has the paper's claims judged.
    type: boolean
    default: false
  simulated:
    description: Labels every result as simulated.
    type: boolean
    default: false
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
