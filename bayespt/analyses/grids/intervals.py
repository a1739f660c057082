"""`coverage`: how often an interval holds the truth, and how long it is."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.grids.layout import BLOCK, GridTable, Progress
from bayespt.analyses.grids.setting import Setting, vetted, without_unused
from bayespt.arrays import Array, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.bases import BASES
from bayespt.exact.confidence import Tails
from bayespt.exact.intervals import INTERVALS, Interval
from bayespt.exact.risk import intervals as exact
from bayespt.exact.risk.priors import credible_coverage
from bayespt.exact.risk.quadrature import Moments
from bayespt.exact.statistic import Totals
from bayespt.exact.trial import ExactTrial
from bayespt.notes import sentence
from bayespt.targets import Target

_KINDS = (*INTERVALS, "credible")


def coverage(
    target: Target,
    interval: str | Sequence[str],
    *,
    events: Any,
    ratio: Any = 1,
    alpha: Any = 0.05,
    level: Any = 0.95,
    theta: Any = 1,
    stress_events: Any = None,
    family: Any = "exponential",
    base: str = "mle",
    prior: Any = None,
    nu: Any = None,
    scale: Any = None,
    on_progress: Progress | None = None,
) -> xr.Dataset:
    """The exact `coverage` and expected `length` of a two-sided interval.

    `interval` is "equal_tail", "pretest", "pratt" or "credible", and several become a dimension.
    When the test accepts, the pretest interval is that of the data which would have made `base`
    equal the guess. The credible interval is that of `prior`, and depends on the true `theta`.
    The other arguments, and the way that they make a grid, are those of `risk`.

    >>> import bayespt as bp
    >>> result = bp.coverage(bp.Power(1), "pratt", events=7, ratio=[1, 3])
    >>> result.coverage.values.round(6), result.length.values[0].round(6).item()
    (array([1.  , 0.95]), 1.555536)
    >>> prior = bp.InvertedGamma(mu=10, nu=10)
    >>> result = bp.coverage(bp.Power(1), "credible", events=5, theta=[0.5, 1, 2], prior=prior)
    >>> result.coverage.values.round(3)
    array([0.273, 0.997, 0.745])
    """
    several = isinstance(interval, Sequence) and not isinstance(interval, str) and len(interval) > 0
    named = interval if several else [interval]
    kinds = tuple(dict.fromkeys(arguments.choice("interval", name, _KINDS) for name in named))
    base = arguments.choice("base", base, BASES)
    if stress_events is not None and base in ("bayes", "median"):
        arguments.choice("base for P", base, ("mle", "umvue", "eb", "scaled"))
    if "credible" in kinds and prior is None:
        raise DataError(sentence("credible_needs_prior"))
    if "credible" in kinds and stress_events is not None:
        raise NoEstimateError(sentence("credible_for_pair"))
    setting, given = Setting.of(
        target,
        family,
        prior=prior,
        nu=nu,
        events=events,
        stress_events=stress_events,
        ratio=ratio,
        alpha=alpha,
        level=level,
        theta=theta,
        scale=scale,
    )

    @with_limits
    def kernel(cells: dict[str, Array], caveats: Counter[str]) -> list[tuple[Array, ...]]:
        trial, truth = setting.trial(cells, base), cells["theta"]
        rows: list[tuple[Array, ...]] = []
        for kind in kinds:
            covered, moments = _measured(kind, trial, Tails.of(cells["level"]), truth)
            rows.append((covered, vetted(f"the {kind} interval", moments, cells, caveats)[0]))
        return rows

    table = GridTable(
        kernel, ("coverage", "length"), kinds if several else None, BLOCK // 4, "interval"
    )
    result, notes = table.over(given, on_progress)
    result = without_unused(result, ["pretest"] * ("pretest" in kinds), [base])
    only = None if several else interval
    return result.assign_attrs(setting.attrs("coverage", notes, interval=only, base=base))


def _measured(kind: str, trial: ExactTrial, tails: Tails, theta: Array) -> tuple[Array, Moments]:
    """The coverage of one kind of interval, and the moments of its length."""
    if kind == "credible":
        design, prior = trial.statistic, trial.settings.prior
        assert isinstance(design, Totals) and isinstance(prior, Totals)
        return credible_coverage(design, prior, theta, tails), exact.length(trial, tails, theta)
    bounds = Interval.of(kind, trial, tails)
    moments = exact.length(trial, bounds, theta)
    moments = moments._replace(first=moments.first + 0 * np.asarray(bounds.substitute))
    return exact.coverage(trial, bounds, theta), moments
