"""Priors, posteriors and Bayesian design."""
