"""The posterior of a regression in ArviZ's container: importance-sampled, or by NUTS."""

import warnings
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Self

import numpy as np
import xarray as xr

from bayespt.arrays import NUMPY, Namespace, Values, with_limits
from bayespt.errors import DataError, ReliabilityWarning
from bayespt.families import Law, LifeFamily
from bayespt.families.stretching import log_theta_of
from bayespt.inference.problem import Problem
from bayespt.inference.regression.conditions import Conditions
from bayespt.inference.regression.fits import model_of
from bayespt.inference.regression.posterior import Beliefs, Posterior
from bayespt.inference.regression.setting import Setting
from bayespt.likelihood.regression import Linear
from bayespt.notes import note, sentence
from bayespt.ppl import compat, diagnostics
from bayespt.ppl.derived import Derived, derived_variables
from bayespt.results import attributes
from bayespt.samples.regression import Regression
from bayespt.targets import Power
from bayespt.targets.comparisons import Coefficient, LifeRatio


@dataclass(frozen=True)
class RegressionSpecification:
    """A checked regression with its priors, and each target with its conditions."""

    setting: Setting
    model: Linear
    beliefs: Beliefs
    derived: list[tuple[Derived, Conditions]]
    notes: list[str]

    @classmethod
    def of(
        cls, data: Regression, family: Any, targets: Any, at: Any, priors: tuple[Any, Any, Any]
    ) -> Self:
        """`priors` are those on θ, on the shape and on the coefficients."""
        problem = Problem.of(data.sample, family, *priors[:2], average=True)
        listed = targets if isinstance(targets, list | tuple) else [targets] * (targets is not None)
        if problem.averaged or sum(isinstance(each, LifeRatio) for each in listed) > 1:
            raise DataError(sentence("one_regression_model"))
        setting = Setting.of(data, problem, Power(1), at, priors[2])
        assert setting is not None
        wanted = [each for each in listed if not isinstance(each, Coefficient)]
        derived = [
            (d, Conditions.of(data, at, d.target)) for d in derived_variables(data.sample, wanted)
        ]
        ((family, beliefs),) = setting.members()
        model = model_of(data, family)
        beliefs, notes = beliefs.settled(data, model)
        notes += setting.conditions.extrapolation()[1] if derived else []
        return cls(setting, model, beliefs, derived, notes)

    @property
    def coords(self) -> dict[str, Any]:
        """The labels of every dimension but those of the draws."""
        coords: dict[str, Any] = {"term": list(self.setting.data.names)}
        for each, conditions in self.derived:
            coords |= conditions.axes | each.coords
        return coords

    @with_limits
    def targets(
        self, family: LifeFamily, beta: Values, xp: Namespace = NUMPY
    ) -> dict[str, tuple[tuple[str, ...], Values]]:
        """The dimensions and the values of each target, behind any axes of draws."""
        found = {}
        for each, conditions in self.derived:
            shape = [*map(len, conditions.axes.values()), *[1] * len(each.coords)]
            index = (..., *[None] * len(shape))
            columns = conditions.contrasts.T.reshape(-1, *shape)
            location = sum(beta[..., i][index] * column for i, column in enumerate(columns))
            own = family.given(
                **{name: family[name][index] for name in self.model.form.family.free}
            )
            if isinstance(each.target, LifeRatio):
                values = xp.exp(location)
            else:
                values = each.target.of([Law(own, log_theta_of(own, location), xp)])
            found[each.name] = (*conditions.axes, *each.coords), values
        return found


def regression_posterior(
    spec: RegressionSpecification, nuts: bool, draws: int, chains: int, rng: Any, **options: Any
) -> compat.Posterior:
    """`coefficient` over `term`, the family's free parameter, and the targets."""
    data, model, family = spec.setting.data, spec.model, spec.model.form.family
    groups, run = {}, {"method": "importance"}
    if nuts:
        built = import_module("bayespt.ppl.regression_model").build(spec)
        unknowns, groups["sample_stats"], settings, notes = import_module("bayespt.ppl.nuts").run(
            built, ["coefficient", *family.free], draws, chains, rng, **options
        )
        run = {"method": "nuts", **settings}
    else:
        weighted = Posterior(data, model, spec.beliefs, rng)
        points, notes = weighted.resampled(draws * chains, rng), weighted.notes
        unknowns = {name: model.form.at(points[:, 0])[name] for name in family.free}
        unknowns["coefficient"] = model.coefficients(points)
        if weighted.effective < draws * chains:
            notes.append(note("draws_repeat", effective=weighted.effective))
    unknowns = {name: v.reshape(chains, draws, *v.shape[1:]) for name, v in unknowns.items()}
    beta = unknowns.pop("coefficient")
    found = {"coefficient": (("term",), beta), **{name: ((), v) for name, v in unknowns.items()}}
    found |= spec.targets(family.given(**unknowns), beta)
    variables = xr.Dataset(
        {name: (("chain", "draw", *dims), values) for name, (dims, values) in found.items()},
        coords={"chain": np.arange(chains), "draw": np.arange(draws), **spec.coords},
    )
    if nuts:
        sampled = variables[["coefficient", *family.free]]
        failed = diagnostics.sampler_notes(sampled, groups["sample_stats"])
        for each in failed:
            warnings.warn(each, ReliabilityWarning, stacklevel=3)
        notes = failed + notes
    labels = ", ".join(each.target.label for each, _ in spec.derived)
    described = spec.setting.problem.described() | spec.setting.described() | run
    notes += spec.notes + diagnostics.tail_notes(variables.drop_vars("coefficient"))
    variables.attrs = attributes("posterior", notes, **described | {"target": labels or None})
    return compat.from_groups({"posterior": variables, **groups})
