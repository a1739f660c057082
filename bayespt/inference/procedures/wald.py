"""Large-sample tests from the observed information."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law
from bayespt.inference.fits.maximum import Fits
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.likelihood.model import Model
from bayespt.notes import note
from bayespt.numerics.peaks import derivatives, stencil
from bayespt.targets import Power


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
        self.notes += [note("wald"), note("use_auto_test")]
        target = question.target
        self.power = floats(target.p) if isinstance(target, Power) else np.ones(question.count)

    @cached_property
    def _error(self) -> Array:
        """The standard error of each estimate, as a share of that estimate."""
        question = self.question

        def logs(laws: tuple[Law, ...]) -> Array:
            if isinstance(question.target, Power):
                return floats(laws[0].log_theta)[..., None]
            return floats(np.log(question.target.of(laws)))[..., None]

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
