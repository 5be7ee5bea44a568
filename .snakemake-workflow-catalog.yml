usage:
  mandatory-flags:
    desc: The default config is the paper's breast cancer analysis. config/README.md says how to add a cohort.
    flags: --cores all
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
