"""How far the failures seen by each age are from those that a law expects, in any sample.

The excess by the age at which the cumulative hazard reaches u is the score for a change in the
hazard up to that age. With exact and right-censored times it is the failures seen less the hazard
that the units at risk ran through, and with inspections the expectation of that given the data.
The statistic is the mean square of the excess at `POINTS` quantiles of the failures, weighted as
Anderson and Darling weight theirs.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.families import Law
from bayespt.inference.checks.lives import Lives
from bayespt.numerics.batches import blocks

POINTS = 20
_SHARES = (np.arange(POINTS) + 0.5) / POINTS
_WEIGHTS = 1 / (POINTS * _SHARES * (1 - _SHARES))

_STEP = 1e-6


def _mirrored(units: list[Lives]) -> bool:
    """Lower records run down the time axis, so they are followed in that direction."""
    return any(kind.ceiling is not None for kind in units)


def _on_hazard_scale(units: Lives, law: Law, mirrored: bool) -> Lives:
    def hazard(times: Array | None) -> Array | None:
        if times is None:
            return None
        values = np.exp(law.log_cumulative_hazard(times, reverse=mirrored))
        return np.where(times == np.inf, 0.0, values) if mirrored else floats(values)

    lower = hazard(units.lower)
    upper = lower if units.exact else hazard(units.upper)
    floor, ceiling = hazard(units.floor), hazard(units.ceiling)
    if mirrored:
        lower, upper, floor, ceiling = upper, lower, ceiling, floor
    return Lives(units.count, lower, upper, floor, ceiling, units.exact)


def _range_score(lower: Array | None, upper: Array | None, u: Array) -> Values:
    passed = 0.0 if lower is None else np.minimum(lower, u)
    if upper is None:
        return -passed
    width = upper - (0.0 if lower is None else lower)
    inside = (np.minimum(upper, u) - passed) / np.expm1(width)
    return np.where(width > 0, inside, upper <= u) - passed


def _score(units: Lives, u: Array) -> Array:
    """Each unit's part in the excess by u. A failure exactly at u counts as a half."""
    if units.exact:
        assert units.lower is not None
        score = np.heaviside(u - units.lower, 0.5) - np.minimum(units.lower, u)
    else:
        score = _range_score(units.lower, units.upper, u)
    if units.floor is not None or units.ceiling is not None:
        score = score - _range_score(units.floor, units.ceiling, u)
    return floats(score)


def _points(scaled: list[Lives]) -> tuple[Array, Array]:
    """The cumulative hazards at the quantiles of the failures, and how many failures there are."""
    ended: list[tuple[Array, Array]] = []
    for kind in scaled:
        if kind.upper is None:
            continue
        # Failures between two inspections are shared between them, as either may show the excess.
        sides = [kind.upper] if kind.exact or kind.lower is None else [kind.lower, kind.upper]
        ended += [(side, kind.count / len(sides)) for side in sides]
    ends, counts = (np.concatenate(column, axis=-1) for column in zip(*ended, strict=True))
    order = np.argsort(ends, axis=-1)
    running = np.take_along_axis(counts * np.isfinite(ends), order, -1).cumsum(axis=-1)
    events = running[..., -1]
    ranks = np.stack([np.sum(running < s * events[..., None], axis=-1) for s in _SHARES], axis=-1)
    return np.take_along_axis(ends, np.take_along_axis(order, ranks, -1), -1), events


def _chunks(units: list[Lives]) -> Iterator[Lives]:
    return (kind[b] for kind in units for b in blocks(kind.count.shape[-1], POINTS))


@with_limits
def statistic(units: list[Lives], law: Law) -> Array:
    """The statistic of each replication, under a law that broadcasts against the rows."""
    scaled = [_on_hazard_scale(kind, law, _mirrored(units)) for kind in units]
    points, events = _points(scaled)
    excess = np.zeros(points.shape)
    for kind in _chunks(scaled):
        for j in range(POINTS):
            excess[..., j] += np.vecdot(kind.count, _score(kind, points[..., j, None]))
    return floats(excess**2 @ _WEIGHTS / events)


def _log_likelihoods(units: Lives, law: Law) -> Array:
    def log_chance(lower: Array | None, upper: Array | None) -> Values:
        start = 0.0 if lower is None else law.log_reliability(lower)
        if upper is None:
            return start
        end = np.where(upper == np.inf, -np.inf, law.log_reliability(upper))
        return start + NUMPY.log1mexp(end - start)

    seen = law.log_density(units.lower) if units.exact else log_chance(units.lower, units.upper)
    return floats(seen - log_chance(units.floor, units.ceiling))


@with_limits
def limiting_weights(
    units: list[Lives], typical: list[Lives], law: Law, free: tuple[str, ...]
) -> Array:
    """With many failures the statistic is a sum of χ² variables of one degree, with these weights.

    They come from the scores of `typical` units of the same design, less what the fit of θ and the
    `free` parameters takes up. A threshold is pinned by the first failure, and takes up nothing.
    """
    family, mirrored = law.family, _mirrored(units)
    names = [p.name for p in family.parameters if p.name in free and not p.threshold]
    nearby = [[replace(law, log_theta=law.log_theta + step) for step in (_STEP, -_STEP)]]
    nearby += [
        [replace(law, family=family.given(**{n: family[n] * (1 + s)})) for s in (_STEP, -_STEP)]
        for n in names
    ]
    ended = [kind for kind in units if mirrored or kind.upper is not None]
    points, _ = _points([_on_hazard_scale(kind, law, mirrored) for kind in ended])
    events = sum(kind.count.sum() for kind in typical if mirrored or kind.upper is not None)
    moments = np.zeros((POINTS + len(nearby),) * 2)
    for kind in _chunks(typical):
        slopes = [_log_likelihoods(kind, up) - _log_likelihoods(kind, down) for up, down in nearby]
        excess = _score(_on_hazard_scale(kind, law, mirrored), points[:, None])
        scores = np.vstack([excess, np.array(slopes) / (2 * _STEP)])
        moments += (scores * kind.count) @ scores.T
    sizes = np.sqrt(np.diag(moments)[POINTS:])
    sizes = np.where(sizes > 0, sizes, 1.0)
    cross, fitted = moments[:POINTS, POINTS:] / sizes, moments[POINTS:, POINTS:]
    inverse = np.linalg.pinv(fitted / np.outer(sizes, sizes), rcond=1e-12, hermitian=True)
    covariance = moments[:POINTS, :POINTS] - cross @ inverse @ cross.T
    scaled = covariance * np.sqrt(np.outer(_WEIGHTS, _WEIGHTS)) / events
    return floats(np.maximum(np.linalg.eigvalsh(scaled), 0))
