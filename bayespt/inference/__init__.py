"""Fits, tests, posteriors and checks, for any model."""
