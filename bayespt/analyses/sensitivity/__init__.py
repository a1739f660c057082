"""How the answer depends on the prior."""

from bayespt.analyses.sensitivity.result import sensitivity
from bayespt.analyses.sensitivity.shape import shape_sensitivity

__all__ = ["sensitivity", "shape_sensitivity"]
