"""`wald_test`: the large-sample test of several parameters at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law
from bayespt.inference.fits.diagnosis import caveats
from bayespt.inference.fits.fitted import fitted, known_log_theta
from bayespt.inference.problem import Problem
from bayespt.inference.procedures.wald import covariance
from bayespt.notes import note
from bayespt.results import attributes
from bayespt.samples import Sample, as_sample


def wald_test(
    data: Sample,
    family: Any,
    guess: Mapping[str, float],
    *,
    theta: float | None = None,
    alpha: float = 0.05,
) -> xr.Dataset:
    """The large-sample test of guesses of several parameters at once.

    The statistic is dᵀV⁻¹d, where d is the fit less the guess and V comes from the observed
    information. It is referred to χ² with a degree of freedom for each guess, which needs many
    failures, as in pooled record samples. To test one quantity with few, use `estimate`.

    Args:
        data: One sample, which may be `Pooled`.
        family: A name or a `family(...)`.
        guess: Values by name, for "theta" and any free parameters.
        theta: Holds θ at a known value, so that a shape is tested alone.
        alpha: The size of the test.

    Returns:
        `statistic`, `p_value` and `accepted`; and over `parameter`, the `guess`, the `estimate`,
        its `standard_error`, and `pretest`: the guesses if accepted, and otherwise the estimates.

    >>> import bayespt as bp
    >>> found = bp.wald_test(bp.datasets.insulating_fluid(), "weibull", {"theta": 7, "shape": 1})
    >>> bool(found["accepted"]), found["pretest"].values.round(3).tolist()
    (False, [6.886, 0.771])
    """
    problem = Problem.of(as_sample(data, "data"), family)
    if problem.data.on_demand:
        raise DataError("Demands have an exact test. Give a guess to bp.estimate.")
    alpha = arguments.single("alpha", alpha, arguments.probability)
    if not isinstance(guess, Mapping) or not guess:
        raise DataError('guess must give values by name, as in {"theta": 3.5, "shape": 1}.')
    free = problem.family.free_parameters
    if not (unknown := ["theta"] * (theta is None) + [p.name for p in free]):
        raise DataError("θ and every parameter are given, so nothing is left to test.")
    names = [arguments.choice("free parameter", name, unknown) for name in guess]
    guesses = floats([arguments.single(name, guess[name], arguments.positive) for name in names])
    model, fits = fitted(
        data, problem.families, None if theta is None else known_log_theta(data, theta)
    )

    @with_limits
    def logs(laws: tuple[Law, ...]) -> Array:
        (law,) = laws
        columns = (law.log_theta if n == "theta" else np.log(law.family[n]) for n in names)
        return np.stack(np.broadcast_arrays(*columns), axis=-1)

    for axis, coordinate in zip(model.axes, model.point(fits.families, 1)[0], strict=True):
        name = axis.parameter.name
        if name in names and (axis.parameter.threshold or axis.at_fold(coordinate)):
            raise NoEstimateError(
                f"The estimate of the {name} lies on a boundary, so it is not normal and has no "
                "Wald test. Leave it out of the guess."
            )
    spread = covariance(model, fits, logs, theta is not None)[0]
    with np.errstate(over="ignore"):
        estimates, misses = np.exp(logs(fits.laws)), -np.expm1(np.log(guesses) - logs(fits.laws))
        statistic = float(misses @ np.linalg.solve(spread, misses))
    p_value = float(special.chdtrc(len(names), statistic))
    columns = {
        "guess": guesses,
        "estimate": estimates,
        "standard_error": estimates * np.sqrt(np.diag(spread)),
        "pretest": guesses if p_value >= alpha else estimates,
    }
    scalars = {"statistic": statistic, "p_value": p_value, "accepted": p_value >= alpha}
    notes = [note("wald"), *caveats(model, fits)]
    return xr.Dataset(
        {name: ("parameter", values) for name, values in columns.items()} | scalars,
        coords={"parameter": names},
        attrs=attributes("wald_test", notes, **problem.described(), alpha=alpha),
    )
