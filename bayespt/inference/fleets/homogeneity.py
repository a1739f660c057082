"""The test of whether the units of a fleet differ at all.

The statistic is the marginal likelihood ratio against one common θ. Its χ² limit is poor with few
failures, so it is ranked among the same statistic of simulated fleets whose units are alike.
"""

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.families import Law
from bayespt.inference.demands import Outcomes
from bayespt.inference.fleets.fitting import best_value
from bayespt.inference.fleets.marginal import GammaPoisson
from bayespt.inference.fleets.units import DemandUnits, Units, shared_coordinate
from bayespt.numerics.batches import blocks
from bayespt.numerics.peaks import scan
from bayespt.samples import Fleet, Terms

DRAWS = 999
LEAST = 1e-16
"""The least p-value that the large-sample test gives."""
_FEW_UNITS = 200
_MANY_PAIRS = 100  # pairs of failures within one unit, from which the χ² limit holds
_BLOCK = 100_000
_MOST_DEMANDS = 10**9  # the limit of NumPy's hypergeometric draws
_LOG_NU = np.array([-3.0, -1.5, -0.5, 0.5, 1.5, 3.0])  # about the log of the mean k


@with_limits
def _statistic(events: Array, log_totals: Array) -> Array:
    """The likelihood ratio over a few values of ν; for many units, its slope at the boundary."""
    marginal = GammaPoisson.of(np.atleast_2d(events), np.atleast_2d(log_totals))
    if len(marginal.counts.T) > _FEW_UNITS:
        excess = (marginal.counts - np.exp(marginal.log_expected)) ** 2 - marginal.counts
        return floats(excess.sum(axis=(-2, -1)))
    gains = marginal.profile(np.log(marginal.failures / marginal.size) + _LOG_NU)
    return floats(np.nan_to_num(gains.max(axis=-1), nan=-np.inf))


def _conditional(units: Units, log_totals: Array, counts: bool, rng: np.random.Generator) -> Array:
    """Given the fleet's totals, counts are multinomial and totals Dirichlet, whatever θ is."""
    events, shares = units.events, special.softmax(log_totals)
    found = []
    for block in np.array_split(range(DRAWS), min(1 + DRAWS * len(units) // _BLOCK, DRAWS)):
        if counts:
            drawn = rng.multinomial(int(events.sum()), shares, block.size)
            found.append(_statistic(drawn, log_totals))
        else:
            found.append(
                _statistic(events, np.log(rng.gamma(events, size=(block.size, len(units)))))
            )
    return np.concatenate(found)


@with_limits
def _pooled(units: Units, value: Array | float) -> Array:
    """The log-likelihood of one common θ at its best."""
    return floats(units.marginal(value).pooled[..., 0] + units.log_jacobian(value))


@with_limits
def _bootstrap(fleet: Fleet, units: Units, value: float, rng: np.random.Generator) -> Array:
    """The statistic of fleets of the same design drawn from the pooled fit, each fitted anew."""
    law = Law(units.family_at(value), -units.marginal(value).log_pooled_rate.item())
    found = []
    for block in np.array_split(range(DRAWS), 1 + DRAWS * units.terms.time.size // (5 * _BLOCK)):
        parts = [sample.replicate(law, rng, block.size) for sample in fleet.units.values()]
        starts = np.cumsum([0] + [part.time.shape[-1] for part in parts[:-1]])
        drawn = Units(Terms.join(parts), starts, units.family)
        found.append(_statistic(drawn.events, drawn.log_totals(_refit(drawn, value, block.size))))
    return np.concatenate(found)


def _refit(drawn: Units, value: float, size: int) -> Array:
    """The free parameter of each replication's pooled fit, to a hundredth of its log."""
    if not drawn.family.free:
        return np.full(size, value)
    if drawn.family.free_parameters[0].threshold:
        return floats(np.where(drawn.terms.exact > 0, drawn.terms.time, np.inf).min(axis=-1))
    rounds = np.outer(0.5 ** np.arange(8), [0, -1, 1])
    return value * np.exp(scan(lambda z: _pooled(drawn, value * np.exp(z)), np.zeros(size), rounds))


def differ(
    fleet: Fleet, units: Units, log_marginal: float, rng: np.random.Generator
) -> tuple[float, str]:
    """The p-value of one θ for all units, and how it was found.

    `log_marginal` is the maximum over every ν, with the Jacobian included.
    """
    if len(units) == 1:
        return 1.0, "none"
    value = np.nan
    if (coordinate := shared_coordinate(fleet, units.family, None)) is not None:
        value = best_value(units, coordinate, lambda x, _: float(_pooled(units, x)))
    log_totals = units.log_totals(value)
    expected = units.marginal(value).failures * special.softmax(log_totals)
    exact = coordinate is None and (fleet.poisson or not fleet.by_time.any())
    if len(units) > _FEW_UNITS and expected @ expected / 2 > _MANY_PAIRS:
        gain = max(log_marginal - float(_pooled(units, value)), 0.0)
        tail = max(float(special.ndtr(-np.sqrt(2 * gain))), LEAST)
        return tail if gain > 1e-6 else 1.0, "large-sample"
    if isinstance(units, DemandUnits):
        return _fisher(units.outcomes, rng)
    if exact or len(units) > _FEW_UNITS:
        # Many units with so few failures are heavily censored, and their counts nearly Poisson.
        drawn = _conditional(units, log_totals, bool(fleet.by_time.any()), rng)
        method = "exact" if exact else "approximate"
    else:
        drawn, method = _bootstrap(fleet, units, value, rng), "bootstrap"
    drawn = drawn[drawn > -np.inf]  # like the fleet itself, a replication has to have a failure
    return _rank(_statistic(units.events, log_totals).item(), drawn), method


def _rank(observed: float, drawn: Array) -> float:
    beaten = np.sum(drawn >= observed - 1e-9 * (1 + abs(observed)))
    return float((1 + beaten) / (1 + drawn.size))


def _fisher(units: Outcomes, rng: np.random.Generator) -> tuple[float, str]:
    """Fisher's test: given their total, the failures fall on the demands at random."""
    demands = (units.events + units.passes).astype(np.int64)
    rarer = min(units.events, units.passes, key=np.sum)
    total, exact = int(rarer.sum()), demands.sum() < _MOST_DEMANDS

    def surprise(counts: Array) -> Array:
        return floats(special.betaln(counts + 1, np.maximum(demands - counts, 0) + 1).sum(axis=-1))

    found = []
    for block in blocks(DRAWS, demands.size):
        size = block.stop - block.start
        if exact:
            found.append(surprise(rng.multivariate_hypergeometric(demands, total, size)))
        else:
            found.append(surprise(rng.multinomial(total, demands / demands.sum(), size)))
    return _rank(surprise(rarer).item(), np.concatenate(found)), "exact" if exact else "approximate"
