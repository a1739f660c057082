"""What `estimate` needs from each kind of problem, so that the rules are written once."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayespt.analyses.estimation.prices import Price
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array
from bayespt.errors import NoEstimateError
from bayespt.exact.rules import Rule
from bayespt.exact.trial import TestedTrial, Trial
from bayespt.notes import note

UNDEFINED = "it is not defined for these data and this target. Use another estimator."


@dataclass(frozen=True)
class Row:
    """One estimator's answer. The arrays broadcast against the request's shape."""

    estimate: Array
    lower: Array
    upper: Array
    interval: str
    """The kind of interval, in a word or two."""
    notes: tuple[str, ...] = ()
    """What qualifies this row. They reach the result only if the row does."""
    extras: dict[str, Array] = field(default_factory=dict)
    """Further columns of the table, such as the price of a guess."""


class Analysis(ABC):
    """One problem, ready to give the row of any base."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.notes: list[str] = []
        self.variables: dict[str, Any] = {}
        """Scalars, or (dims, values), that describe the data and the fit."""
        self.coords: dict[str, Any] = {}
        """The labels of any dimension that those add."""

    @property
    @abstractmethod
    def test(self) -> str:
        """The name of the test that a guess is put to."""

    @abstractmethod
    def default_bases(self) -> list[str]:
        """The bases of the default table. Those that turn out not to exist become notes."""

    @abstractmethod
    def row(self, base: str) -> Row:
        """The row of a base, or a NoEstimateError that says why there is none."""

    @abstractmethod
    def p_value(self) -> Array:
        """The two-sided p-value of the request's guess."""

    def default_rules(self, bases: list[str]) -> list[str]:
        """The estimators that a guess adds to the default table."""
        return [f"pretest_{base}" for base in bases] + ["pvalue_mle"] * ("mle" in bases)

    def trial(self, base: str, row: Row) -> Trial:
        """What a rule needs to combine the guess with the row of a base."""
        return TestedTrial(row.estimate, self.request.guess, self.p_value(), self.request.settings)

    def price(self, base: str, rule: Rule) -> Price:
        """What the guess gains and costs, where the trial is not an exact one."""
        return {}, [note("price_not_exact")]


def existing(values: Array, reason: str) -> Array:
    """The values, unless a kernel marked any of them as not existing."""
    if np.isnan(values).any():
        raise NoEstimateError(reason)
    return values
