"""`empirical_bayes`: the prior that a fleet's own data make most likely."""

from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.arrays import Seed, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.inference.fleets.fitting import FleetFit, fit_fleet
from bayespt.inference.fleets.homogeneity import DRAWS, LEAST, differ
from bayespt.inference.fleets.units import Units, as_fleet
from bayespt.inference.problem import Problem
from bayespt.notes import note, sentence
from bayespt.numerics.draws import generator
from bayespt.priors import Beta, InvertedGamma
from bayespt.priors.shapes import reference_time
from bayespt.results import attributes
from bayespt.samples import Fleet, Sample, demand_counts


@with_limits
def empirical_bayes(
    data: Fleet | Sample, family: Any = "exponential", *, nu: float | None = None, seed: Seed = None
) -> xr.Dataset:
    """The inverted-gamma prior (mu, nu) at the global maximum of the marginal likelihood.

    Each unit has its own θ, drawn from that prior. One sample, or units that differ less than
    chance, put the maximum on the boundary: mu and nu are inf, and every unit has the pooled θ.

    Args:
        data: A `Fleet` or one sample. Each unit has to reduce to failures k and a total S.
        family: One parameter may be left out. All units share it, and it is fitted too.
        nu: Holds the shape of the prior fixed.
        seed: For the simulation behind `p_value`. The default is fixed, so answers repeat.

    Returns:
        `mu`, `nu`, `at_boundary` and `log_marginal`; `theta`, which is mu/nu, the inverse of the
        fleet's mean rate, and finite on the boundary too; any shared parameter by name; for each
        unit `events`, `total` and `shrinkage`, the weight mu/(mu + S) of the fleet in its rate;
        and for several units `p_value`, of the hypothesis that all have one θ. The same prior is
        a gamma on the rate 1/θ, with `gamma_shape`, `gamma_rate`, `mean_rate` and `error_factor`
        (its 95th percentile over its median). For demands the prior is a beta: `a`, `b`,
        `mean_probability` and `error_factor`, with `nu` = a·b/(a + b).

    >>> import bayespt as bp
    >>> fit = bp.empirical_bayes(bp.datasets.pumps())
    >>> round(float(fit.mu), 6), round(float(fit.nu), 6), bool(fit.at_boundary)
    (1.258954, 0.822269, False)
    """
    fleet, rng = as_fleet(data), generator(seed)
    problem = Problem.of(data, family)
    family = problem.family
    nu = None if nu is None else arguments.single("nu", nu, arguments.positive)
    units = Units.of(fleet, family)
    try:
        fit = fit_fleet(fleet, units, nu)
    except NoEstimateError as error:
        raise NoEstimateError(f"There is no empirical-Bayes prior: {error}") from None
    variables: dict[str, Any] = fit.scalars | {"log_marginal": _log_marginal(fit)}
    if not fleet.on_demand:
        variables["theta"] = np.exp(-fit.peak.log_rate)
    if family.free:
        at = reference_time(fleet)
        anchored = np.exp(fit.peak.log_mu - fit.family.log_transform(np.float64(at)))
        variables |= {"at": at, "mu_at": anchored}
    columns = {"events": units.events.astype(int), "total": np.exp(fit.log_totals)}
    if fleet.on_demand:
        columns["total"] = demand_counts(fleet)[1]
    for name, values in (columns | {"shrinkage": fit.shrinkage}).items():
        variables[name] = ("unit", values) if data is fleet else values[0]
    notes, test = fit.notes, None
    if len(fleet) > 1:
        try:
            free = fit if nu is None else fit_fleet(fleet, units, None)
            variables["p_value"], test = differ(fleet, units, _log_marginal(free), rng)
            notes.append(_verdict(variables["p_value"], test))
        except NoEstimateError as error:
            notes.append(note("no_test_of_units", error=error))
    return xr.Dataset(
        variables | fit.forms,
        coords={"unit": list(fleet.names)} if data is fleet else {},
        attrs=attributes("empirical_bayes", notes, **problem.described(), test=test),
    )


def _log_marginal(fit: FleetFit) -> float:
    return float(fit.peak.log_marginal + fit.units.log_jacobian(fit.value))


def _verdict(p_value: float, test: str) -> str:
    least = LEAST if test == "large-sample" else 1 / (1 + DRAWS)
    shown = f"p = {p_value:.2g}" if p_value > least else f"p is {least:.2g} or less"
    if p_value <= 0.05:
        return note("units_differ", shown=shown)
    return note("units_may_differ", shown=shown)


def fitted_prior(result: xr.Dataset) -> InvertedGamma | Beta:
    """The prior that `empirical_bayes` found, to use on a similar unit that was not in the fleet.

    It treats mu and nu as known, so from a small fleet it is overconfident: `predict_unit`
    allows for that. If a shape was fitted, the prior is anchored with `at`. For demands it is a
    `Beta`.

    >>> import bayespt as bp
    >>> print(bp.fitted_prior(bp.empirical_bayes(bp.datasets.pumps())))
    InvertedGamma(mu=1.25895, nu=0.822269)
    """
    if not isinstance(result, xr.Dataset) or result.attrs.get("kind") != "empirical_bayes":
        raise DataError("fitted_prior takes the result of bp.empirical_bayes(fleet).")
    if result["at_boundary"]:
        name, said = ("theta", "θ") if "theta" in result else ("mean_probability", "p")
        raise NoEstimateError(sentence("prior_on_boundary", name=said, value=float(result[name])))
    if "mean_probability" in result:
        return Beta(a=float(result["a"]), b=float(result["b"]))
    nu = float(result["nu"])
    if "at" in result:
        return InvertedGamma(mu=float(result["mu_at"]), nu=nu, at=float(result["at"]))
    return InvertedGamma(mu=float(result["mu"]), nu=nu)
