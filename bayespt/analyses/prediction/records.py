"""The records still to come."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayespt import arguments
from bayespt.analyses.prediction.preparation import prepared
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError
from bayespt.exact.confidence import Tails
from bayespt.exact.pivots import RatioPivot
from bayespt.families import FamilyLike, Law
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.integral import Integral
from bayespt.inference.posteriors.marginal import quantile_of
from bayespt.priors import InvertedGamma
from bayespt.samples import Records


def predict_record(
    data: Records,
    family: FamilyLike = "exponential",
    *,
    ahead: int = 1,
    prior: InvertedGamma | None = None,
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
    found = {k: _record_quantile(posterior.integrals[0], data, steps, q) for k, q in shares.items()}
    return xr.Dataset(found, attrs=attrs)


@with_limits
def _record_quantile(integral: Integral, data: Records, steps: float, q: float) -> float:
    """Between records the cumulative hazard grows by independent unit exponentials."""
    last, falling = data.values[-1], data.kind == "lower"
    family, theta = integral.family, integral.thetas[0]

    def gain(log_theta: Array, x: Array) -> Array:
        now, then = (Law(family, log_theta).log_cumulative_hazard(t, falling) for t in (last, x))
        return floats(np.nan_to_num(np.exp(now) * np.expm1(then - now), posinf=1e300))

    def cdf(x: Array) -> Array:
        if isinstance(theta, Conjugate):
            short = RatioPivot(steps, theta.pivot.events).cdf(gain(theta.log_scale, x))
        else:
            short = theta.terms(lambda z: special.gammainc(steps, gain(z, x))).sum(axis=0)
        within = integral.total(integral.weights * np.where(np.isfinite(short), short, 1.0))
        return 1 - within if falling else within

    def value_at(z: Array) -> Array:
        return floats(last * (special.expit(z) if falling else 1 + np.exp(z)))

    return float(quantile_of(cdf, q, value_at, np.zeros(1)).item())
