"""Tests of a guess, each with the confidence interval that it implies."""
