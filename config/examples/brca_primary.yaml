# TCGA breast cancer as we would select it: primary tumours only, all of stage III, and the default start.
cohorts:
  - name: brca_primary
    tcga: BRCA
    covariate: pathologic_stage
    levels: [I, II, III]
