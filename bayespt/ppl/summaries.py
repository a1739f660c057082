"""Tables from posterior draws, the same on every version of ArviZ."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayespt import arguments
from bayespt.arrays import with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.ppl import compat, diagnostics

_SENSITIVE = 0.05
"""The threshold of Kallioinen, Paananen, Bürkner and Vehtari (2023)."""


def _variables(groups: dict[str, xr.Dataset], names: str | Sequence[str] | None) -> xr.Dataset:
    if "posterior" not in groups:
        raise DataError("This holds no posterior draws. Give the result of bp.posterior.")
    variables = groups["posterior"]
    if names is None:
        return variables
    known = [str(name) for name in variables.data_vars]
    listed = [names] if isinstance(names, str) else list(names) or known
    return variables[[arguments.choice("variable", name, known) for name in listed]]


@with_limits
def summary(
    posterior: compat.Posterior,
    *,
    var_names: str | Sequence[str] | None = None,
    level: float = 0.95,
) -> Any:
    """A pandas table of `bp.posterior` or `pm.sample`, with a row for each scalar, unrounded.

    The columns are mean, sd, median, the equal-tail interval from `lower` to `upper`, and ArviZ's
    mcse_mean, ess_bulk, ess_tail and r_hat. Its `attrs` hold the level and the posterior's notes.

    >>> import bayespt as bp
    >>> list(summary(bp.posterior(bp.Complete([3, 5, 9]), "weibull")).index)
    ['theta', 'log_theta', 'shape']
    """
    level = arguments.single("level", level, arguments.probability)
    variables = _variables(compat.to_groups(posterior), var_names)
    labels, draws = diagnostics.flattened(variables)
    scaled, size = diagnostics.rescaled(draws)
    shares = [0.5, (1 - level) / 2, (1 + level) / 2]
    # Interpolation would turn infinite draws into NaN.
    median, lower, upper = np.quantile(draws, shares, axis=(0, 1), method="inverted_cdf")
    spread = scaled.std(axis=(0, 1), ddof=int(draws[..., 0].size > 1)) * size
    columns = {
        "mean": scaled.mean(axis=(0, 1)) * size,
        "sd": np.where(np.isinf(draws).any(axis=(0, 1)), np.inf, spread),
        "median": median,
        "lower": lower,
        "upper": upper,
    }
    table = pd.DataFrame(columns | diagnostics.convergence(draws), index=labels)
    notes = variables.attrs.get("notes", [])
    if isinstance(notes, str):  # NetCDF makes a list of one into its item, and bp.save none into ""
        notes = [notes] if notes else []
    table.attrs = {"level": level, "notes": list(notes)}
    return table


def loo(posterior: compat.Posterior, *, var_name: str | None = None) -> Any:
    """ArviZ's leave-one-out estimate of predictive accuracy, leaving out one unit at a time.

    It is refused for records, repairs, Type II and progressive samples, whose observations depend
    on each other, and for right-truncated lives. For a model of your own, call
    `pm.compute_log_likelihood` first, and give `var_name` if it has several observed variables.
    """
    groups = compat.to_groups(posterior)
    design = _variables(groups, None).attrs.get("observations")
    dependent = (
        "Leave-one-out needs independent observations. Records, repairs, and the failures of a "
        "Type II or progressive test, depend on each other, and it is not offered for right-"
        "truncated lives. Compare families with bp.rank_families instead."
    )
    if design == "dependent":
        raise NoEstimateError(dependent)
    if "log_likelihood" not in groups:
        raise NoEstimateError(
            "The log-likelihood of so many units and draws was too large to keep. Take fewer "
            "draws, or compare families with bp.rank_families."
            if design
            else "There is no pointwise log-likelihood. Call pm.compute_log_likelihood first."
        )
    names = [str(name) for name in groups["log_likelihood"].data_vars]
    if var_name is None and len(names) > 1:
        raise DataError(f"There are several observed variables. Give var_name: {', '.join(names)}.")
    var_name = arguments.choice("observed variable", var_name or names[0], names)
    pointwise = groups["log_likelihood"][var_name]
    if pointwise.ndim == 2:
        raise NoEstimateError(
            f"{var_name!r} has only a joint log-likelihood, as have dependent samples and counts "
            f"of more than 10,000 units. {dependent}"
        )
    if pointwise[0, 0].size < 2:
        raise NoEstimateError("There is a single observation, so none can be left out.")
    # ArviZ would take the relative efficiency from all variables, of which some may be infinite.
    _, draws = diagnostics.flattened(groups["posterior"])
    effective = np.nanmean(diagnostics.convergence(draws)["ess_bulk"])
    efficiency = effective / draws[..., 0].size
    return compat.arviz().loo(posterior, pointwise=True, var_name=var_name, reff=efficiency)


@with_limits
def power_sensitivity(
    posterior: compat.Posterior, *, var_names: str | Sequence[str] | None = None
) -> Any:
    """How much each variable's posterior moves if the priors, or the data, count slightly more.

    A pandas table of ArviZ's power-scaling sensitivities, `prior` and `likelihood`, with a
    `diagnosis` where the first is 0.05 or more. The prior on θ is scaled as a density of log θ,
    which does not depend on the time unit; in a hierarchical fleet, only that of nu is. A model of
    your own needs `pm.compute_log_likelihood` and `pm.stats.compute_log_prior` first.
    """
    groups = compat.to_groups(posterior)
    labels, draws = diagnostics.flattened(_variables(groups, var_names))
    if "total_log_likelihood" in groups.get("sample_stats", ()):
        groups["log_likelihood"] = groups["sample_stats"][["total_log_likelihood"]]
    if "log_likelihood" not in groups or "log_prior" not in groups:
        raise NoEstimateError(
            "Power-scaling needs the log-likelihood and the log prior of each draw. For a model of "
            "your own, call pm.compute_log_likelihood and pm.stats.compute_log_prior. For a very "
            "large sample, take fewer draws. For an average of families, check one at a time."
        )
    scaled = np.clip(
        diagnostics.rescaled(draws)[0], -1, 1
    )  # an infinite draw counts as the largest
    table = pd.DataFrame(index=labels)
    for component in ("prior", "likelihood"):
        total = diagnostics.flattened(groups[f"log_{component}"])[1].sum(axis=-1, keepdims=True)
        table[component] = 0.0
        if np.ptp(total) > 0:
            parts = {"posterior": scaled, f"log_{component}": total}
            container = compat.from_groups({n: diagnostics.as_group(v) for n, v in parts.items()})
            found = compat.power_scaling(container, component)["draws"].values
            table[component] = np.where(np.ptp(scaled, axis=(0, 1)) > 0, found, 0.0)
    table["diagnosis"] = np.select(
        [table["prior"] < _SENSITIVE, table["likelihood"] < _SENSITIVE],
        ["", "the prior outweighs the data"],
        "prior and data both pull: check for a conflict",
    )
    return table
