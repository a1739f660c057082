"""Failures that were all seen only because they came in time."""

from dataclasses import dataclass
from typing import Any

from bayespt.likelihood import Likelihood
from bayespt.report.kinds.lifetimes import Lifetimes
from bayespt.samples import Sample


@dataclass(frozen=True)
class Truncated(Lifetimes):
    """They have no posterior without a prior, and so no average over families."""

    design = "Only the failures that came by a known age were seen (right truncation)"
    default_family = "weibull"
    shows_reference = False

    @classmethod
    def suits(cls, data: Any) -> bool:
        if not isinstance(data, Sample) or data.independent_rows:
            return False
        return bool(Likelihood(data.terms, True).truncated)

    @classmethod
    def averages(cls, data: Any) -> bool:
        return False

    @classmethod
    def has_overview(cls, data: Any) -> bool:
        return True
