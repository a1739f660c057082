"""The PyMC model of a sample, a fleet or a pair."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayespt.arrays import Array, Values, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Family, Law, LifeFamily
from bayespt.inference.posteriors.conditional import theta_given
from bayespt.inference.problem import Group
from bayespt.inference.regression.setting import refuse_without_covariates
from bayespt.notes import sentence
from bayespt.ppl import priors, regression_model
from bayespt.ppl.demand_model import add_demands
from bayespt.ppl.derived import Derived, derived_variables
from bayespt.ppl.distributions import observed_variable
from bayespt.ppl.observations import Observations
from bayespt.ppl.pointwise import inside
from bayespt.ppl.regression import RegressionSpecification
from bayespt.ppl.specification import DemandSpecification, Specification, steering
from bayespt.ppl.tensors import PYTENSOR, symbolic, tensor
from bayespt.priors import InvertedGamma
from bayespt.priors.base import log_local_shape
from bayespt.samples import Data, Fleet, unit_axis, unit_of_row
from bayespt.samples.regression import Regression


def model(
    data: Data | Regression,
    family: Any = "exponential",
    *,
    prior: Any = None,
    shape_priors: Any = None,
    targets: Any = (),
    at: Any = None,
    coefficient_priors: Any = None,
) -> Any:
    """The `pm.Model` that `bp.posterior` samples, to sample, extend or draw from as you like.

    Its variables are those of `bp.posterior`, and the data are the observed variable `observed`
    over `observation` (for a Pair, both end in `_strength` or `_stress`). Prior predictive draws
    need a `prior`.

    >>> import bayespt as bp
    >>> records = model(bp.Records([2, 5, 9, 14]), "weibull", targets=[bp.Reliability(10)])
    >>> records.free_RVs, records.deterministics
    ([shape, log_theta], [theta, reliability])
    """
    if isinstance(data, Regression):
        given = prior, shape_priors, coefficient_priors
        return regression_model.build(RegressionSpecification.of(data, family, targets, at, given))
    refuse_without_covariates(None, at=at, coefficient_priors=coefficient_priors)
    spec = Specification.of(data, family, prior, shape_priors)
    return build(spec, derived_variables(spec.data, targets))


def build(spec: Specification, derived: Sequence[Derived] = (), *, grouped: bool = False) -> Any:
    """The model. `grouped` leaves rows with counts as they are, which is quicker to sample."""
    if spec.problem.averaged:
        raise NoEstimateError(sentence("average_no_model"))
    units = unit_axis(spec.data)
    coords = units | {dim: values for each in derived for dim, values in each.coords.items()}
    with pm.Model(coords=coords, model=None) as built:
        unknowns = (
            add_demands(spec)
            if isinstance(spec, DemandSpecification)
            else _add_lives(spec, grouped)
        )
        for name, weight in spec.prior_weights(unknowns, PYTENSOR).items():
            pm.Deterministic(name, weight)
        for each in derived:
            value = tensor(each.value(spec, unknowns, PYTENSOR))
            pm.Deterministic(each.name, value, dims=(*units, *each.coords) or None)
    return built


def _add_lives(spec: Specification, grouped: bool) -> dict[str, Any]:
    """Add the priors and the data to the current model, and return its unknowns."""
    built, units, start = pm.Model.get_context(), unit_axis(spec.data), spec.start()
    unknowns = {
        p.name: priors.parameter(p.name, p.prior, (p.low, p.high), start[p.name])
        for p in spec.parameters
    }
    fixed = any(p.threshold for family in spec.problem.families for p in family.free_parameters)
    for side in spec.groups:
        log_theta = _log_theta(spec, side, *(spec.family_at(side, at) for at in (unknowns, start)))
        unknowns[log_theta.name] = _with_exponential(log_theta, tuple(units) or None)
        observations = Observations(side.data) if grouped else Observations.of(side.data)
        built.add_coord(dim := f"observation{side.suffix}", np.arange(observations.rows.size))
        law = spec.law(side, unknowns, PYTENSOR)
        observed_variable(f"observed{side.suffix}", observations, law, dim, fixed)
    return unknowns


def _with_exponential(logarithm: Any, dims: tuple[str, ...] | None = None) -> Any:
    """Add `x` beside `log_x`, and return a log that follows `pm.do` on either of them.

    Left alone, it simplifies to `log_x`, which stays finite where x overflows.
    """
    value = pm.Deterministic(logarithm.name.removeprefix("log_"), pt.exp(logarithm), dims=dims)
    return pt.where(pt.eq(value, pt.exp(logarithm)), logarithm, pt.log(value))


def _log_theta(spec: Specification, side: Group, family: LifeFamily, start: LifeFamily) -> Any:
    if not isinstance(family, Family):
        return priors.log_theta(side, family, _by_log_life(side, family, start), None)
    log_total, events = _rough_totals(side, family)
    if spec.hierarchical:
        nu = priors.fleet_nu(spec.mean_events)
        failures = max(events.sum(), 1.0)
        pooled = pt.logsumexp(tensor(log_total)) - np.log(failures)
        spread = pt.sqrt(1 / failures + (1 + 1 / (events.size * nu)) / (events.size * nu))
        shared = _with_exponential(priors.flat("log_mu", pooled + pt.log(nu), spread)), nu
        return priors.shared_log_theta(*shared, priors.pivoted(log_total, events, shared))
    prior = None
    if isinstance(side.prior, InvertedGamma):
        prior = side.prior.log_scale(family, PYTENSOR), side.prior.nu
    if isinstance(side.data, Fleet):
        return priors.log_theta(side, family, priors.pivoted(log_total, events, prior), "unit")
    return priors.log_theta(side, family, priors.pivoted(log_total[0], events[0], prior), None)


@with_limits
def _by_log_life(side: Group, family: LifeFamily, start: LifeFamily) -> priors.Steering:
    """Have the sampler see the standardised log life at the failures' mean log time.

    Under heavy censoring the scale and the shape are almost collinear, while the cumulative hazard
    at that time is known to 1/√failures whatever the shape. A prior counts as its `nu` failures.
    """
    terms, prior = side.data.terms.as_exact(True), steering(side)
    times, counts = terms.time[terms.exact > 0], terms.exact[terms.exact > 0]
    if isinstance(prior, InvertedGamma):
        times, counts = (
            np.append(times, prior.at or prior.mu / prior.nu),
            np.append(counts, prior.nu),
        )
    time = np.exp(np.average(np.log(times), weights=counts))
    typical = theta_given(side.likelihood, start, prior, (1,)).typical[0]
    log_h = start.log_cumulative_hazard(time, typical)
    centre = family.log_theta_at(time, log_h, PYTENSOR)
    local_shape = PYTENSOR.exp(log_local_shape(Law(family, centre, PYTENSOR), time))
    return priors.standardised(centre, 1 / (local_shape * np.sqrt(counts.sum())))


@with_limits
def _rough_totals(side: Group, family: LifeFamily) -> tuple[Values, Array]:
    """Each unit's log S and k, or where there are none, those of its failures taken as exact."""
    terms, unit = side.data.terms.as_exact(family.rising), unit_of_row(side.data)
    weights, times = terms.exposure(family.rising)
    used = np.flatnonzero(weights) if weights.any() else np.arange(1)
    owners, weights = np.repeat(unit, times.size // unit.size)[used], weights[used]

    xp = PYTENSOR
    log_g = inside(
        lambda x: family.log_theta_at(x, 0.0, xp), times[used], Law(family, 0, xp), -1e10
    )
    peak = log_g.max()
    shares = weights * xp.exp(log_g - peak)
    if symbolic(shares):
        sums = (
            shares.sum(keepdims=True)
            if not unit[-1]
            else pt.zeros(unit[-1] + 1)[owners].inc(shares)
        )
    else:
        sums = np.bincount(owners, shares, minlength=unit[-1] + 1)
    return peak + xp.log(xp.maximum(sums, 1e-300)), np.bincount(unit, terms.exact)
