"""`estimate`: every estimator side by side."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.estimation.analysis import UNDEFINED, Analysis, Row, existing
from bayespt.analyses.estimation.cautions import family_cautions
from bayespt.analyses.estimation.guess_rows import guess_row
from bayespt.analyses.estimation.regression import RegressionAnalysis
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.estimation.routes import analysis_of
from bayespt.arrays import Seed, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.bases import BASES, Settings
from bayespt.exact.confidence import Tails
from bayespt.exact.intervals import INTERVALS
from bayespt.exact.rules import split_name
from bayespt.inference.problem import Problem, checked_target
from bayespt.inference.procedures.procedure import TESTS
from bayespt.inference.regression.setting import Setting
from bayespt.notes import note, sentence
from bayespt.results import Grid, attributes
from bayespt.samples import Data, Fleet, mode_axis, unit_axis
from bayespt.samples.regression import Regression
from bayespt.targets import Target

_BASE_NAMES = (*BASES, "hierarchical")


def estimate(
    data: Data | Regression,
    family: Any = "exponential",
    target: Target | None = None,
    *,
    guess: Any = None,
    prior: Any = None,
    nu: float | None = None,
    estimators: str | Iterable[str] | None = None,
    alpha: float = 0.05,
    level: float = 0.95,
    side: str = "both",
    interval: str = "equal_tail",
    min_efficiency: float = 0.8,
    seed: Seed = None,
    weight: float = 0.5,
    scale: float | None = None,
    test: str = "auto",
    shape_priors: Any = None,
    prices: bool = True,
    cautions: bool = True,
    at: Any = None,
    coefficient_priors: Any = None,
) -> xr.Dataset:
    """Estimates of a target by several estimators, each with an interval.

    Args:
        data: A sample, a `Fleet`, a `Pair` or `Modes`.
        family: A name or a `family(...)`. Parameters that are left out are estimated. "auto"
            or `averaged(...)` gives one row, `bayes`, averaged over several families.
        target: What to estimate. The default is θ; P for a `Pair`, the current `MTBF` for
            `Repairs`, and the B10 life for `Modes`.
        guess: A value of the target, known before the data. Give one for all, or one for each
            unit or time.
        prior: An `InvertedGamma`, plain or `robust`, which adds the `bayes` row; or "reference",
            which is worth no failures and adds `bayes` and `median`.
        nu: Holds the shape of the empirical-Bayes prior fixed.
        estimators: Names `<base>` or `<rule>_<base>`. By default, all the usual ones that exist.
        alpha: The size of the test of the guess.
        level: The level of the intervals.
        side: "both", or "lower" or "upper" for a one-sided bound on the target.
        interval: What the rows that use the guess show: "equal_tail", "pretest" or "pratt".
            "plugin" gives a fleet's `eb` rows the plug-in interval, which is too narrow.
        min_efficiency: The floor that `guarded` keeps.
        seed: For the bootstrap, where one is needed. The default is fixed, so answers repeat.
        weight: The weight that `blend` puts on an accepted guess.
        scale: The factor c of `scaled`.
        test: With free parameters, "auto" or a named test such as "wald" or "plugin".
        shape_priors: Frozen SciPy distributions by parameter, for `bayes` with free parameters.
            They need no `prior`.
        prices: False leaves out the price of the guess, which takes most of the time in a loop.
        cautions: False leaves out the search for reasons to doubt the family, for the same reason.
        at: For a `Regression`, the conditions: a value or several for each covariate, or a table
            with a row for each condition. A covariate that is left out takes its tested values.
        coefficient_priors: For a `Regression`, a frozen SciPy distribution or a 90% range
            (low, high) for some terms.

    Returns:
        `estimate`, `lower`, `upper` and the kind of `interval` over `estimator` (and `unit`, and
        the target's sequences); `events` and `total`; with a guess, `p_value`. Where the risk is
        exact, the rows that use the guess have `efficiency_at_guess` and `worst_efficiency`
        against their base, and a pretest interval has its `worst_coverage`. A robust prior
        adds `prior_weight`. An average adds, over `family`, each one's `weight`, `family_estimate`,
        `family_lower` and `family_upper`. With no failures and only shapes to go by, the interval
        is a "bound", with `shape_lower` and `shape_upper` over `shape`. `Repairs` add
        `trend_p_value`. `Modes` lie along `mode`, which ends with "all", and add each one's `share`
        of the failures, the target `without` it, and that `gain` with its interval. Read
        ``attrs["notes"]``: it says what qualifies the answer, and why any row is missing.

    >>> import bayespt as bp
    >>> row = bp.estimate(bp.TypeII([10, 20], n=5)).sel(estimator="mle")
    >>> [round(float(row[name]), 2) for name in ("estimate", "lower", "upper")]
    [45.0, 16.15, 371.58]
    """
    regression, data = (data, data.sample) if isinstance(data, Regression) else (None, data)
    problem = Problem.of(data, family, prior, shape_priors, average=True)
    target = checked_target(data, target)
    setting = Setting.of(regression, problem, target, at, coefficient_priors)
    level = arguments.single("level", level, arguments.probability)
    settings = Settings(
        alpha=arguments.single("alpha", alpha, arguments.probability),
        nu=None if nu is None else arguments.single("nu", nu, arguments.positive),
        weight=arguments.single("weight", weight, arguments.proportion),
        min_efficiency=arguments.single("min_efficiency", min_efficiency, arguments.probability),
        scale=None if scale is None else arguments.single("scale", scale, arguments.positive),
    )
    grid = Grid.of(target.arguments).behind(
        setting.conditions.axes if setting else unit_axis(data) | mode_axis(data)
    )
    request = Request(
        problem=problem,
        target=target.given(**grid.arrays),
        shape=grid.shape,
        guess=None if guess is None else grid.fit("guess", guess, target.check),
        settings=settings,
        tails=Tails.of(level, side),
        interval=_checked_interval(interval, data, guess, side),
        test=arguments.choice("test", test, TESTS),
        seed=seed,
        prices=prices,
        cautions=cautions,
        dims=grid.dims,
    )
    analysis = RegressionAnalysis(request, setting) if setting else analysis_of(request)
    rows = _rows(analysis, estimators)
    analysis.notes += family_cautions(request, rows) if cautions and not setting else []
    attrs = problem.described(target) | {"level": level, "side": side}
    return _dataset(analysis, rows, grid, attrs | (setting.described() if setting else {}))


def _checked_interval(interval: str, data: Data, guess: Any, side: str) -> str:
    kind = arguments.choice("interval", interval, (*INTERVALS, "plugin"))
    if kind == "plugin" and not isinstance(data, Fleet):
        raise DataError(sentence("plugin_interval"))
    if kind in ("pretest", "pratt") and guess is None:
        raise DataError(sentence("interval_needs_guess", kind=kind))
    if kind == "pratt" and side != "both":
        raise DataError(
            "The pratt interval has two sides: a guess cannot improve a one-sided bound that keeps "
            "its level. Leave out interval or side."
        )
    return kind


def _rows(analysis: Analysis, estimators: str | Iterable[str] | None) -> dict[str, Row]:
    """The rows asked for, or those of the default table that exist."""
    base_row = cache(analysis.row)
    rows: dict[str, Row] = {}
    missing: dict[str, list[str]] = {}

    def add(names: Iterable[str]) -> None:
        for name in names:
            try:
                rows[name] = _row(analysis, name, base_row)
            except NoEstimateError as error:
                if estimators is not None:
                    refusal = NoEstimateError(sentence("missing_rows", names=name, why=error))
                    refusal.reason = str(error)
                    raise refusal from None
                missing.setdefault(str(error), []).append(name)

    if estimators is None:
        add(analysis.default_bases())
        if analysis.request.guess is not None:
            add(analysis.default_rules(list(rows)))
    else:
        add([estimators] if isinstance(estimators, str) else estimators)
    reasons = [
        note("missing_rows", names=" or ".join(names), why=why) for why, names in missing.items()
    ]
    if not rows and reasons:
        raise NoEstimateError(" ".join(reasons))
    if not rows:
        raise DataError("estimators is empty. Name at least one, or leave it out.")
    analysis.notes += [note for row in rows.values() for note in row.notes] + reasons
    return rows


@with_limits
def _row(analysis: Analysis, name: str, base_row: Callable[[str], Row]) -> Row:
    rule, base = split_name(name, _BASE_NAMES)
    if rule is not None and analysis.request.guess is None:
        raise DataError(sentence("rule_needs_guess", name=name))
    row = base_row(base)
    if rule is not None:
        row = guess_row(analysis, rule, base, row)
    for values in (row.estimate, row.lower, row.upper):
        existing(values, UNDEFINED)
    return row


def _dataset(
    analysis: Analysis, rows: dict[str, Row], grid: Grid, attrs: dict[str, Any]
) -> xr.Dataset:
    request = analysis.request
    columns = [
        {"estimate": row.estimate, "lower": row.lower, "upper": row.upper, **row.extras}
        for row in rows.values()
    ]
    if priced := any("worst_efficiency" in row for row in columns):
        for name, row in zip(rows, columns, strict=True):
            if name in _BASE_NAMES:
                row |= dict.fromkeys(("efficiency_at_guess", "worst_efficiency"), np.ones(()))
    variables: dict[str, Any] = {
        name: (
            ("estimator", *grid.dims),
            np.stack([np.broadcast_to(row.get(name, np.nan), grid.shape) for row in columns]),
        )
        for name in dict.fromkeys(name for row in columns for name in row)
    }
    analysis.notes += [note("efficiency_defined")] * priced
    if "worst_coverage" in variables:
        analysis.notes.append(note("worst_coverage_rows"))
    variables["interval"] = ("estimator", [row.interval for row in rows.values()])
    if request.guess is not None:
        variables["guess"] = grid.label(request.guess)
        variables["p_value"] = grid.label(analysis.p_value())
        attrs |= {"alpha": request.settings.alpha, "test": analysis.test}
    return xr.Dataset(
        variables | analysis.variables,
        coords={"estimator": list(rows), **grid.coords, **analysis.coords},
        attrs=attributes("estimate", analysis.notes, **attrs),
    )
