"""Maximum likelihood for a whole batch of replications at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Concave, Law, LifeFamily
from bayespt.likelihood import Likelihood, concave, power
from bayespt.likelihood.model import Model, taken
from bayespt.numerics.peaks import PLATEAU, Peak, least_curvature, maximise
from bayespt.numerics.roots import Function
from bayespt.samples import Terms

_AT_THE_POLE = 1.001
_MUCH_LONGER = 10.0
"""A step in log θ, in widths, that leaves next to no failures where there were some."""


class Status(IntEnum):
    """How a fit ended. Where two sides differ, the later status stands."""

    CONVERGED = 0
    """At a peak, which may lie at a limit that the parameter can reach, such as a slope of 0."""
    LEVEL = 1
    """The likelihood levels off along a ridge or toward a limit outside the family."""
    UNBOUNDED = 2
    """The likelihood was still rising steeply when a parameter left every sensible range."""
    FAILED = 3
    """The search did not settle."""
    ONE_SIDED = 4
    """θ̂ is 0 or infinite: nothing failed, say, or everything had before the first inspection."""


@dataclass(frozen=True)
class Fits:
    """The fits of a batch, with a family and a log θ for each side.

    Numbers are estimates only where `converged`. Where the status is LEVEL, they give a law as
    good as the limit, and the log-likelihood is the least upper bound.
    """

    families: tuple[LifeFamily, ...]
    log_thetas: tuple[Array, ...]
    log_likelihood: Array
    status: Array

    @property
    def converged(self) -> Array:
        return np.asarray(self.status == Status.CONVERGED)

    @property
    def laws(self) -> tuple[Law, ...]:
        """The fitted laws, whose parameters have the shape of the batch."""
        return tuple(map(Law, self.families, self.log_thetas))

    @property
    def law(self) -> Law:
        """The first side's law with a last axis added, to broadcast against the terms' rows."""
        return self.laws[0].mapped(lambda values: values[..., None])

    def __getitem__(self, index: Values) -> "Fits":
        """Some of the replications. The fit of one sample stands for any number of them."""
        if not np.ndim(self.status):
            return self
        return Fits(
            taken(self.families, index),
            tuple(log_theta[index] for log_theta in self.log_thetas),
            self.log_likelihood[index],
            self.status[index],
        )


def fit_batch(terms: Terms, family: LifeFamily, *, start: LifeFamily | None = None) -> Fits:
    """The fit of each replication in `terms`, as `Sample.replicate` gives them. It never raises.

    `start` is a member of the family near the answers, such as the one that was simulated.
    """
    return maximum(Model.of([terms], (family,)), start=None if start is None else (start,))


@with_limits
def maximum(
    model: Model,
    *,
    start: Sequence[LifeFamily] | None = None,
    log_theta: float | None = None,
    tolerance: float = 1e-10,
) -> Fits:
    """The maximum of a model's likelihood, with θ profiled out unless `log_theta` is given."""
    if not model.common:
        apart = [
            maximum(model.side(i), start=start and start[i : i + 1], tolerance=tolerance)
            for i in range(len(model.families))
        ]
        return Fits(
            tuple(fits.families[0] for fits in apart),
            tuple(fits.log_thetas[0] for fits in apart),
            floats(sum(fits.log_likelihood for fits in apart)),
            np.max([fits.status for fits in apart], axis=0),
        )
    if log_theta is None and (fits := _concave_fits(model)) and (model.shape or fits.converged):
        return fits
    if log_theta is None and (sides := model.common_power) is not None:
        fits = _power_fits(model, sides)
        # One sample without failures may still give a bound, for which the general route serves.
        lopsided = not model.shape and fits.status == Status.ONE_SIDED
        if not (lopsided or (fits.status == Status.FAILED).any()):
            return fits
    model = _with_threshold(model)
    families, status = model.families, np.zeros(model.shape, dtype=int)
    if model.axes:
        point, status = climb(model, start, log_theta, tolerance)
        zero = [axis.parameter.zero_allowed and not axis.parameter.threshold for axis in model.axes]
        point = np.where(zero & (np.abs(point) < 1e-6), 0.0, point)
        families = model.at(point.reshape(*model.shape, -1))
        status = status.reshape(model.shape)
    log_thetas, value = _profile(model, families, log_theta)
    status = np.where(np.isfinite(value), status, np.maximum(status, Status.FAILED))
    for side, family, best in zip(model.likelihoods, families, log_thetas, strict=True):
        # So large a log θ means a law of no width, and a log-likelihood that is all rounding.
        endless = (value == np.inf) | (np.isfinite(best) & (np.abs(best) > 1e7))
        status = np.where(endless, Status.UNBOUNDED, status)
        if log_theta is None:
            status = np.where(_levels_off(side, family, best), Status.LEVEL, status)
            status = np.where(side.one_sided, Status.ONE_SIDED, status)
    return Fits(families, log_thetas, value, status)


