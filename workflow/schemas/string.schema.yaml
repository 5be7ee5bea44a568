description: >-
  Which interactions count as known. Genes match whatever their letter case. A cohort without genes skips this
  step, and downloads nothing for it.
type: object
additionalProperties: false
default: {}
properties:
  enabled:
    description: Whether to compare the networks with STRING at all.
    type: boolean
    default: true
  species:
    description: The NCBI taxon whose STRING files are downloaded; mouse is 10090.
    type: integer
    minimum: 1
    default: 9606
    hint: Give an NCBI taxon number, such as 9606 for human or 10090 for mouse.
  version:
    description: STRING's release. Scores differ much between releases.
    type: number
    minimum: 11
    maximum: 99
    default: 12.0
    hint: Give a release of STRING from 11.0 on, such as 12.0.
  links:
    description: >-
      A path or URL of your own links: STRING's plain, detailed or full download, its website's export, or any
      table with the columns `protein1`, `protein2` and `combined_score`. In the full links, a channel's direct
      and transferred evidence are joined, as they are in the detailed ones. The file is read once, into
      `resources/indexed/`, for all cohorts and thresholds.
    type: [string, "null"]
    minLength: 1
    default: null
  info:
    description: >-
      A path or URL of the `protein.info` file, for links that hold STRING identifiers. It is downloaded if the
      species shows in a local file's first rows or in a URL's file name.
    type: [string, "null"]
    minLength: 1
    default: null
  channel:
    description: >-
      The score that must reach the threshold, in STRING's spelling. Any but `combined_score` downloads the
      detailed links.
    enum: [combined_score, experimental, database, coexpression, textmining, neighborhood, fusion, cooccurence]
    default: combined_score
    hint: These are the column names of STRING's detailed links.
  threshold:
    description: The least score of a known interaction, out of 1000, or as a fraction below 1 (`0.9`).
    type: number
    exclusiveMinimum: 0
    maximum: 1000
    not: {const: 1}
    default: 900
    hint: Give a score from 2 to 1000, such as 700, or a fraction below 1, such as 0.7.
