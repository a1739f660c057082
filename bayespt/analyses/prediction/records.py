"""The records still to come."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayespt import arguments
from bayespt.analyses.prediction.preparation import labelled, prepared
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError
from bayespt.exact.confidence import Tails
from bayespt.exact.pivots import RatioPivot
from bayespt.families import Law
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.integral import Integral
from bayespt.inference.posteriors.marginal import quantile_of
from bayespt.samples import Records


def predict_record(
    data: Records,
    family: Any = "exponential",
    *,
    ahead: int = 1,
    prior: Any = None,
    shape_priors: Any = None,
    level: float = 0.95,
    side: str = "both",
) -> xr.Dataset:
    """The median (`estimate`) and the prediction interval of the record that is `ahead` from now.

    With no prior and G known, the interval also holds its level exactly in repeated sampling,
    wherever the records have a (k, S).

    >>> import bayespt as bp
    >>> round(float(predict_record(bp.Records([2, 5, 9, 14])).estimate), 3)
    16.649
    """
    if not isinstance(data, Records):
        raise DataError(
            "predict_record needs bp.Records. For a raw series, use Records.from_series."
        )
    if data.kind == "lower" and data.values[-1] == 0:
        raise DataError("The last record is 0, and no time is lower. Give it more precisely.")
    steps = arguments.single("ahead", ahead, arguments.whole)
    tails = Tails.of(arguments.single("level", level, arguments.probability), side)
    asked = {"ahead": int(steps), "level": level, "side": side}
    posterior, attrs = prepared("predict_record", data, family, prior, shape_priors, **asked)
    shares = {"estimate": 0.5, "lower": tails.below, "upper": 1 - tails.above}
    (block,), last = posterior.blocks, data.values[-1]

    def cdf(x: Array) -> Array:
        parts = zip(block.weights, block.integrals, strict=True)
        return floats(sum(weight * _record_cdf(each, data, steps, x) for weight, each in parts))

    def value_at(z: Array) -> Array:
        return floats(last * (special.expit(z) if data.kind == "lower" else 1 + np.exp(z)))

    found = {k: quantile_of(cdf, q, value_at, np.zeros(1)).item() for k, q in shares.items()}
    return labelled(found, {}, posterior, attrs)


@with_limits
def _record_cdf(integral: Integral, data: Records, steps: float, x: Array) -> Array:
    """Between records the cumulative hazard grows by independent unit exponentials."""
    last, falling = data.values[-1], data.kind == "lower"
    family, theta = integral.family, integral.thetas[0]

    def gain(log_theta: Array) -> Array:
        now, then = (Law(family, log_theta).log_cumulative_hazard(t, falling) for t in (last, x))
        return floats(np.nan_to_num(np.exp(now) * np.expm1(then - now), posinf=1e300))

    if isinstance(theta, Conjugate):
        short = RatioPivot(steps, theta.pivot.events).cdf(gain(theta.log_scale))
    else:
        short = theta.terms(lambda z: special.gammainc(steps, gain(z))).sum(axis=0)
    within = integral.total(integral.weights * np.where(np.isfinite(short), short, 1.0))
    return 1 - within if falling else within
