"""How the answer depends on the prior."""

from bayespt.analyses.sensitivity.result import sensitivity

__all__ = ["sensitivity"]
