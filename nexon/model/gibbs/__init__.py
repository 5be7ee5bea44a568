"""The sampler: a posterior over the networks, by Markov chain Monte Carlo."""
