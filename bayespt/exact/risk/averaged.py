"""The risk averaged over a prior on θ."""

from dataclasses import dataclass

import numpy as np

from bayespt.arrays import Array, floats, where, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact.pivots import Pivot
from bayespt.exact.risk.designs import cost_of, two_dimensional
from bayespt.exact.risk.estimators import risk
from bayespt.exact.risk.quadrature import Moments, expectation
from bayespt.exact.rules import NO_RULE, Rule
from bayespt.exact.statistic import Statistic
from bayespt.exact.trial import ExactTrial
from bayespt.notes import sentence


@dataclass(frozen=True)
class _RiskAtTheta:
    """The bias and the root MSE, as functions of the pivot of the prior."""

    trial: ExactTrial
    rule: Rule
    prior: Statistic
    negligible: Array
    """An error in the MSE that is too small to matter to the average."""

    @property
    def pivot(self) -> Pivot:
        return self.prior.pivot

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        theta = self.prior.total / (self.pivot.centre * relative)
        bias, mse, error = risk(self.trial, self.rule, theta, tolerance=1e-9)
        truth = self.trial.quantity.value(theta)
        sure = (error < 1e-6) | (np.fmin(error, 1) * mse < self.negligible)
        root = where(np.isinf(truth) | np.isinf(mse), np.inf, where(sure, np.sqrt(mse), np.nan))
        # Rounding in the bias of an unbiased estimator would pass for a diverging average.
        return where(np.abs(bias) < 1e-10 * where(np.isinf(root), truth, root), 0.0, bias), root


@with_limits
def averaged_risk(trial: ExactTrial, rule: Rule, prior: Statistic) -> Moments:
    """The mean bias and MSE when θ = total/pivot of the prior, and the guess is held."""
    if two_dimensional(trial):
        raise NoEstimateError(sentence("bayes_risk_unknown"))
    typical = floats(prior.total / prior.pivot.centre)
    negligible = 1e-9 * risk(trial, rule, typical).second
    # With many events, all that a guess does happens in a narrow stretch of θ around it.
    steps = () if rule is NO_RULE else (-8, -3, 0, 3, 8)
    spread = trial.statistic.pivot.spread
    breaks = [typical / trial.guessed_theta * np.exp(step * spread) for step in steps]
    integrand = _RiskAtTheta(trial, rule, prior, negligible)
    return expectation(integrand, breaks, cost=100 * cost_of(trial))
