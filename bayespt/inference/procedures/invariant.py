"""Exact tests for m + s·Z when a failure stopped the test: Lawless's method, for any Z."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.families import PowerFamily, ScaleFamily
from bayespt.inference.posteriors.integral import Coordinate, Integral
from bayespt.inference.posteriors.marginal import Blend, TargetPosterior
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.notes import note
from bayespt.priors import Reference
from bayespt.priors.shapes import LOG_FLAT
from bayespt.samples import Sample
from bayespt.targets import MTBF, Hazard, LifeTarget, Mean
from bayespt.targets.parameters import ParameterValue

_NODES = 129
_CHECKED_AT = (0.005, 0.5, 0.995)


class Invariant(Procedure):
    """The posterior under dm·ds/s, which is the law of the pivot given the ancillary spacings.

    That makes it exact for R(t), quantiles, m and s, and for every target when s is known.
    """

    name = "exact"

    @staticmethod
    def applies(question: Question, samples: Sequence[Sample]) -> bool:
        """Whether the design is invariant, and the target belongs to one law."""
        model, family = question.model, question.model.families[0]
        if not model.common or any(sample.stopped != "failure" for sample in samples):
            return False
        if isinstance(family, ScaleFamily):
            one_law = isinstance(question.target, LifeTarget | ParameterValue)
            return one_law and bool(family.spread_power or not family.free)
        # For the rest of a family with a G, `Conditional` is the same method with a gamma pivot.
        other = isinstance(question.target, LifeTarget if model.paired else ())
        power = isinstance(family, PowerFamily) and family.free == ("shape",)
        return power and (other or isinstance(question.target, ParameterValue))

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        family, target = question.model.families[0], question.target
        prior = Reference(stretches=bool(family.free))
        sides = [(likelihood, prior) for likelihood in question.model.likelihoods]
        coordinates = [Coordinate.of(name, LOG_FLAT) for name in family.free]
        self.integral = Integral(sides, family, coordinates, _NODES, _NODES)
        if not isinstance(target, ParameterValue):
            blend = Blend((TargetPosterior.of(self.integral, target),), np.ones((1, 1)))
            self.integral = blend.solved(_CHECKED_AT)[0].parts[0].integral
        if family.free and isinstance(target, Mean | Hazard | MTBF):
            self.name = "conditional"
            self.notes.append(note("conditional_close"))

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        if isinstance(self.question.target, ParameterValue):
            below = self.integral.parameter_cdf(value)
        else:
            below = TargetPosterior.of(self.integral, self.question.target_in(cells)).cdf(value)
        return floats(special.ndtri(below))
