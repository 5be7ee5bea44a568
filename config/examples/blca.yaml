# TCGA bladder cancer, with gaps in the measurements and stages in a workbook. Put two files in data/:
# the data set TCGA.BLCA.sampleMap/RPPA from https://xenabrowser.net/datapages/, and the TCGA Clinical Data
# Resource (table S1 of Liu et al. 2018) from https://gdc.cancer.gov/about-data/publications/pancanatlas.
cohorts:
  - name: blca
    expression: data/TCGA.BLCA.sampleMap_RPPA
    samples: data/TCGA-CDR-SupplementalTableS1.xlsx
    covariate: ajcc_pathologic_tumor_stage
    levels: [II, III, IV]
