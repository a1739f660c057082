"""The arguments that the functions of a regression share, checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError
from bayespt.families import LifeFamily
from bayespt.families.stretching import Stretching
from bayespt.inference.problem import Problem
from bayespt.inference.regression.conditions import Conditions
from bayespt.inference.regression.fits import Fit
from bayespt.inference.regression.posterior import Beliefs, checked_priors
from bayespt.notes import note, sentence
from bayespt.numerics.peaks import derivatives, stencil
from bayespt.priors import FLAT, believed, shapes
from bayespt.samples.regression import Regression
from bayespt.targets import Target
from bayespt.targets.comparisons import Comparison

_CONFLICT = 0.05
_ONE_SD = special.ndtr([-1.0, 0.0, 1.0])


@dataclass(frozen=True)
class Setting:
    """A regression, the problem of its sample alone, the conditions asked about, and the priors."""

    data: Regression
    problem: Problem
    conditions: Conditions
    coefficient_priors: dict[int, Any]
    anchor: Array | None

    @classmethod
    def of(
        cls, data: Regression | None, problem: Problem, target: Target, at: Any, priors: Any
    ) -> Self | None:
        """None for data without covariates, which can use none of these arguments."""
        if data is None:
            refuse_without_covariates(target, at=at, coefficient_priors=priors)
            return None
        conditions, anchor = Conditions.of(data, at, target), None
        if problem.priors:
            if isinstance(target, Comparison) or len(conditions.contrasts) > 1:
                raise DataError(sentence("prior_condition"))
            anchor = conditions.contrasts[0]
        setting = cls(data, problem, conditions, checked_priors(data, priors), anchor)
        for family, _ in setting.members():
            Stretching(family)
        return setting

    @property
    def informed(self) -> bool:
        """Whether the user knew anything beforehand."""
        group = self.problem.groups[0]
        return bool(self.coefficient_priors or group.shape_priors or self.problem.priors)

    def members(self) -> Iterator[tuple[LifeFamily, Beliefs]]:
        """The family, or each of an average, with its priors."""
        group = self.problem.groups[0]
        life = FLAT if self.anchor is None else group.prior
        families = group.rivals.members if group.rivals else (group.family,)
        for family in families:
            shape = next(
                iter(shapes.carried(group.shape_priors, families[0], family).values()), None
            )
            yield family, Beliefs(self.coefficient_priors, shape, life, self.anchor)

    def described(self) -> dict[str, Any]:
        """What a result's `attrs` say of a regression, beyond what they say of its sample."""
        data, fixed = self.data, self.conditions.fixed
        said = {"data": data.describe(), "scheme": data.scheme, "formula": data.formula}
        ranges = (
            "{}: {:.4g} to {:.4g} with probability 0.9".format(data.names[i], *prior.interval(0.9))
            for i, prior in self.coefficient_priors.items()
        )
        return said | {"at": fixed or None, "coefficient_priors": "; ".join(ranges) or None}


def refuse_without_covariates(target: Any, **given: Any) -> None:
    """Refuse the arguments that only a regression can use."""
    names = [f"{name}=" for name, value in given.items() if value is not None]
    if isinstance(target, Comparison):
        names.append(f"The {target.label}")
    if names:
        raise DataError(sentence("needs_regression", what=names[-1]))


@with_limits
def conflicts(fit: Fit, beliefs: Beliefs) -> list[str]:
    """A caution for each prior that the fit contradicts, taking both as normal."""
    model, points = fit.model, fit.point + stencil(fit.point.size)
    beta = model.coefficients(points)
    stated = [
        (f"prior on {fit.data.names[i]}", beta[:, i], prior.ppf(_ONE_SD))
        for i, prior in beliefs.coefficients.items()
    ]
    if (prior := beliefs.shape) is not None:
        (name,) = model.form.family.free
        ends = np.log(prior.isf(prior.sf(0) * (1 - _ONE_SD)))
        stated.append((f"prior on the {name}", np.log(model.form.at(points[:, 0])[name]), ends))
    if beliefs.anchor is not None and (life := believed(beliefs.life)):
        values = floats(life.log_gamma(model.law(points, beliefs.anchor)))
        stated.append(("prior", values, np.log(special.gammaincinv(life.nu, _ONE_SD))))
    notes = []
    for name, values, (low, middle, high) in stated:
        slopes = derivatives(values, fit.point.size)[0]
        spread = middle - low if values[0] < middle else high - middle
        error = np.sqrt(slopes @ fit.covariance @ slopes + spread**2)
        if (p_value := 2 * special.ndtr(-abs(values[0] - middle) / error)) < _CONFLICT:
            notes.append(note("regression_conflict", name=name, p_value=p_value))
    return notes
