# The keys of a cohort that say how to read its files.
expression_format:
  description: What the expression table leaves unclear about itself.
  type: object
  additionalProperties: false
  properties:
    <<: &table
      <<: &file
        sheet:
          description: The sheet of a workbook, by name or by position from 1.
          type: [string, integer]
        encoding:
          description: The encoding of text that has no byte-order mark, such as cp1251.
          type: string
          minLength: 1
        delimiter:
          type: string
          pattern: '^[^"\r\n]$'
          hint: Give one character in double quotation marks, such as ";" or "\t".
        header_row:
          description: The line or row of the header, from 1.
          type: integer
          minimum: 1
      id_column:
        description: The column of sample identifiers, by name or by position from 1.
        type: [string, integer]
      decimal:
        enum: [".", ","]
        hint: Give "." or ",", in quotation marks.
      missing:
        description: Further values that mean missing.
        type: array
        items: {type: [string, number]}
        hint: List the values, such as [0, "<LOD"].
    samples_in:
      enum: [rows, columns]
    feature_column:
      description: With samples in columns, the column of feature names, by name or by position from 1.
      type: [string, integer]
    annotations:
      description: The columns or rows that hold numbers but no measurements. If given, none is guessed.
      type: array
      items: {type: [string, number]}
      hint: List their names, such as [SetID, age].
samples_format:
  description: What the sample table leaves unclear about itself.
  type: object
  additionalProperties: false
  properties: *table
genes_format:
  description: What the table of genes leaves unclear about itself.
  type: object
  additionalProperties: false
  properties: *file
