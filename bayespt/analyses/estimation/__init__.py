"""`estimate`, which lays every estimator side by side."""

from bayespt.analyses.estimation.table import estimate

__all__ = ["estimate"]
