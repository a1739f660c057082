"""Large-sample tests from the observed information."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.classical.diagnosis import caveats
from bayespt.classical.fitting import fitted, known_log_theta
from bayespt.classical.maximum import Fits
from bayespt.classical.model import Model
from bayespt.classical.procedure import Procedure, Question, target_value
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law
from bayespt.numerics.peaks import derivatives, stencil
from bayespt.problem import checked_families, described
from bayespt.results import attributes
from bayespt.samples import Sample, as_sample
from bayespt.targets import Power

WALD_NOTE = (
    "The Wald test and interval hold only with many failures. In simulations a nominal 5% test "
    "rejected up to half of the true guesses with 3 failures, and up to a third with 10."
)


@with_limits
def covariance(
    model: Model,
    fits: Fits,
    function: Callable[[tuple[Law, ...]], Array],
    theta_known: bool = False,
) -> Array:
    """The large-sample covariance of some functions of the laws, by the delta method.

    `function` gives them along a new last axis, and the answer is (problem, function, function).
    """
    free, count = len(model.axes), model.shape[0] if model.shape else 1
    size = free + (0 if theta_known else len(model.families))
    offsets = stencil(size)[:, None]
    families = model.at(model.point(fits.families, count) + offsets[..., :free])
    reduced = model.reduce(families)
    log_thetas = list(fits.log_thetas)
    if not theta_known:
        # θ follows the other parameters along the ridge, or the differences would lose digits.
        for i, side in enumerate(reduced):
            ridge = np.broadcast_to(side.rough_log_theta(), (len(offsets), count))
            log_thetas[i] = log_thetas[i] + ridge - ridge[0] + offsets[..., free + i]
    heights = sum(side.log_likelihood(t) for side, t in zip(reduced, log_thetas, strict=True))
    information = derivatives(floats(heights), size)[1]
    slopes = derivatives(function(tuple(map(Law, families, log_thetas))), size)[0]
    return floats(slopes @ np.linalg.pinv(information, hermitian=True) @ slopes.swapaxes(-1, -2))


class Wald(Procedure):
    """The estimate is taken as normal on its own scale. A power of θ is tested through θ."""

    name = "wald"

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.notes.append(f'{WALD_NOTE} Leave test at "auto" for one that keeps its level.')
        target = question.target
        self.power = floats(target.p) if isinstance(target, Power) else np.ones(question.count)

    @cached_property
    def _error(self) -> Array:
        """The standard error of each estimate, as a share of that estimate."""
        question = self.question

        def logs(laws: tuple[Law, ...]) -> Array:
            if isinstance(question.target, Power):
                return floats(laws[0].log_theta)[..., None]
            return floats(np.log(target_value(question.target, laws, question.model.common)))[
                ..., None
            ]

        variance = covariance(question.model, question.fits, logs)[:, 0, 0]
        return np.broadcast_to(np.sqrt(np.where(variance > 0, variance, 0.0)), question.count)

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        power = self.power[cells]
        ratio = (value / self.question.estimate[cells]) ** (1 / power)
        return floats(np.sign(power) * (ratio - 1) / self._error[cells])

    def values_at(self, scores: Array, cells: Array) -> Array:
        if not self._error.all():
            raise NoEstimateError(
                "it lies at the end of its range, where there is no standard error for a Wald "
                'interval. Leave test at "auto".'
            )
        question, power = self.question, self.power[cells]
        ratio = np.maximum(1 + np.sign(power) * scores * self._error[cells], 0.0)
        return floats(np.minimum(question.estimate[cells] * ratio**power, question.target.ceiling))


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
    data = as_sample(data, "data")
    families = checked_families(data, family)
    alpha = arguments.single("alpha", alpha, arguments.probability)
    if not isinstance(guess, Mapping) or not guess:
        raise DataError('guess must give values by name, as in {"theta": 3.5, "shape": 1}.')
    free = [p for p in families[0].parameters if p.name in families[0].free]
    if not (unknown := ["theta"] * (theta is None) + [p.name for p in free]):
        raise DataError("θ and every parameter are given, so nothing is left to test.")
    names = [arguments.choice("free parameter", name, unknown) for name in guess]
    guesses = floats([arguments.single(name, guess[name], arguments.positive) for name in names])
    model, fits = fitted(data, families, None if theta is None else known_log_theta(data, theta))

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
    notes = [WALD_NOTE, *caveats(model, fits)]
    return xr.Dataset(
        {name: ("parameter", values) for name, values in columns.items()} | scalars,
        coords={"parameter": names},
        attrs=attributes("wald_test", notes, **described(data, families), alpha=alpha),
    )
