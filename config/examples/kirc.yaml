# TCGA clear cell kidney cancer, from UCSC Xena.
cohorts:
  - name: kirc
    tcga: KIRC
    covariate: pathologic_stage
    levels: [I, II, III, IV]
