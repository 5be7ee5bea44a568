description: Gene set enrichment on the β scores.
type: object
additionalProperties: false
default: {}
properties:
  gene_sets:
    description: >-
      Names of Enrichr libraries, and paths or URLs of GMT files. They are pooled; a second, different set of one
      name becomes "name (2)". An empty list skips the step.
    type: array
    items: {type: string, minLength: 1}
    uniqueItems: true
    default: [WikiPathways_2024_Human]
    hint: List each library or file once, in brackets, such as [WikiPathways_2024_Human, data/mine.gmt].
  min_size:
    description: The fewest measured genes of a set that is tested.
    type: integer
    minimum: 2
    default: 5
  max_size:
    description: The most measured genes of a set that is tested.
    type: integer
    minimum: 2
    default: 500
  permutations:
    description: >-
      Random gene sets drawn for each set. Its p-value rests on those whose score has the same sign as its own,
      which the column `null_sets` counts, and is never below one over that count.
    type: integer
    minimum: 100
    maximum: 100000
    default: 1000
  p_value:
    description: A set is called enriched if its nominal p-value is below this, and its FDR below `fdr`.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.05
  fdr:
    description: The bound on the FDR of an enriched set.
    type: number
    exclusiveMinimum: 0
    maximum: 1
    default: 0.25
  seed:
    description: Seeds the random gene sets and the order of tied genes.
    type: integer
    minimum: 0
    maximum: 4294967295
    default: 0
