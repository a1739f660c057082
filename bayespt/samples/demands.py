"""Pass/fail data: how many demands were made, and how many of them failed."""

from functools import cached_property
from typing import Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, Values, floats
from bayespt.errors import DataError
from bayespt.families import Law
from bayespt.samples.base import Sample
from bayespt.samples.terms import Terms

ONE_DEMAND = np.float64(1.0)
"""A demand counts as one unit of age in an exponential life, so that p = F(1) and R(t) is the
chance of passing t demands in a row."""


class Demands(Sample):
    """`failures` in a number of `demands`, each of which fails independently with one chance.

    >>> Demands(1, 20)
    <Demands: 1 failed in 20 demands>
    """

    scheme = "demands"
    independent_rows = True
    exponential_only = True
    on_demand = True
    n_censored = 0
    failures: int
    demands: int

    def __init__(self, failures: int, demands: int) -> None:
        if np.ndim(failures) or np.ndim(demands):
            raise DataError(
                "Demands takes two single counts. For several units, use bp.Fleet.from_demands."
            )
        failed = int(arguments.single("failures", failures, arguments.count))
        made = int(arguments.single("demands", demands, arguments.whole))
        if failed > made:
            raise DataError(too_many_failures(failed, made).capitalize())
        self._set(failures=failed, demands=made)

    @cached_property
    def terms(self) -> Terms:
        return demand_terms(floats([self.failures]), floats([self.demands]))

    def describe(self) -> str:
        return f"{self.failures:,} failed in {self.demands:,} demand{'s' * (self.demands != 1)}"

    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        return demand_terms(draw_failures(np.full((size, 1), self.demands), law, rng), self.demands)

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        return type(self)(self.replicate(law, rng, 1).below.item(), self.demands)


def too_many_failures(failures: float, demands: float) -> str:
    return f"the failures ({failures:,.0f}) exceed the demands ({demands:,.0f}); check their order."


def demand_terms(failures: Values, demands: Values) -> Terms:
    """p^failures·(1 - p)^(demands - failures), as one row."""
    return Terms.of(ONE_DEMAND, below=failures, above=demands - failures)


def draw_failures(demands: Array, law: Law, rng: np.random.Generator) -> Array:
    """The failures in these numbers of demands."""
    return floats(rng.binomial(demands.astype(np.int64), np.exp(law.log_cdf(ONE_DEMAND))))
