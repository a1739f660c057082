"""Empirical and hierarchical Bayes for a fleet of similar units."""
