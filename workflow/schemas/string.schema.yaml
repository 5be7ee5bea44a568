description: Which interactions count as known.
type: object
additionalProperties: false
default: {}
properties:
  enabled:
    description: Whether to compare the networks with STRING at all.
    type: boolean
    default: true
  species:
    description: The NCBI taxon whose STRING files are downloaded.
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
    description: A path or URL of links to use instead, in STRING's plain, detailed or website format.
    type: [string, "null"]
    minLength: 1
    default: null
  info:
    description: A path or URL of the protein.info file that names the proteins of the links.
    type: [string, "null"]
    minLength: 1
    default: null
  channel:
    description: The score that must reach the threshold.
    enum: [combined_score, experimental, database, coexpression, textmining, neighborhood, fusion, cooccurence]
    default: combined_score
    hint: These are the column names of STRING's detailed links.
  threshold:
    description: The least score of a known interaction, out of 1000, or as a fraction below 1.
    type: number
    exclusiveMinimum: 0
    maximum: 1000
    not: {const: 1}
    default: 900
    hint: Give a score from 2 to 1000, such as 700, or a fraction below 1, such as 0.7.
