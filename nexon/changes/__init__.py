"""Score tests for what changes along the covariate. Arrays in and tables out; `find.py` runs them all."""
