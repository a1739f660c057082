"""The number of failures in a coming period."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import stats

from bayespt import arguments
from bayespt.analyses.prediction.futures import check_size, draw_notes, sample_batches, simulate
from bayespt.analyses.prediction.preparation import labelled, prepared
from bayespt.analyses.prediction.service import Service
from bayespt.arrays import Array, Seed, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact.confidence import Tails
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.joint import ExactPosterior
from bayespt.notes import note
from bayespt.numerics.draws import generator
from bayespt.samples import Sample, as_sample

_MOST_DRAWS = 200_000
_WORK = 20_000_000  # draws times groups of units


class _Forecast(NamedTuple):
    mean: float
    lower: float
    upper: float
    at_least_one: float
    masses: Array
    notes: list[str]


def predict_failures(
    data: Sample,
    family: Any = "exponential",
    *,
    period: float,
    units: int | None = None,
    prior: Any = None,
    shape_priors: Any = None,
    level: float = 0.95,
    side: str = "both",
    seed: Seed = None,
) -> xr.Dataset:
    """How many units will fail in a coming `period`.

    The units at risk are those still working, each from its present age, or else `units` new
    ones; none is replaced, and only `Repairs` go on after a failure. For an `Exposure`, failed
    units are replaced, and `period` is the running time to come (of each of `units`, if given).

    Returns the expected number as `estimate`, the interval `lower` and `upper`, the chance of
    `at_least_one`, and the `probability` of each number of `failures`.

    >>> import bayespt as bp
    >>> round(float(predict_failures(bp.Exposure(3, 12_000), period=8_000).estimate), 6)
    2.0
    """
    data = as_sample(data, "data")
    period = arguments.single("period", period, arguments.positive)
    count = None if units is None else arguments.single("units", units, arguments.whole)
    tails = Tails.of(arguments.single("level", level, arguments.probability), side)
    service = Service.of(data, count)
    posterior, attrs = prepared(
        "predict_failures", data, family, prior, shape_priors, period=period, level=level, side=side
    )
    if data.exponential_only:
        forecast = _replaced(posterior, period * (count or 1), tails)
    else:
        service = service.required("Give units=, a number of new ones.")
        service, total = service.merged(service.ages)[0], service.counts.sum()
        plural = "s" * int(total != 1)
        state = "with repairs" if data.repairable else "still working"
        whose = f"new unit{plural}" if count else f"unit{plural} {state}, if kept in service"
        forecast = _simulated(posterior, service, period, tails, generator(seed))
        forecast.notes.append(note("prediction_units", counts=total, whose=whose))
    attrs["notes"] += forecast.notes
    found = {
        "estimate": forecast.mean,
        "lower": forecast.lower,
        "upper": forecast.upper,
        "at_least_one": forecast.at_least_one,
        "probability": ("failures", forecast.masses),
    }
    return labelled(found, {"failures": np.arange(forecast.masses.size)}, posterior, attrs)


@with_limits
def _replaced(posterior: ExactPosterior, exposure: float, tails: Tails) -> _Forecast:
    """A Poisson count with a gamma rate is negative binomial."""
    (block,) = posterior.blocks
    thetas = [theta for each in block.integrals if isinstance(theta := each.thetas[0], Conjugate)]
    if not thetas:
        raise NoEstimateError(
            "Nothing can be predicted from an Exposure pooled with failures whose times are not "
            "exact. Give those as an Exposure too."
        )
    events = floats([np.ravel(theta.pivot.events)[0] for theta in thetas])
    ratio = exposure / np.exp([theta.log_scale.item() for theta in thetas])
    law, weights = stats.nbinom(events, 1 / (1 + ratio)), block.weights[:, 0]
    check_size(mean := float(weights @ (events * ratio)))
    check_size(reach := np.nanmax(law.isf(np.minimum(1e-12 / weights, 1.0))))
    counts = np.arange(max(reach, law.isf(tails.above or 1.0).max()) + 1)[:, None]
    return _Forecast(
        mean=mean,
        lower=float(np.sum(law.cdf(counts) @ weights < tails.below)),
        upper=float(np.sum(law.sf(counts) @ weights > tails.above)) if tails.above else np.inf,
        at_least_one=-weights @ np.expm1(-events * np.log1p(ratio)),
        masses=law.pmf(counts) @ weights,
        notes=[note("prediction_exposure", exposure=exposure)],
    )


def _simulated(
    posterior: ExactPosterior,
    service: Service,
    period: float,
    tails: Tails,
    rng: np.random.Generator,
) -> _Forecast:
    """The mean and the chance of any failure average exact conditional values over the draws."""
    draws = int(np.clip(_WORK // service.ages.size, 2_000, _MOST_DRAWS))
    batches = sample_batches(posterior, service, draws, rng)
    found = simulate(service, batches, floats([period]), draws, rng)
    (failures,), most = found.failures, service.counts.sum() if service.fate == "lost" else np.inf
    check_size(failures.max())
    lower, upper = np.quantile(failures, [tails.below, 1 - tails.above], method="inverted_cdf")
    return _Forecast(
        mean=found.expected.mean(),
        lower=float(lower) if tails.below else 0.0,
        upper=float(upper if tails.above else most),
        at_least_one=-np.expm1(found.log_none).mean(),
        masses=np.bincount(failures) / draws,
        notes=draw_notes(draws, tails),
    )
