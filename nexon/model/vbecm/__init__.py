"""The paper's algorithm, variational Bayes ECM. Its loop is in `loop.py`."""
