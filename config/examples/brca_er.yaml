# TCGA breast cancer by oestrogen receptor status: two levels, and a large change.
cohorts:
  - name: brca_er
    tcga: BRCA
    covariate: breast_carcinoma_estrogen_receptor_status
    levels: [Negative, Positive]
    model: {method: gibbs}
