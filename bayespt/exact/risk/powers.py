"""The risk for a power of θ, as a sum of incomplete gamma functions."""

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.exact.moments import multiple
from bayespt.exact.pivots import GammaPivot, between
from bayespt.exact.quantities import PowerLaw
from bayespt.exact.risk.quadrature import Moments
from bayespt.exact.rules import Weights
from bayespt.exact.trial import ExactTrial


@with_limits
def power_risk(
    trial: ExactTrial, law: PowerLaw, theta: Values, breaks: list[Array], weights: Weights
) -> Moments:
    """The bias and MSE of a rule that puts constant weights on the guess and the base.

    Between two breaks the relative error is a + b·(S/kθ)^p, whose moments are those of gammas
    with k, k + p and k + 2p events. Their terms cancel when k is large, and `error` says by how
    much. It is inf where k + 2p is not positive, since the gammas then do not exist.
    """
    k, p = floats(trial.statistic.events), law.power
    moments = [np.exp(GammaPivot(k).log_moment(order * p)) for order in range(3)]
    guess, factor = (trial.guessed_theta / floats(theta)) ** p, multiple(trial, law)
    inner: Values = np.sort(np.broadcast_arrays(*breaks), axis=0) if breaks else []
    ends = [0.0, *(total / theta for total in inner), np.inf]
    bias = mse = size = floats(0)
    for least, most, (on_guess, on_base) in zip(ends[:-1], ends[1:], weights, strict=True):
        a, b = on_guess * guess - 1, on_base * factor
        m0, m1, m2 = (
            moments[order] * between(GammaPivot(k + order * p), least, most)
            if order == 0 or np.any(b != 0)
            else floats(0)
            for order in range(3)
        )
        bias = bias + a * m0 + b * m1
        mse = mse + a * a * m0 + 2 * a * b * m1 + b * b * m2
        size = size + a * a * m0 + b * b * m2
    error = where((k + 2 * p > 0) & (mse > 0), 2e-15 * (10 + k) * size / mse, np.inf)
    truth = law.factor * floats(theta) ** p
    return Moments(bias * truth, mse * truth**2, error)
