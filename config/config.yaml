# The paper's analysis of TCGA breast cancer. Every setting is described in docs/reference/config.md.
cohorts:
  - name: brca
    paper: true
    tcga: BRCA
    covariate: pathologic_stage
    # This selection gives the paper's 113, 429 and 140 samples. It leaves out all 37 samples of stage IIIC,
    # which the paper does not say, and stage IV; and it keeps four metastases beside their primary tumours.
    # config/examples/brca_primary.yaml takes primary tumours only, with all of stage III.
    levels:
      I: [I, IA, IB]
      II: [II, IIA, IIB]
      III: [III, IIIA, IIIB]
    sample_types: all
    model: {start: authors}
    sha256:
      expression: 7823a7a375495f7e5f114d0c7ec8773e070cb9ac409785f98045d12ab71195e6
      samples: 39eb3be0fb86e6a577bd2cc01502a7fa5a271e1e1cba294e9dc644ad99580d7f