def _levels_off(side: Likelihood, family: LifeFamily, best: Array) -> Array:
    """Whether truncated failures fit a far longer life as well as they fit the best θ."""
    if not side.truncated.any():
        return side.truncated
    reduced = side.reduce(family)
    longer = best + _MUCH_LONGER * reduced.width * (1 if family.rising else -1)
    drop = reduced.log_likelihood(best) - reduced.log_likelihood(longer)
    return np.asarray(side.truncated & ~(drop > PLATEAU))


def _power_fits(model: Model, sides: list[power.LogTimes]) -> Fits:
    shape, settled = power.best_shape(sides)
    log_thetas, value = [], 0.0
    status = ~settled * np.where(shape < np.inf, int(Status.FAILED), int(Status.UNBOUNDED))
    for side in sides:
        reduced = side.reduce(shape)
        log_thetas.append(reduced.log_total - np.log(side.events))
        value += reduced.log_jacobian - side.events * (log_thetas[-1] + 1)
        status = np.maximum(status, (side.events == 0) * int(Status.ONE_SIDED))
    family = model.families[0].given(shape=shape)
    return Fits((family,) * len(sides), tuple(log_thetas), floats(value), status)


def _concave_fits(model: Model) -> Fits | None:
    """The fits by Newton's method, if the family and the sample allow it."""
    family, side = model.families[0], model.likelihoods[0]
    if model.paired or not (isinstance(family, Concave) and family.free and side.right_censored):
        return None
    if not side.failures[0].size:
        return None
    location, spread, value, settled = concave.best_fit(family, side)
    status = ~settled * np.where(spread > 0, int(Status.FAILED), int(Status.UNBOUNDED))
    if (none := side.events == 0).any():
        location, value = np.where(none, np.inf, location), np.where(none, 0.0, value)
        status = np.where(none, Status.ONE_SIDED, status)
    fitted = family.given(**{family.free[0]: spread**family.spread_power})
    return Fits((fitted,), (location,), value, status)


def _with_threshold(model: Model) -> Model:
    """The model with a free threshold at the first failure, if the likelihood rises up to it."""
    if (axis := model.plain_threshold) is None:
        return model
    family = model.families[0].given(**{axis.parameter.name: axis.first})
    return replace(model, families=(family,) * len(model.families))


def _profile(
    model: Model, families: Sequence[LifeFamily], log_theta: float | None
) -> tuple[tuple[Array, ...], Array]:
    """The best log θ of each side in these families, and the log-likelihood there."""
    log_thetas, value = [], floats(0.0)
    for likelihood, reduced in zip(model.likelihoods, model.reduce(families), strict=True):
        best = reduced.best_log_theta() if log_theta is None else floats(log_theta)
        height = reduced.log_likelihood(best)
        if log_theta is None:
            height = np.where((best == -np.inf) & (reduced.events > 0), np.inf, height)
            if likelihood.one_sided.any():
                lasted = np.isnan(likelihood.span[0])
                limit = np.where(lasted == likelihood.rising, np.inf, -np.inf)
                best = np.where(likelihood.one_sided, limit, best)
                height = np.where(likelihood.one_sided, 0.0, height)
        log_thetas.append(best)
        value = value + height
    return tuple(log_thetas), value


def climb(
    model: Model, start: Sequence[LifeFamily] | None, log_theta: float | None, tolerance: float
) -> tuple[Array, Array]:
    """Where the profile likelihood peaks on the model's axes, and the `Status` of that peak."""
    height = model.objective(lambda part, points, _: _profile(part, part.at(points), log_theta)[1])
    if model.shape:
        known, grid = ((), 9) if start is None else ([start], 3)
        peaks = maximise(height, model.starts(model.shape[0], known, grid), model.bounds, tolerance)
        return peaks.point, _status(model, height, peaks)

    # One sample can afford to climb from several places, in case there are several peaks.
    size = len(model.axes)
    starts = model.starts(1, grid=(9 if model.rows > 5000 else 17) * size**2)
    heights = np.nan_to_num(height(starts, np.arange(1))[:, 0], nan=-np.inf, posinf=-np.inf)
    order = np.argsort(-heights, kind="stable")[
        : 1 if model.rows > 5000 else None if model.has_pole() else 3 * size**2
    ]
    peaks = maximise(height, starts[order].swapaxes(0, 1), model.bounds, tolerance)
    status = _status(model, height, peaks)
    # Beside a pole, any peak is preferred to the slope that leads to it.
    best = np.argmax(
        peaks.value + (1e7 if model.has_pole() else 1e-7) * (status == Status.CONVERGED)
    )
    return peaks.point[[best]], status[[best]]


def _status(model: Model, height: Function, peak: Peak) -> Array:
    at_bound = np.abs(peak.point) >= model.bounds
    steep = np.any(at_bound & (np.abs(peak.gradient) > 0.3), axis=1)
    if model.has_pole():
        steep |= model.at(peak.point)[0]["shape"] < _AT_THE_POLE
    # Second differences of a large log-likelihood are mostly rounding.
    level = least_curvature(height, peak) < PLATEAU + 1e-7 * np.abs(peak.value)
    return np.select(
        [steep, at_bound.any(axis=1), ~peak.settled, level],
        [Status.UNBOUNDED, Status.LEVEL, Status.FAILED, Status.LEVEL],
        Status.CONVERGED,
    )
