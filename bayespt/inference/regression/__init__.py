"""Fits, tests and posteriors for lives with covariates."""
