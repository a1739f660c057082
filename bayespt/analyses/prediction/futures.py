"""Simulated futures. Each has one draw of the parameters, which all its units share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from bayespt.analyses.prediction.service import Service
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError
from bayespt.families import Law
from bayespt.inference.fleets.hyperposterior import Nodes
from bayespt.inference.fleets.units import Units
from bayespt.inference.posteriors.joint import ExactPosterior
from bayespt.notes import note
from bayespt.numerics.batches import blocks

Lots: TypeAlias = Sequence[tuple[Array | slice, Law]]
"""Laws with the draws along their last axis, each with its places among all the draws."""
Batches: TypeAlias = Iterable[tuple[slice, Lots]]
"""Some rows of a `Service` at a time, with their laws."""

MOST_FAILURES = 10_000_000
_COUNTABLE = 1e12  # a Poisson mean is cut off here, far past any count that is shown
_FEWEST_BEYOND = 10  # the draws in a tail that it takes to place a bound


@dataclass(frozen=True)
class Futures:
    """The first two are laid out as (periods, draws)."""

    failures: Array
    expected: Array
    """The mean of `failures`, given the draw's parameters."""
    log_none: Array
    """For each draw, the log of the chance that nothing fails."""
    chance: Array
    """For a unit of each row, the chance that it fails at all."""
    each: Array
    """And its expected failures."""


def check_size(failures: float) -> None:
    if not failures <= MOST_FAILURES:
        raise DataError(
            f"The prediction passes {MOST_FAILURES:,} failures. Check the period and its unit."
        )


def draw_notes(draws: int, tails: Iterable[float]) -> list[str]:
    """How far quantiles of this many draws can be trusted."""
    few = any(0 < tail * draws < _FEWEST_BEYOND for tail in tails)
    said = note("prediction_draws", draws=draws, error=1 / np.sqrt(draws))
    return [said, *[note("prediction_few_draws")] * few]


@with_limits
def spent(law: Law, ages: Array) -> Array:
    """The cumulative hazard. A unit of age 0 is new, even in a family with negative times."""
    return np.where(ages > 0, -law.log_reliability(ages), 0.0)


@with_limits
def gained(before: Array, after: Array) -> Array:
    """The hazard between two cumulative ones. Past an overflow nothing survives."""
    return floats(np.fmin(np.maximum(after - before, 0.0), np.inf))


@with_limits
def simulate(
    service: Service,
    batches: Batches,
    times: Array,
    draws: int,
    rng: np.random.Generator,
    last_age: float = np.inf,
) -> Futures:
    """The failures up to each of the `times` from the one before, at ages up to `last_age`."""
    ends = times[-1:] if service.fate == "replaced" else times  # a constant rate needs one step
    failures, expected = np.zeros((ends.size, draws), dtype=int), np.zeros((ends.size, draws))
    log_none, (chance, each) = np.zeros(draws), np.zeros((2, service.ages.size))
    for rows, lots in batches:
        ages, counts = service.ages[rows, None], service.counts[rows]
        alive = np.repeat(counts.astype(int)[:, None], draws, axis=1)
        before, total = _spent(lots, ages, draws), np.zeros(alive.shape)
        for i, time in enumerate(ends):
            after = _spent(lots, np.minimum(ages + time, last_age), draws)
            gain, before = gained(before, after), after
            if service.fate == "lost":
                share = -np.expm1(-gain)
                failed = rng.binomial(alive, share)
                alive -= failed
                failures[i] += failed.sum(axis=0)
                expected[i] += counts @ (np.exp(-total) * share)
            else:
                expected[i] += counts @ gain
            total += gain
        log_none -= counts @ total
        chance[rows] = -np.expm1(-total).mean(axis=1)
        each[rows] = chance[rows] if service.fate == "lost" else total.mean(axis=1)
    if service.fate == "replaced":
        expected = np.diff(times, prepend=0)[:, None] / ends * expected
    if service.fate != "lost":
        failures = rng.poisson(np.minimum(expected, _COUNTABLE))
    return Futures(failures, expected, log_none, chance, each)


def _spent(lots: Lots, ages: Array, draws: int) -> Array:
    found = np.zeros((len(ages), draws))
    for places, law in lots if ages.any() else ():
        found[:, places] = spent(law, ages)
    return found


def sample_batches(
    posterior: ExactPosterior, service: Service, draws: int, rng: np.random.Generator
) -> Batches:
    """Every row has the same law."""
    lots = [(places, law) for places, (law,) in posterior.draws(draws, rng)]
    return [(rows, lots) for rows in blocks(service.ages.size, draws)]


def fleet_batches(
    units: Units, nodes: Nodes, service: Service, draws: int, rng: np.random.Generator
) -> Iterator[tuple[slice, Lots]]:
    """Each unit draws its own θ, given a draw of all that the fleet shares."""
    weights = nodes.weights / nodes.weights.sum()
    nodes = nodes.keep(rng.choice(len(nodes), draws, p=weights))
    family = units.family_at(nodes.value)
    groups, index = np.unique(service.groups, return_inverse=True)
    first = 0
    for some in units.take(groups).blocks(draws):
        parts = blocks(draws, some.terms.time.size if units.family.free else 1)
        shared = (nodes.keep(np.arange(part.start, part.stop)) for part in parts)
        log_thetas = np.concatenate([some.posterior(each).draw(rng) for each in shared]).T
        start, stop = np.searchsorted(index, [first, first + len(some)])
        for part in blocks(stop - start, draws):
            rows = slice(start + part.start, start + part.stop)
            yield rows, [(slice(None), Law(family, log_thetas[index[rows] - first]))]
        first += len(some)
