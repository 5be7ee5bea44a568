"""The simulation study: data with a known truth, the methods that are compared, and their scores."""
