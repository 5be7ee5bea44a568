# Cohorts run side by side, and share their downloads. A section at the top holds for all of them, and a
# cohort may override it.
string: {threshold: 700}
cohorts:
  - name: kirc
    tcga: KIRC
    covariate: pathologic_stage
    levels: [I, II, III, IV]
  - name: kirc_grade
    tcga: KIRC
    covariate: neoplasm_histologic_grade
    levels: {low: [G1, G2], mid: [G3], high: [G4]}
  - name: ucec_age
    tcga: UCEC
    covariate: age_at_initial_pathologic_diagnosis
    quantiles: 3
    prepare: {confounders: [histological_type]}
