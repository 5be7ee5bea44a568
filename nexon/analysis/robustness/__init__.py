"""Which findings hold: permutations of the levels, and subsamples within them."""
