# cBioPortal's files. Download the study "Breast Invasive Carcinoma (TCGA, PanCancer Atlas)" from
# https://www.cbioportal.org/datasets, and put these two files of it in data/.
cohorts:
  - name: cbioportal
    expression: data/data_rppa.txt
    samples: data/data_clinical_patient.txt
    covariate: AJCC_PATHOLOGIC_TUMOR_STAGE
    levels: [I, II, III]
