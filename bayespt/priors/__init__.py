"""What is known before the data."""

from bayespt.priors.base import FLAT, Flat, Kernel, Prior
from bayespt.priors.beta import JEFFREYS, Beta
from bayespt.priors.doubt import Robust, believed, robust
from bayespt.priors.inverted_gamma import InvertedGamma
from bayespt.priors.reference import Reference

__all__ = [
    "FLAT",
    "JEFFREYS",
    "Beta",
    "Flat",
    "InvertedGamma",
    "Kernel",
    "Prior",
    "Reference",
    "Robust",
    "believed",
    "robust",
]
