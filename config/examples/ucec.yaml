# TCGA endometrial cancer, from UCSC Xena. Gynaecological studies have a clinical stage, and no pathologic one.
cohorts:
  - name: ucec
    tcga: UCEC
    covariate: clinical_stage
    levels: [I, II, III, IV]
