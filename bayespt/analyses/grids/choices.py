"""`superiority` and `choose_alpha`: where a rule pays, and how strict its test should be."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from scipy import optimize, special

from bayespt import arguments
from bayespt.analyses.grids.layout import GridTable
from bayespt.analyses.grids.setting import Estimator, Setting, count, note_floor, without_unused
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.risk import efficiency
from bayespt.exact.risk.efficiency import Curve, Superiority
from bayespt.exact.risk.search import WIDEST_RATIO
from bayespt.notes import note, sentence
from bayespt.targets import Target

_LOGITS = np.concatenate([[-20, -14, -10], np.linspace(-7, 7, 29), [10, 14, 20]])
"""The logits of the values of alpha that a search starts from."""


def superiority(
    target: Target,
    estimator: str,
    *,
    events: Any,
    alpha: Any = 0.05,
    theta: Any = 1,
    prior: Any = None,
    nu: Any = None,
    stress_events: Any = None,
    family: Any = "exponential",
    min_efficiency: Any = 0.8,
    weight: Any = 0.5,
    scale: Any = None,
    stress_theta: Any = 1,
) -> xr.Dataset:
    """The stretch of ratios around 1 over which an estimator beats its base.

    The true θ is held and the guess varies, by up to a factor of 1000 either way. The arguments
    are those of `risk`, and make a grid in the same way.

    Returns:
        The ratios `lower` and `upper` at which efficiency falls to 1; the efficiency `at_guess`,
        where the ratio is 1; and the `best` and `worst`, at the ratios `best_at` and `worst_at`.

    >>> import bayespt as bp
    >>> result = bp.superiority(bp.Power(1), "pretest_umvue", events=7)
    >>> [round(result[name].item(), 3) for name in ("lower", "upper", "worst", "worst_at")]
    [0.722, 1.348, 0.127, 2.838]
    """
    chosen = _with_rule(estimator)
    setting, given = Setting.of(
        target,
        family,
        prior=prior,
        nu=nu,
        events=events,
        stress_events=stress_events,
        alpha=alpha,
        theta=theta,
        stress_theta=stress_theta,
        min_efficiency=min_efficiency,
        weight=weight,
        scale=scale,
    )

    def kernel(cells: dict[str, Array], caveats: Counter[str]) -> list[Superiority]:
        curve = _curve(setting, chosen, cells)
        try:
            found = efficiency.superiority(curve)
        except NoEstimateError as error:
            raise NoEstimateError(f"There is no efficiency of {estimator}: {error}") from None
        note_floor(chosen, curve.trial, cells, caveats)
        unknown = np.isnan(found.at_guess)
        flags = {
            note("superiority_undefined", estimator=estimator): unknown,
            note("superiority_none", estimator=estimator): (
                ~unknown & np.isnan(found.lower + found.upper)
            ),
            note("worst_at_edge", widest_ratio=WIDEST_RATIO): (
                np.abs(np.log(found.worst_at)) > 0.999 * np.log(WIDEST_RATIO)
            ),
        }
        for text, flag in flags.items():
            count(text, flag, cells, caveats)
        return [found]

    block = setting.block(given, [chosen], work=120)
    result, notes = GridTable(kernel, Superiority._fields, block=block).over(given)
    result = without_unused(result, [chosen.rule_name], [chosen.base])
    return result.assign_attrs(setting.attrs("superiority", notes, estimator=estimator))


def choose_alpha(
    target: Target,
    estimator: str,
    *,
    events: int,
    min_efficiency: float | None = None,
    theta: float = 1,
    prior: Any = None,
    nu: float | None = None,
    stress_events: int | None = None,
    family: Any = "exponential",
    weight: float = 0.5,
    scale: float | None = None,
) -> float:
    """The size of the test to use with a rule such as `pretest`.

    With `min_efficiency` it is the alpha that gains most from a right guess among those whose
    efficiency never falls below that floor (Han and Bancroft). Without, it has the least worst
    regret: the excess of its MSE over that of the best alpha for the same ratio. As in
    `superiority`, the true θ is held, and the guess may be out by a factor of up to 1000.

    >>> import bayespt as bp
    >>> round(bp.choose_alpha(bp.Power(1), "pretest_umvue", events=7, min_efficiency=0.8), 3)
    0.583
    """
    chosen = _with_rule(estimator)
    if min_efficiency is not None:
        min_efficiency = arguments.single("min_efficiency", min_efficiency, arguments.probability)
    setting, given = Setting.of(
        target,
        family,
        prior=prior,
        nu=nu,
        events=events,
        stress_events=stress_events,
        theta=theta,
        weight=weight,
        scale=scale,
    )
    cells = {name: floats(arguments.single(name, *entry)) for name, entry in given.items()}

    def curve(logit: Any) -> Curve:
        return _curve(setting, chosen, {**cells, "alpha": floats(special.expit(logit))})

    at_guess = curve(_LOGITS)(np.zeros(_LOGITS.shape))
    if np.isnan(at_guess).all():
        raise NoEstimateError(sentence("choose_alpha_rule", estimator=estimator))
    if np.nanmax(at_guess) < np.nanmin(at_guess) * (1 + 1e-6):
        raise DataError(f"{estimator} does not depend on alpha. Choose it for a pretest or blend.")
    if min_efficiency is None:
        return float(special.expit(_least_regret(curve)))
    return float(special.expit(_keeping_floor(curve, at_guess, min_efficiency)))


def _with_rule(name: str) -> Estimator:
    estimator = Estimator.named(name).single_stage()
    if estimator.rule_name is None:
        raise DataError(f'{name} does not use a guess. Name a rule too, as in "pretest_{name}".')
    return estimator


def _curve(setting: Setting, estimator: Estimator, cells: dict[str, Array]) -> Curve:
    trial = setting.trial(cells, estimator.base)
    return Curve(trial, estimator.rule, cells["theta"], cells.get("stress_theta", 1.0))


def _keeping_floor(curve: Callable[[Any], Curve], at_guess: Array, floor: float) -> float:
    def margin(logit: Any) -> Array:
        return efficiency.worst_case(curve(logit), points=30, rounds=2)[1] - floor

    keeps = margin(_LOGITS) >= 0
    if not keeps.any():
        raise NoEstimateError(sentence("choose_alpha_floor", floor=floor))
    best = int(np.argmax(np.where(keeps, at_guess, -np.inf)))
    for other in (best - 1, best + 1):
        if 0 <= other < _LOGITS.size and at_guess[other] > at_guess[best]:
            edge = optimize.brentq(margin, _LOGITS[best], _LOGITS[other], xtol=1e-9)
            return float(edge + 1e-7 * (best - other))
    return float(_LOGITS[best])


@with_limits
def _least_regret(curve: Callable[[Any], Curve]) -> float:
    log_ratios = curve(0.0).scan(300).ravel()
    risks = 1 / curve(_LOGITS)(log_ratios[:, None])
    least = np.fmin.reduce(risks, axis=1)
    best = int(np.argmin(np.fmax.reduce(risks - least[:, None], axis=0)))

    def regret(logit: float) -> float:
        return float(np.fmax.reduce(1 / curve(logit)(log_ratios) - least))

    bounds = _LOGITS[max(best - 1, 0)], _LOGITS[min(best + 1, _LOGITS.size - 1)]
    return float(optimize.minimize_scalar(regret, bounds=bounds, options={"xatol": 1e-6}).x)
