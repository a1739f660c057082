"""Draws from the posterior, exact or by NUTS, in ArviZ's container."""

import warnings
from importlib import import_module
from typing import Any

import xarray as xr

from bayespt import arguments
from bayespt.arrays import Seed
from bayespt.errors import DataError, NoEstimateError, ReliabilityWarning
from bayespt.inference.posteriors.prior_checks import assess, prior_weights
from bayespt.inference.regression.setting import refuse_without_covariates
from bayespt.notes import coded, note, sentence
from bayespt.numerics.draws import generator
from bayespt.ppl import compat, diagnostics
from bayespt.ppl.derived import derived_variables
from bayespt.ppl.exact import exact_draws, family_weights, hierarchy_notes
from bayespt.ppl.layout import Layout, Lot
from bayespt.ppl.regression import RegressionSpecification, regression_posterior
from bayespt.ppl.specification import Specification
from bayespt.results import attributes
from bayespt.samples import Data
from bayespt.samples.regression import Regression
from bayespt.targets import Power


def posterior(
    data: Data | Regression,
    family: Any = "exponential",
    *,
    prior: Any = None,
    shape_priors: Any = None,
    targets: Any = (),
    method: str = "auto",
    draws: int = 1000,
    chains: int = 4,
    seed: Seed = None,
    cores: int = 1,
    progress: bool = False,
    at: Any = None,
    coefficient_priors: Any = None,
) -> compat.Posterior:
    """Draws from the posterior, in the installed ArviZ's own container.

    `method` is "exact" (independent draws, where the posterior is conjugate or a small integral),
    "nuts", or "auto" for exact where it exists. `cores` and `progress` concern NUTS alone. No
    `prior` means 1/θ with a weak prior on each shape, or for a Fleet the hierarchical model. It
    may also be "reference", an `InvertedGamma` or `robust` of one.

    The variables are `theta`, `log_theta` and each free parameter; `mu`, `log_mu` and `nu` in the
    hierarchical model; and the `targets`, as `reliability`, `hazard`, `mean_life`,
    `life_quantile`, `theta_power` and `stress_strength`. In a Pair, what belongs to one side ends
    in `_strength` or `_stress`. A failure mode's variables end in its name, with underscores for
    spaces and slashes, and the targets are for all modes together. The notes are in
    ``result.posterior.attrs``, and a failed diagnostic is a `ReliabilityWarning` as well.

    A robust prior adds `prior_weight`, whose mean is the weight that it kept. With `family="auto"`
    the draws are exact and hold the targets alone; the coordinate `family` says which family each
    came from, and ``result.constant_data["weight"]`` gives the families' weights.

    A `Regression` has `coefficient` over `term` in place of θ, and its targets are `at` some
    conditions, as in `estimate`. Unless NUTS is asked for, its draws are importance-sampled.

    >>> import bayespt as bp
    >>> result = posterior(bp.Records([2, 5, 9, 14]), prior=bp.InvertedGamma(mu=4, nu=3))
    >>> round(float(result.posterior["theta"].mean()), 1)
    3.0
    """
    method = arguments.choice("method", method, ("auto", "exact", "nuts"))
    draws, chains, cores = (
        int(arguments.single(name, value, arguments.whole))
        for name, value in (("draws", draws), ("chains", chains), ("cores", cores))
    )
    rng = generator(seed)
    if isinstance(data, Regression):
        given = prior, shape_priors, coefficient_priors
        stated = RegressionSpecification.of(data, family, targets, at, given)
        nuts, options = method == "nuts", {"cores": cores, "progress": bool(progress)}
        return regression_posterior(stated, nuts, draws, chains, rng, **options)
    refuse_without_covariates(None, at=at, coefficient_priors=coefficient_priors)
    spec = Specification.of(data, family, prior, shape_priors)
    averaged, derived = spec.problem.averaged, derived_variables(spec.data, targets)
    if averaged:
        derived = derived or derived_variables(spec.data, [None])
        if any(isinstance(each.target, Power) for each in derived):
            raise DataError(sentence("average_needs_life"))
    notes = [*assess(spec.problem)[0], *spec.notes]

    drawn = None if method == "nuts" else exact_draws(spec, draws * chains, rng)
    run: dict[str, Any] = {"method": "exact"}
    statistics = xr.Dataset()
    if drawn is None:
        if method == "exact":
            raise NoEstimateError(sentence("no_exact_draws"))
        unknowns, statistics, settings, said = import_module("bayespt.ppl.nuts").sample(
            spec, draws, chains, rng, cores=cores, progress=bool(progress)
        )
        drawn, run = ([Lot(spec, unknowns)], None), {"method": "nuts", **settings}
        notes += said

    lots, integral = drawn
    layout = Layout(lots, derived, chains, draws)
    groups = {"posterior": layout.variables()}
    if integral is None:
        notes += _weight_notes(spec, groups["posterior"])
    else:
        notes += prior_weights(spec.problem, integral)[0]
        notes += coded(integral.notes, "posterior_rough", "family_left_out")
    if integral is not None and averaged:
        groups["constant_data"], said = family_weights(spec, integral)
        notes += said
    else:
        groups["log_prior"] = layout.log_prior()
    groups |= layout.likelihood_groups(statistics, always=run["method"] == "nuts")
    if run["method"] == "nuts":
        failed = diagnostics.sampler_notes(groups["posterior"][list(unknowns)], statistics)
        for each in failed:
            warnings.warn(each, ReliabilityWarning, stacklevel=2)
        notes = failed + notes
    notes += hierarchy_notes(spec)
    groups["posterior"].attrs = attributes(
        "posterior",
        notes + diagnostics.tail_notes(groups["posterior"]),
        **spec.problem.described()
        | {"target": ", ".join(each.target.label for each in derived) or None},
        observations="independent" if layout.independent else "dependent",
        **run,
    )
    return compat.from_groups(groups)


def _weight_notes(spec: Specification, variables: xr.Dataset) -> list[str]:
    """The weight that each robust prior kept, as the draws put it."""
    return [
        note(
            "prior_weight", name=f"{group.name} prior".strip(), weight=float(variables[name].mean())
        )
        for group in spec.groups
        if (name := f"prior_weight{group.suffix}") in variables
    ]
