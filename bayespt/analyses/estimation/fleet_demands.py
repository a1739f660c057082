"""Estimation for a fleet of pass/fail units, which differs only where the prior is plugged in."""

import numpy as np

from bayespt.analyses.estimation.analysis import Analysis
from bayespt.analyses.estimation.demands import DemandAnalysis
from bayespt.analyses.estimation.fleet import BORROWING, FleetAnalysis
from bayespt.analyses.estimation.prices import Price
from bayespt.arrays import Array
from bayespt.exact.rules import Rule
from bayespt.inference.demands import Outcomes, value_at
from bayespt.inference.fleets.beta_binomial import beta_at
from bayespt.inference.fleets.fitting import FleetFit


class DemandFleetAnalysis(FleetAnalysis):
    """Each unit's chance of failure comes from one beta."""

    _own: DemandAnalysis

    def _alone(self) -> Analysis:
        own = DemandAnalysis(self.request)
        self.variables |= own.variables
        return own

    def default_bases(self) -> list[str]:
        return [*self._own.default_bases(), *BORROWING]

    def price(self, base: str, rule: Rule) -> Price:
        return self._own.price(base, rule)

    def _posterior(self, fit: FleetFit) -> Outcomes:
        prior = beta_at(fit.peak.nu, fit.peak.log_rate)
        return self._own.outcomes.plus(prior.events, prior.passes)

    def _plug_in(self, fit: FleetFit) -> tuple[Array, list[str]]:
        if fit.peak.at_boundary:
            pooled = value_at(self.request.target, np.exp(fit.peak.log_rate))
            return np.broadcast_to(pooled, self.request.shape), []
        return self._posterior(fit).mean(self.request.target), []

    def _plug_in_bounds(self, fit: FleetFit) -> tuple[Array, Array]:
        request, seen = self.request, self._own.outcomes
        if fit.peak.at_boundary:
            pooled = Outcomes(seen.events.sum(), seen.passes.sum())
            return pooled.confidence(request.target, request.tails)
        return self._posterior(fit).credible(request.target, request.tails)
