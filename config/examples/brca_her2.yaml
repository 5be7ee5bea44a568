# TCGA breast cancer along its HER2 score, where the biology is known: HER2's links should change.
cohorts:
  - name: brca_her2
    tcga: BRCA
    covariate: her2_immunohistochemistry_level_result
    levels: {"0 or 1+": ["0", "1+"], "2+": ["2+"], "3+": ["3+"]}
    model: {method: gibbs}
