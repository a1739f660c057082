"""Exact inference on the power-law (Crow-AMSAA) process of repairs."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import LifeFamily
from bayespt.inference.procedures.conditional import Conditional
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.notes import note
from bayespt.samples import Fleet, Sample, systems_of
from bayespt.targets import MTBF
from bayespt.targets.parameters import ParameterValue


class Trend(NamedTuple):
    """Given each system's count and end, shape·depth is Gamma(events, 1), whatever its rate."""

    events: int
    """The repairs, less any that ended an observation."""
    depth: float
    """Σ log(end/age) over them."""

    @classmethod
    @with_limits
    def of(cls, data: Sample | Fleet) -> Self:
        systems = systems_of(data)
        events = sum(each.times.size - (each.stopped == "failure") for each in systems)
        return cls(events, float(sum(np.log(each.end / each.times).sum() for each in systems)))

    def score(self, shape: Values) -> Array:
        """How far a shape lies above what the ages suggest, as a standard normal score."""
        x = floats(shape * self.depth)
        below, above = special.gammainc(self.events, x), special.gammaincc(self.events, x)
        return floats(np.where(below < above, special.ndtri(below), -special.ndtri(above)))

    @property
    def p_value(self) -> float:
        """The two-sided test of a constant rate: 2·depth is χ² on 2·events degrees of freedom."""
        return float(2 * special.ndtr(-abs(self.score(1.0))))

    @property
    def unbiased_shape(self) -> float:
        """It exists from two events."""
        return (self.events - 1) / self.depth


def is_power_law(family: LifeFamily) -> bool:
    return family.name == "weibull" and bool(family.free)


class PowerLawShape(Procedure):
    """The test of trend, for any shape."""

    name = "exact"

    def __init__(self, question: Question, trend: Trend) -> None:
        super().__init__(question)
        self.trend = trend

    def score(self, value: Array, cells: Array) -> Array:
        return self.trend.score(value)


class Crow(Procedure):
    """Crow's test of the MTBF at the age at which the clock stopped every system.

    Given the depth, the count has chances in proportion to x^j/(j!·(j - 1)!), where x is k² times
    the estimate over the true MTBF.
    """

    name = "exact"

    def __init__(self, question: Question, count: int) -> None:
        super().__init__(question)
        self.count = count
        self.notes.append(note("crow_cautious"))

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        k, reach = self.count, int(40 * np.sqrt(self.count)) + 40
        # Counts further from k matter only where a tail is far below any level.
        j = np.arange(max(k - reach, 1), k + reach)
        log_x = np.clip(np.log(k * k * self.question.estimate[cells] / value), -700, 700)
        logs = j * log_x[:, None] - special.gammaln(j + 1) - special.gammaln(j)
        logs = special.log_softmax(logs, axis=1)
        fewer, more = (
            special.ndtri_exp(np.minimum(special.logsumexp(logs[:, tail], axis=1), -np.log(2)))
            for tail in (j <= k, j >= k)
        )
        return floats(fewer - more)


def power_law_procedure(question: Question, samples: Sequence[Sample]) -> Procedure | None:
    """An exact test, for one system or for several that the clock stopped at one age."""
    (data, *others), target, model = samples, question.target, question.model
    if others or not (data.repairable and is_power_law(model.families[0])):
        return None
    first, *rest = systems = systems_of(data)
    if rest and any(each.stopped != "time" or each.end != first.end for each in systems):
        return None
    if isinstance(target, ParameterValue):
        return PowerLawShape(question, Trend.of(data))
    if not (isinstance(target, MTBF) and np.all(target.t == first.end)):
        return None
    if first.stopped == "time":
        return Crow(question, data.n_failed)
    # At the last repair the MTBF has a pivot, so the conditional method gives Crow's interval.
    assert model.common_power is not None
    procedure = Conditional(question, model.common_power)
    procedure.name, procedure.notes = "exact", []
    return procedure
