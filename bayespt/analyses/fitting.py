"""`fit`: the maximum-likelihood parameters of a family."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayespt import arguments
from bayespt.analyses.modes import by_mode, said_of
from bayespt.analyses.regression import fit_regression
from bayespt.analyses.trend import trend_of
from bayespt.arrays import Seed
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.confidence import Tails
from bayespt.inference.demands import outcomes_of
from bayespt.inference.fits.fitted import fitted, fitted_values, known_log_theta
from bayespt.inference.problem import Problem
from bayespt.inference.procedures.parameters import parameter_intervals
from bayespt.notes import note, sentence
from bayespt.results import attributes
from bayespt.samples import Data, Fleet, Modes, Sample, unit_axis
from bayespt.samples.regression import Regression
from bayespt.targets import FailureProbability


def fit(
    data: Data | Regression,
    family: Any = "exponential",
    *,
    theta: float | None = None,
    level: float | None = None,
    seed: Seed = None,
) -> xr.Dataset:
    """The maximum-likelihood θ, and every parameter that the family leaves free.

    Args:
        data: A sample; a `Fleet`, whose units are each fitted on their own; or a `Pair`. One
            family for a pair has parameters common to both sides, and two have their own.
        family: A name or a `family(...)`.
        theta: Holds θ at a known value, for a sample or a fleet.
        level: Adds a two-sided interval for θ and each parameter, as `<name>_lower` and
            `<name>_upper`. They are exact or calibrated, as those of `estimate` are.
        seed: For the bootstrap, where an interval needs one. The default is fixed.

    Returns:
        `theta` and `log_theta` (θ itself can overflow), each free parameter by name, θ under its
        conventional name (such as the Weibull `scale`, or `sigma`), and `log_likelihood`, without
        the constants that count orderings. For a pair, what belongs to the stresses alone begins
        with ``stress_``. For a fleet they lie along `unit`, and `converged` marks the units that
        have a fit: the others are NaN, and the notes say why. Demands have a
        `failure_probability` in place of θ. `Repairs` add `trend_p_value` and, for the power law,
        `unbiased_shape`. `Modes` lie along `mode` as a fleet does along `unit`, with each one's
        `events` and `share`.
        A `Regression` gives `coefficient` over `term` in place of θ, and with a level also
        `common_shape_p_value`.

    Raises:
        NoEstimateError: The likelihood is unbounded, is highest at a limit outside the family,
            or cannot tell the parameters apart. The message says which, and what to do.

    >>> import bayespt as bp
    >>> found = bp.fit(bp.Records([2, 5, 9, 14]), "weibull")
    >>> round(float(found["scale"]), 4), round(float(found["shape"]), 4)
    (4.2832, 1.1705)
    """
    level = None if level is None else arguments.single("level", level, arguments.probability)
    if isinstance(data, Regression):
        if theta is not None:
            raise DataError(sentence("regression_theta"))
        return fit_regression(data, family, level, seed)
    problem = Problem.of(data, family)
    if theta is not None and problem.data.on_demand:
        raise DataError("Demands have one unknown, so there is no theta to hold. Leave it out.")
    log_theta = None if theta is None else known_log_theta(data, theta)
    if level is not None and theta is not None:
        raise DataError(sentence("level_with_theta"))

    def one(problem: Problem) -> tuple[dict[str, float], list[str]]:
        if problem.data.on_demand:
            return _fit_demands(problem, level), []
        values, notes = fitted_values(*fitted(problem.data, problem.families, log_theta))
        trend_notes, trend = trend_of(problem)
        values, notes = values | trend, notes + trend_notes * (problem.data is data)
        if level is None:
            return values, notes
        ends, said = parameter_intervals(problem, Tails.of(level), seed)
        return values | ends, notes + said

    attrs = problem.described() | {"level": level}
    if isinstance(data, Fleet):
        return _fit_units(data, lambda unit: one(Problem.of(unit, problem.family)), attrs)
    if isinstance(data, Modes):
        return _fit_modes(data, problem, one, attrs)
    values, notes = one(problem)
    result = _blank(*values).copy(data={name: np.array(v) for name, v in values.items()})
    result.attrs = attributes("fit", notes, **attrs)
    return result


def _fit_modes(
    data: Modes,
    problem: Problem,
    one: Callable[[Problem], tuple[dict[str, float], list[str]]],
    attrs: dict[str, Any],
) -> xr.Dataset:
    found: list[tuple[dict[str, float], list[str]]] = []
    for group in problem.groups:
        try:
            found.append(one(group.alone))
        except NoEstimateError as error:
            found.append(({}, [note("no_fit_for_mode", why=error)]))
    rows, said = zip(*found, strict=True)
    notes = said_of(data.names, said)
    if not any(rows):
        raise NoEstimateError(" ".join(dict.fromkeys(notes)))
    return xr.Dataset(
        by_mode(data, rows) | {"converged": ("mode", [bool(row) for row in rows])},
        coords={"mode": list(data.names)},
        attrs=attributes("fit", [note("modes_independent"), *notes], **attrs),
    )


def _fit_demands(problem: Problem, level: float | None) -> dict[str, float]:
    seen = outcomes_of(problem.groups[0])
    counts = np.append(seen.events, seen.passes)
    shares, name = counts / counts.sum(), "failure_probability"
    values = {name: shares[0], "log_likelihood": special.xlogy(counts, shares).sum()}
    if level is not None:
        lower, upper = seen.confidence(FailureProbability(), Tails.of(level))
        values |= {f"{name}_lower": lower.item(), f"{name}_upper": upper.item()}
    return values


@cache
def _blank(*names: str) -> xr.Dataset:
    """A Dataset to copy, since building one takes as long as a small fit does."""
    return xr.Dataset(dict.fromkeys(names, 0.0))


def _fit_units(
    fleet: Fleet, one: Callable[[Sample], tuple[dict[str, float], list[str]]], attrs: dict[str, Any]
) -> xr.Dataset:
    rows: list[dict[str, float]] = []
    notes: list[str] = []
    refused: dict[str, list[str]] = {}
    for name, sample in fleet.units.items():
        try:
            values, said = one(sample)
        except NoEstimateError as error:
            values, said = {}, []
            refused.setdefault(str(error), []).append(repr(name))
        rows.append(values)
        notes += said
    reasons = [
        note(
            "no_fit_for_units",
            names=", ".join(names[:10]),
            more=f" and {len(names) - 10:,} more" * (len(names) > 10),
            why=why,
        )
        for why, names in refused.items()
    ]
    if not any(rows):
        raise NoEstimateError(" ".join(reasons[:3]))
    variables: dict[str, Any] = {
        name: ("unit", [row.get(name, np.nan) for row in rows]) for name in max(rows, key=len)
    }
    return xr.Dataset(
        variables | {"converged": ("unit", [bool(row) for row in rows])},
        coords=unit_axis(fleet),
        attrs=attributes("fit", notes + reasons, **attrs),
    )
