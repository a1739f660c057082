"""`fit` for a regression: its coefficients, and the parameter that all conditions share."""

from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from bayespt.arrays import Seed, with_limits
from bayespt.exact.confidence import Tails
from bayespt.inference.problem import Problem
from bayespt.inference.regression.cells import Asked, Cells
from bayespt.inference.regression.conditions import Conditions
from bayespt.inference.regression.fits import Fit
from bayespt.inference.regression.levels import shape_findings
from bayespt.inference.regression.procedures import procedure_for
from bayespt.results import attributes
from bayespt.samples.regression import Regression
from bayespt.targets.comparisons import Coefficient
from bayespt.targets.parameters import ParameterValue


def fit_regression(data: Regression, family: Any, level: float | None, seed: Seed) -> xr.Dataset:
    """`coefficient` over `term`; with a level, intervals and the test of the common shape."""
    family = Problem.of(data.sample, family).family
    fit = Fit.of(data, family)
    values: dict[str, Any] = {"coefficient": fit.coefficients, **fit.parameters}
    values["log_likelihood"], notes = fit.log_likelihood, fit.notes
    if level is not None:
        for found, said in (_intervals(fit, Tails.of(level), seed), shape_findings(fit)):
            values, notes = values | found, notes + said
    result = _blank(data.names, *values).copy(data={n: np.array(v) for n, v in values.items()})
    described = {"data": data.describe(), "scheme": data.scheme, "family": str(family)}
    result.attrs = attributes("fit", notes, **described, formula=data.formula, level=level)
    return result


@lru_cache(maxsize=16)
def _blank(terms: tuple[str, ...], *names: str) -> xr.Dataset:
    """A Dataset to copy, since building one takes as long as a small fit does."""
    along = ("term", np.zeros(len(terms)))
    variables = {name: along if name.startswith("coefficient") else 0.0 for name in names}
    return xr.Dataset(variables, coords={"term": list(terms)})


@with_limits
def _intervals(fit: Fit, tails: Tails, seed: Seed) -> tuple[dict[str, Any], list[str]]:
    data = fit.data
    # A coefficient of which the data say nothing has the whole line for its interval.
    known = ~np.isnan(fit.coefficients)
    target = Coefficient([name for name, kept in zip(data.names, known, strict=True) if kept])
    cells = Cells.of(Conditions.of(data, None, target), target, (int(known.sum()),))
    procedure = procedure_for(fit, cells.asked, "auto", seed)
    ends = np.outer([-np.inf, np.inf], np.ones(known.size))
    ends[:, known] = [cells.spread(end) for end in procedure.interval(tails)]
    found: dict[str, Any] = {"coefficient_lower": ends[0], "coefficient_upper": ends[1]}
    notes = procedure.notes
    for name in fit.parameters:
        procedure = procedure_for(fit, Asked(ParameterValue(name), data.matrix[:1]), "auto", seed)
        found[f"{name}_lower"], found[f"{name}_upper"] = np.ravel(procedure.interval(tails))
        notes += procedure.notes
    return found, notes
