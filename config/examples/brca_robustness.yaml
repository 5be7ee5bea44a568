# The paper's analysis, with a permutation test and resampling: see docs/methods/changes.md.
# It names no cohort, so the default one stays, and a finished `./run` is reused.
robustness:
  permutations: 199
  resamples: 100
