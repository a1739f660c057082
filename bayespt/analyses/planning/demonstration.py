"""A test that passes with at most some failures, and the size at which a pass is convincing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law, LifeFamily
from bayespt.notes import sentence
from bayespt.numerics.roots import solve_increasing
from bayespt.priors import Prior, believed
from bayespt.targets import Target

_STEP = 0.15
_FINEST_STEP = 5e-4
_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Demonstration:
    """A requirement and the rule for passing. Arrays have two axes: shapes, then plans."""

    target: Target
    requirement: float
    family: LifeFamily
    level: float
    allowed: Array
    replaced: bool
    """Whether a new unit takes the place of each that fails, which makes the count Poisson."""
    prior: Prior | None = None

    @property
    def cautious(self) -> bool:
        """Whether the level is to hold after the most failures allowed, and not merely a pass.

        An improper prior, such as a robust one, cannot be updated by an event as wide as a pass.
        """
        return self.prior is not None and not self.prior.proper

    @property
    def classical(self) -> Self:
        return replace(self, prior=None)

    @with_limits
    def law_with(self, value: Values) -> Law:
        """The law of a product whose target has this value."""
        return Law(self.family, self.target.log_theta(value, self.family) + np.zeros((1, 1)))

    @cached_property
    def marginal(self) -> Law:
        """The law of a product that is exactly at the requirement."""
        return self.law_with(self.requirement)

    @with_limits
    def log_passing(self, law: Law, units: Array, duration: Array, last: bool = False) -> Array:
        """The log chance of a pass, or with `last` of exactly the failures allowed."""
        log_hazard = np.clip(law.log_cumulative_hazard(duration), -1e4, 600)
        hazard = np.exp(log_hazard)
        total = -units * hazard + 0 * self.allowed
        if not (most := int(self.allowed.max())):
            return floats(total)
        # A unit that fails leaves the test, unless it is replaced.
        leaves = not self.replaced
        log_failing = log_hazard + np.log(special.exprel(-hazard)) if leaves else log_hazard
        ways = floats(0)
        for failures in range(1, most + 1):
            ways = ways + np.log((units - (failures - 1) * leaves) / failures)
            term = ways + failures * log_failing - (units - failures * leaves) * hazard
            total = where(
                failures > self.allowed, total, term if last else np.logaddexp(total, term)
            )
        return floats(total)

    @cached_property
    def _step(self) -> float:
        """Short enough for the nodes to resolve the prior's own peak, however far away it is."""
        if self.prior is None or (own := believed(self.prior)) is None:
            return _STEP
        widths = np.sqrt(own.nu) * np.abs(own.log_gamma(self.marginal) - np.log(own.nu))
        if (step := min(_STEP, 0.7 / max(np.max(widths), 1))) < _FINEST_STEP:
            raise NoEstimateError(sentence("plan_sharp_prior"))
        return float(step)

    @cached_property
    @with_limits
    def _nodes(self) -> tuple[Law, Array]:
        """Products that meet the requirement and then as many that do not, with log weights."""
        assert self.prior is not None
        # Distances in log θ from the requirement, evenly spaced in their own logs. A posterior
        # that just meets the level lies within a few of its widths of there, whatever its width.
        u = np.arange(-2.7, 12, self._step)[:, None, None]
        distances = 0.02 * np.exp(u - np.exp(-u))
        log_widths = np.log(self._step * distances * (1 + np.exp(-u)))
        better = distances if self.family.rising else -distances
        laws = Law(self.family, self.marginal.log_theta + np.concatenate([better, -better]))
        log_weights = self.prior.log_density(laws) + np.concatenate([log_widths] * 2)
        return laws, where(np.isnan(log_weights), -np.inf, log_weights)

    @with_limits
    def _weighed(self, units: Array, duration: Array) -> Array:
        """The log chances that a product passes and is good, and that it passes and is not."""
        laws, log_weights = self._nodes
        passing = self.log_passing(laws, units, duration, self.cautious)
        return floats(_halves(log_weights + passing))

    @cached_property
    def prior_chance(self) -> Array:
        """The chance that the requirement holds before any test. Only a proper prior gives one."""
        if self.prior is None or self.cautious:
            return floats(np.zeros_like(self.marginal.log_theta))
        good, bad = _halves(self._nodes[1])
        return floats(special.expit(good - bad))

    def assurance(self, units: Array, duration: Array) -> Array:
        """The chance of a pass under a proper prior."""
        return floats(np.minimum(np.exp(self._weighed(units, duration)).sum(axis=0), 1))

    @with_limits
    def _excess(self, units: Array, duration: Array) -> Array:
        """Rises with the size of the test, and is 0 where a pass is just convincing."""
        if self.prior is None:
            doubt = self.log_passing(self.marginal, units, duration)
        else:
            good, bad = self._weighed(units, duration)
            doubt = -np.logaddexp(0, good - bad)
        excess = np.log(np.maximum(-doubt, 0) / -np.log1p(-self.level))
        return where(self.prior_chance >= self.level, 0.0, excess)

    @property
    def _exposure(self) -> Array:
        """Roughly the units times their cumulative hazard that it takes."""
        return floats(special.gammaincinv(self.allowed + 1, self.level))

    @property
    def spare(self) -> Array:
        """The most units with which a test could not be failed."""
        return self.allowed * (not self.replaced)

    @with_limits
    def units(self, duration: Array) -> Array:
        """The units that it takes, before rounding up: 0 for none, and inf if no number will do."""
        start = np.log(self._exposure) - self.marginal.log_cumulative_hazard(duration)

        def excess(log_more: Array) -> Array:
            return self._excess(self.spare + np.exp(np.clip(log_more, -25, 100)), duration)

        root = solve_increasing(excess, np.clip(start, -20, 99), 0.5, _TOLERANCE, limits=True)
        found = self.spare + np.exp(np.maximum(root, -25))
        return self._finished(found, lambda other: other.units(duration))

    @with_limits
    def duration(self, units: Array) -> Array:
        """The duration that it takes: 0 for none, and inf if none will do."""

        def excess(log_hazard: Array) -> Array:
            return self._excess(units, self.marginal.time_at(np.clip(log_hazard, -200, 200)))

        start = np.log(self._exposure / units) + 0 * self.marginal.log_theta
        root = solve_increasing(excess, start, 0.5, _TOLERANCE, limits=True)
        return self._finished(self.marginal.time_at(root), lambda other: other.duration(units))

    def _finished(self, found: Array, size: Callable[["Demonstration"], Array]) -> Array:
        found = where(np.isnan(found), np.inf, found)
        if not self.cautious:
            return where(self.prior_chance >= self.level, 0.0, found)
        # A pass without a failure cannot contradict a hopeful prior, so it has to stand alone.
        least = size(replace(self, prior=None, allowed=0 * self.allowed))
        return where(self.allowed > 0, np.maximum(found, least), least)


@with_limits
def _halves(logs: Array) -> Array:
    """The log of the sum over each half of the first axis. SciPy's takes five times as long."""
    logs = logs.reshape(2, -1, *logs.shape[1:])
    top = np.maximum(logs.max(axis=1), -1e300)
    return floats(top + np.log(np.exp(logs - top[:, None]).sum(axis=1)))
