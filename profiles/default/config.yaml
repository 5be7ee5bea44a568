# Snakemake reads this for every run, and it overrides any --profile: nothing here may be particular to a machine.

# One failing cohort does not stop the others.
keep-going: true
# After a crash, the same command resumes.
rerun-incomplete: true
# Without `code`, which goes by a script's date. Each rule has a fingerprint of its code among its params.
rerun-triggers: [mtime, params, input, software-env]
# The default starts a solver for each choice of jobs, and the rules' priorities are guide enough.
scheduler: greedy
