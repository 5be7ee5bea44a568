# The keys of a cohort that say how to read its files.
expression_format:
  description: What the expression table leaves unclear about itself. Whatever is not given is worked out from the file.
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
          description: The character between the cells of text. By default, whichever of tab, semicolon, comma, bar and space fits.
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
        description: The decimal mark. By default, the one with which more cells are numbers.
        enum: [".", ","]
        hint: Give "." or ",", in quotation marks.
      missing:
        description: Further values that mean missing, beside blanks, NA, NaN, a spreadsheet's errors and a tool's own mark.
        type: array
        items: {type: [string, number]}
        hint: List the values, such as [0, "<LOD"].
    tool:
      description: >-
        The tool that wrote the file. `auto` tells it by the file's content, and `plain` reads any table as
        one of samples by features, with nothing left out, logged or levelled.
      enum:
        [auto, plain, maxquant, diann, fragpipe, tmt_integrator, spectronaut, proteome_discoverer, olink_long,
         olink_wide, somascan, gct, linkedomics, geo, anndata, gdc]
    quantity:
      description: >-
        Which of an export's quantities is taken, as its columns are titled without the sample's name, such as
        iBAQ, MaxLFQ Intensity or PG.MS2Quantity; for AnnData, a layer. By default, the tool's usual one.
      type: string
      minLength: 1
      hint: Give the title of the columns without the sample's name, such as "LFQ intensity".
    samples_in:
      description: Where a plain table has its samples. By default, wherever the sample table's identifiers are.
      enum: [rows, columns]
    feature_column:
      description: With samples in columns, or in an export, the column of feature names, by name or by position from 1.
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
