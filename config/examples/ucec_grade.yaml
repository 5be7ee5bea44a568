# TCGA endometrial cancer by histological grade.
cohorts:
  - name: ucec_grade
    tcga: UCEC
    covariate: neoplasm_histologic_grade
    levels: [G1, G2, G3]
    model: {method: gibbs}
