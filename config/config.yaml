cohorts:
  - name: brca
    tcga: BRCA
    paper: true
