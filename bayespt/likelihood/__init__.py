"""The likelihood of any sample in any family, and its reduction to (k, S) where there is one."""

from bayespt.likelihood.general import Likelihood, log_likelihood
from bayespt.likelihood.reduced import Reduced
from bayespt.likelihood.support import check_support

__all__ = ["Likelihood", "Reduced", "check_support", "log_likelihood"]
