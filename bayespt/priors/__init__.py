"""What is known before the data."""

from bayespt.priors.base import FLAT, Kernel, Prior
from bayespt.priors.inverted_gamma import InvertedGamma

__all__ = ["FLAT", "InvertedGamma", "Kernel", "Prior"]
