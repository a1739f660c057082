"""`risk` and `bayes_risk`: bias and MSE, at a given θ or averaged over a prior."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import xarray as xr

from bayespt.analyses.grids.layout import Check, GridTable, Progress
from bayespt.analyses.grids.setting import (
    Estimator,
    Setting,
    count,
    note_floor,
    vetted,
    without_unused,
)
from bayespt.arrays import Array, where, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.risk import estimators as exact
from bayespt.exact.risk import stages
from bayespt.exact.risk.averaged import averaged_risk
from bayespt.exact.risk.quadrature import Moments
from bayespt.exact.trial import ExactTrial
from bayespt.notes import note, sentence
from bayespt.targets import Target

_COLUMNS = ("bias", "mse", "efficiency")
_SINGLE_STAGE = Estimator("the MLE of a single test", None, "mle", None)
"""What a two-stage estimator is set against. It has the same expected events."""


def risk(
    target: Target,
    estimators: str | Iterable[str],
    *,
    events: Any,
    ratio: Any = 1,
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
    baseline: str | None = None,
    on_progress: Progress | None = None,
    second_events: Any = None,
) -> xr.Dataset:
    """The exact bias, MSE and efficiency of estimators, for a test stopped by a failure.

    A sequence becomes a dimension of its own name, also inside the target or the prior, and
    DataArrays broadcast by name. With a chunked DataArray the result is lazy, on Dask.
    Otherwise the grid may have 50 million cells, counting each estimator.

    Args:
        target: What is estimated.
        estimators: Names `<base>` or `<rule>_<base>`, or `two_stage_mle` or `two_stage_rates`.
        events: The number of failures or records, k.
        ratio: The guessed θ over the true θ. For P, the same for θ1/θ2.
        alpha: The size of the test of the guess.
        theta: The true θ. For P, θ1/θ2.
        prior: The `InvertedGamma` of `bayes` and `median`, robust or not. For P, one for both or
            one for each.
        nu: Holds the shape of the `eb` prior fixed. Beside a prior it is labelled `eb_nu`.
        stress_events: For P, the number of failures among the stresses.
        family: With every parameter given that the target depends on.
        min_efficiency: The floor of `guarded`.
        weight: The weight that `blend` and the two-stage estimators put on an accepted guess.
        scale: The factor c of `scaled`.
        stress_theta: For P, the true θ2. It matters only to the bases with a prior.
        baseline: An estimator to measure every efficiency against, in place of its own base.
        on_progress: Called after each block with the cells done and the cells in all.
        second_events: For two stages, the failures of the second. `events` are those of the first.

    Returns:
        `bias`, `mse` and `efficiency`, which is the MSE of the estimator's own base over its
        MSE. They are good to eight digits. An infinite moment is inf, and a note explains each NaN.
        Two stages add `expected_events`, and are set against one test with as many.

    >>> import bayespt as bp
    >>> result = bp.risk(bp.Power(1), "guarded_mle", events=7, ratio=[0.7, 1, 2])
    >>> result.efficiency.values.round(4)
    array([[1.5742, 2.9828, 0.8893]])
    """
    setting, given = Setting.of(
        target,
        family,
        prior=prior,
        nu=nu,
        events=events,
        stress_events=stress_events,
        second_events=second_events,
        ratio=ratio,
        alpha=alpha,
        theta=theta,
        stress_theta=stress_theta,
        min_efficiency=min_efficiency,
        weight=weight,
        scale=scale,
    )

    def moments(trial: ExactTrial, estimator: Estimator, cells: dict[str, Array]) -> Moments:
        theta, stress_theta = cells["theta"], cells.get("stress_theta", 1.0)
        if estimator is _SINGLE_STAGE:
            return stages.single_stage_risk(trial, cells["second_events"], theta)
        if estimator.staged:
            return stages.staged_risk(trial, estimator.name, cells["second_events"], theta)
        return exact.risk(trial, estimator.rule, theta, stress_theta=stress_theta)

    listed = Estimator.listed(estimators)
    comparison = _Comparison(setting, listed, baseline, moments)
    if comparison.staged and stress_events is not None:
        raise DataError(sentence("stages_one_sample"))
    if comparison.staged and second_events is None:
        raise DataError(sentence("needs_second_events", name=comparison.staged[0]))
    if second_events is not None and not comparison.staged:
        raise DataError(sentence("stray_second_events"))
    return comparison.over("risk", given, setting.block(given, listed), on_progress)


def bayes_risk(
    target: Target,
    estimators: str | Iterable[str],
    *,
    events: Any,
    prior: Any,
    guess: Any = None,
    assumed_prior: Any = None,
    alpha: Any = 0.05,
    nu: Any = None,
    stress_events: Any = None,
    family: Any = "exponential",
    min_efficiency: Any = 0.8,
    weight: Any = 0.5,
    scale: Any = None,
    baseline: str | None = None,
    on_progress: Progress | None = None,
) -> xr.Dataset:
    """The exact bias, MSE and efficiency of estimators, averaged over a prior on the true θ.

    θ is drawn from `prior`, which `bayes` uses too unless it is given another `assumed_prior`.
    Of a robust prior, θ is drawn from the inverted gamma alone.
    The rules need a `guess`, a value of the target that stays as it is while θ varies. All else
    is as in `risk`. No estimator has a smaller average MSE than `bayes` with the true prior.

    >>> import bayespt as bp
    >>> prior = bp.InvertedGamma(mu=6, nu=4)
    >>> bp.bayes_risk(bp.Power(1), ["mle", "bayes"], events=3, prior=prior).mse.values.round(6)
    array([2., 1.])
    """
    listed = Estimator.listed(estimators)
    if prior is None:
        raise DataError("prior is the law of the true θ. Give a bp.InvertedGamma(mu=..., nu=...).")
    named = [
        each.single_stage() for each in listed + (Estimator.listed(baseline) if baseline else ())
    ]
    if guess is None and (ruled := [each.name for each in named if each.rule_name]):
        raise DataError(sentence("bayes_risk_guess", ruled=ruled[0]))
    setting, given = Setting.of(
        target,
        family,
        true_prior=prior,
        prior=assumed_prior,
        nu=nu,
        events=events,
        stress_events=stress_events,
        guess=guess,
        alpha=alpha,
        min_efficiency=min_efficiency,
        weight=weight,
        scale=scale,
    )

    def moments(trial: ExactTrial, estimator: Estimator, cells: dict[str, Array]) -> Moments:
        truth = setting.prior(cells)
        assert truth is not None
        return averaged_risk(trial, estimator.rule, truth)

    comparison = _Comparison(setting, listed, baseline, moments)
    return comparison.over("bayes_risk", given, setting.block(given, listed, work=300), on_progress)


class _Comparison:
    """Some estimators, each set against its own base or against one baseline."""

    def __init__(
        self,
        setting: Setting,
        estimators: tuple[Estimator, ...],
        baseline: str | None,
        moments: Callable[[ExactTrial, Estimator, dict[str, Array]], Moments],
    ) -> None:
        self.setting, self.baseline, self.moments = setting, baseline, moments
        self.pairs = [
            (
                each,
                _SINGLE_STAGE
                if each.staged and not baseline
                else Estimator.named(baseline or each.base),
            )
            for each in estimators
        ]
        self.needed = {each.name: each for pair in self.pairs for each in pair[::-1]}
        self.staged = [name for name, each in self.needed.items() if each.staged]

    def over(
        self,
        kind: str,
        given: dict[str, tuple[Any, Check]],
        block: int,
        on_progress: Progress | None,
    ) -> xr.Dataset:
        names = tuple(each.name for each, _ in self.pairs)
        columns = _COLUMNS + ("expected_events",) * bool(self.staged)
        result, notes = GridTable(self._rows, columns, names, block).over(given, on_progress)
        notes += [note("stages_efficiency")] * (_SINGLE_STAGE.name in self.needed)
        bases = [each.base for each in self.needed.values()] + self.staged
        if "eb" in bases and self.setting.nu_name not in given:
            notes.append(note("eb_risk_is_mle"))
        result = without_unused(result, [each.rule_name for each in self.needed.values()], bases)
        return result.assign_attrs(self.setting.attrs(kind, notes, baseline=self.baseline))

    @with_limits
    def _rows(self, cells: dict[str, Array], caveats: Counter[str]) -> list[tuple[Array, ...]]:
        found = {name: self._risk(each, cells, caveats) for name, each in self.needed.items()}
        rows: list[tuple[Array, ...]] = []
        for each, other in self.pairs:
            (bias, mse), other_mse = found[each.name], found[other.name][1]
            efficiency = where(np.isnan(mse), np.nan, 1.0)
            if each.name != other.name:
                efficiency = other_mse / mse
                both = note("both_mse_infinite", name=each.name, other_name=other.name)
                count(both, np.isinf(mse) & np.isinf(other_mse), cells, caveats)
            events = [self._events(each, cells)] if self.staged else []
            rows.append((bias, mse, efficiency, *events))
        return rows

    def _events(self, estimator: Estimator, cells: dict[str, Array]) -> Array:
        if not estimator.staged:
            return cells["events"]
        trial = self.setting.trial(cells, estimator.base)
        return stages.expected_events(trial, cells["second_events"], cells["theta"])

    def _risk(
        self, estimator: Estimator, cells: dict[str, Array], caveats: Counter[str]
    ) -> tuple[Array, Array]:
        try:
            trial = self.setting.trial(cells, estimator.base)
            moments = self.moments(trial, estimator, cells)
        except NoEstimateError as error:
            why = note("risk_refused", name=estimator.name, error=error)
            count(why, np.array(True), cells, caveats)
            return np.array(np.nan), np.array(np.nan)
        note_floor(estimator, trial, cells, caveats)
        return vetted(estimator.name, moments, cells, caveats)
