"""Each unit's posterior of a target, averaged over the nodes of what the units share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import optimize, special

from bayespt.arrays import Array, floats, where, with_limits
from bayespt.exact.quantities import PowerLaw, quantity_of
from bayespt.families import Family, Law
from bayespt.inference.fleets.conjugate import GammaPosterior, UnitPosterior
from bayespt.inference.fleets.hierarchy import even_points
from bayespt.inference.fleets.hyperposterior import Nodes
from bayespt.inference.fleets.units import DemandUnits, Units
from bayespt.numerics.roots import solve_increasing
from bayespt.targets import LifeTarget, Reliability

_PROBES = 64
_MANY_UNITS = 4 * _PROBES
_NEGLIGIBLE = 1e-11


@dataclass(frozen=True)
class Mixture:
    """At each node, a unit has a conjugate posterior. Arrays are laid out as (nodes, units).

    The targets that the methods take have single numbers as arguments.
    """

    nodes: Nodes
    units: Units

    def _given(self) -> UnitPosterior:
        return self.units.posterior(self.nodes)

    @property
    def _family(self) -> Family:
        return self.units.family_at(self.nodes.value[..., None])

    def _law(self, log_theta: Array) -> Law:
        return Law(self._family, log_theta)

    def _in_blocks(self, function: Callable[[Self], Array]) -> Array:
        blocks = self.units.blocks(len(self.nodes))
        return np.concatenate([function(replace(self, units=block)) for block in blocks])

    def _thinned(self, integrand: Callable[[Self], Array]) -> Self:
        """For many units, a few of the nodes, weighted anew to give the same integrals.

        The integrands of different units span few dimensions, and a positive rule needs only that
        many nodes (Tchakaloff's theorem). It is fitted to some units and checked on others.
        """
        if len(self.units) <= _MANY_UNITS:
            return self
        tolerance = 1e-4 if self.units.family.free else 1e-7
        weights, root = self.nodes.weights, np.sqrt(self.nodes.weights)
        fit, check = (integrand(replace(self, units=self.units.take(i))) for i in self._probes())
        rows = np.nan_to_num(np.vstack([np.ones(root.size), fit.T])) * root
        _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
        for cut in tolerance * np.array([1, 1e-2, 1e-4]):
            kept = directions[sizes > cut]
            thin = optimize.nnls(kept, kept @ root, maxiter=10 * root.size)[0] * root
            if np.abs((thin - weights) @ np.nan_to_num(check)).max() < 10 * tolerance:
                nodes = replace(self.nodes, weights=thin / thin.sum()).keep(thin > 0)
                return replace(self, nodes=nodes)
        return self

    def _probes(self) -> tuple[Array, Array]:
        """Two sets of units that run through the fleet, the first with its extremes."""
        events, log_totals = self.units.events, self.units.log_totals(np.median(self.nodes.value))
        keys = log_totals, events, np.log(events + 0.5) - log_totals
        # The ranks crowd towards both ends, where units are few and least like the others.
        reach = np.log(events.size)
        ranks = special.expit(np.linspace(-reach, reach, 2 * (_PROBES // len(keys)) + 1))
        ranks = np.round(ranks * (events.size - 1)).astype(int)
        ranks[[0, -1]] = 0, -1
        chosen = np.stack([np.lexsort((log_totals, key))[ranks] for key in keys])
        return np.unique(chosen[:, ::2]), np.unique(chosen[:, 1::2])

    @with_limits
    def cdf(self, target: LifeTarget, values: Array) -> Array:
        """The probability that each unit's target is at most its own value."""
        blocks = self.units.blocks(len(self.nodes))
        found, start = [], 0
        for block in blocks:
            tails = replace(self, units=block)._tails(target)(values[start : start + len(block)])
            found.append(self.nodes.weights @ tails)
            start += len(block)
        return np.concatenate(found)

    def _tails(self, target: LifeTarget) -> Callable[[Array], Array]:
        """The distribution function of the target at each node."""
        given = self._given()
        law = self._law(given.typical())
        typical, rises = target.value(law), target.increasing(law.family)

        def tails(values: Array) -> Array:
            above = given.above(target.log_theta(values, law.family))
            # Where no θ gives this value, every θ gives one on the same side of it.
            return where(np.isnan(above), typical <= values, where(rises, 1 - above, above))

        return tails

    @with_limits
    def quantile(self, target: LifeTarget, q: float) -> Array:
        """The value that each unit's target stays below with probability q."""
        family = self.units.family
        end = np.full(len(self.units), {0.0: 0.0, 1.0: target.ceiling}.get(q, np.nan))
        if not family.free:
            log_theta = self.log_theta(q if target.increasing(family) else 1 - q)
            value = floats(target.value(Law(family, log_theta)))
            return where(np.isnan(value), end, value)
        if q in (0, 1):
            return end
        if not target.inverts(self._family):
            return self._sampled_quantile(target, q)
        bounded = np.isfinite(target.ceiling)
        forth, back = (special.logit, special.expit) if bounded else (np.log, np.exp)

        def problem(part: Mixture) -> tuple[Callable[[Array], Array], Array]:
            typical = forth(target.value(part._law(part._given().typical(0.5))))
            tails = part._tails(target)
            start = part.nodes.weights @ np.clip(
                np.nan_to_num(typical), -700, 30 if bounded else 700
            )
            return lambda z: tails(back(np.clip(z, -709, 709))), start

        return floats(back(self._solve(problem, q)))

    @with_limits
    def log_theta(self, q: float) -> Array:
        """The q-quantile of each unit's log θ."""
        if q in (0, 1):
            return np.full(len(self.units), np.inf if q else -np.inf)

        def problem(part: Mixture) -> tuple[Callable[[Array], Array], Array]:
            given = part._given()
            centre, spread = part.nodes.weights @ given.typical(), 1 / given.events
            start = centre + special.ndtri(q) * np.sqrt(np.minimum(part.nodes.weights @ spread, 9))
            return lambda z: 1 - given.above(z), start

        return self._solve(problem, q)

    def _solve(
        self, problem: Callable[["Mixture"], tuple[Callable[[Array], Array], Array]], q: float
    ) -> Array:
        """The root of each unit's distribution function, given at the nodes along with a start."""

        def root(part: Mixture) -> Array:
            tails, start = problem(part)

            def excess(z: Array) -> Array:
                below = np.clip(part.nodes.weights @ tails(z), 0, 1)
                return floats(special.ndtri(below) - special.ndtri(q))

            return solve_increasing(excess, start, 0.3, 1e-8, limits=True)

        heavy = replace(self, nodes=self.nodes.keep(self.nodes.weights > _NEGLIGIBLE))
        return heavy._thinned(lambda part: problem(part)[0](root(part)))._in_blocks(root)

    def _sampled_quantile(self, target: LifeTarget, q: float) -> Array:
        """For a target with no inverse in closed form: from one evenly spread θ at each point."""
        points = even_points(4)
        chosen = np.searchsorted(
            np.cumsum(self.nodes.weights), (np.arange(len(points)) + 0.5) / len(points)
        )

        def sampled(part: Mixture) -> Array:
            given = part._given()
            assert isinstance(given, GammaPosterior)  # only lifetimes have a free parameter
            events, log_scale = given.events, given.log_scale
            gamma = where(events > 0, special.gammaincinv(events, points[:, 3:]), 0.0)
            columns = (log_scale - np.log(gamma)).T[..., None]
            values = np.hstack([target.value(part._law(column)) for column in columns])
            return floats(np.quantile(values, q, axis=0, method="inverted_cdf"))

        return replace(self, nodes=self.nodes.keep(chosen))._in_blocks(sampled)

    @with_limits
    def mean(self, target: LifeTarget, has_mean: Array) -> Array:
        """The posterior mean of the units that are known to have one, and NaN for the others."""
        found = np.full(len(self.units), np.nan)
        if not has_mean.any():
            return found

        def means(part: Mixture) -> Array:
            return part._given().mean(target, part._family)

        def relative(part: Mixture) -> Array:
            return floats((values := means(part)) / (part.nodes.weights @ values))

        some = replace(self, units=self.units.take(np.flatnonzero(has_mean)))._thinned(relative)
        found[has_mean] = some._in_blocks(lambda part: part.nodes.weights @ means(part))
        return found

    def has_mean(self, target: LifeTarget) -> Array:
        """Which units' hierarchical posterior mean is finite, with a tail that the nodes cover.

        The mean of θ^p is infinite if k + ν can be below p, and a free ν can be near 0. It also
        needs the mean of μ^p, whose tail falls as μ to the power of minus all the failures.
        """
        family, events = self.units.family, self.units.events
        if isinstance(self.units, DemandUnits):
            return np.ones(events.shape, dtype=bool)
        quantity = None if family.free else quantity_of(target, family)
        if not isinstance(quantity, PowerLaw) or not events.any():
            return np.full(events.shape, isinstance(target, Reliability))
        least = (
            events + self.nodes.nu.min()
            if np.ptp(self.nodes.nu) == 0
            else np.nextafter(events, np.inf)
        )
        return np.asarray((least > quantity.power) & (events.sum() >= 1.5 * quantity.power))

    def estimate(self, target: LifeTarget) -> tuple[Array, Array]:
        """The posterior mean where there is one, else the median; and which units got that."""
        value = self.mean(target, self.has_mean(target))
        if (median := ~np.isfinite(value)).any():
            rest = replace(self, units=self.units.take(np.flatnonzero(median)))
            value[median] = rest.quantile(target, 0.5)
        return value, median
