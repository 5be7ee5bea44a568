# The Cancer Proteome Atlas. Download BRCA's level 4 data from https://tcpaportal.org, and unpack it into
# data/. With `tcga` and no `samples`, the stages come from Xena's clinical matrix.
cohorts:
  - name: tcpa
    tcga: BRCA
    expression: data/TCGA-BRCA-L4.csv
    covariate: pathologic_stage
    levels: [I, II, III]
