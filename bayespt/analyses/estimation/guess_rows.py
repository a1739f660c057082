"""The row of a rule: its estimate, its interval and its price."""

from dataclasses import replace

import numpy as np

from bayespt.analyses.estimation import prices
from bayespt.analyses.estimation.analysis import Analysis, Row, existing
from bayespt.errors import NoEstimateError
from bayespt.exact.guard import has_floor
from bayespt.exact.intervals import Interval
from bayespt.exact.risk.designs import two_dimensional
from bayespt.exact.rules import RULES
from bayespt.exact.trial import ExactTrial, Trial, exact_trial
from bayespt.notes import note, sentence
from bayespt.samples import Fleet

_NO_MOMENTS = (
    "it needs a base whose MSE is finite, and there are too few failures for that, or the "
    "target's tail is too heavy. Use the pretest or pvalue rule."
)


def guess_row(analysis: Analysis, rule: str, base: str, row: Row) -> Row:
    """The row of a base after a rule has combined it with the guess."""
    trial = analysis.trial(base, row)
    estimate = RULES[rule].apply(trial)
    if rule in ("shrink", "guarded"):
        if isinstance(analysis.request.data, Fleet) and 0 < np.mean(none := np.isnan(estimate)) < 1:
            estimate = np.where(none, row.estimate, estimate)
            kept = note("rule_kept_base", rule=rule, base=base)
            row = replace(row, notes=(*row.notes, kept))
        existing(estimate, _NO_MOMENTS)
    price: prices.Price = {}, []
    if analysis.request.prices and isinstance(trial, ExactTrial):
        price = prices.efficiencies(trial, RULES[rule])
    elif analysis.request.prices:
        price = analysis.price(base, RULES[rule])
    columns, notes = price
    notes = [*row.notes, *_caveats(rule, trial), *notes]
    row = replace(row, estimate=estimate, notes=tuple(notes), extras=row.extras | columns)
    if analysis.request.interval not in ("pretest", "pratt"):
        return row
    return _with_interval(analysis, trial, row)


def _caveats(rule: str, trial: Trial) -> list[str]:
    if rule == "reversed":
        return [note("reversed_rule")]
    if rule not in ("shrink", "guarded") or not isinstance(trial, ExactTrial):
        return []
    if np.any(trial.statistic.by_time):
        return [note("floor_timed")]
    if rule == "guarded" and not has_floor(trial):
        return [note("no_floor")]
    return []


def _with_interval(analysis: Analysis, given: Trial, row: Row) -> Row:
    kind = analysis.request.interval
    try:
        trial = exact_trial(given)
    except NoEstimateError as error:
        raise NoEstimateError(f"the {kind} interval is not available, since {error}") from None
    if kind == "pretest" and two_dimensional(trial):
        raise NoEstimateError(
            'the pretest interval for P is not defined on a base with a prior. Use "pratt".'
        )
    interval = Interval.of(kind, trial, analysis.request.tails)
    existing(
        np.asarray(interval.substitute),
        sentence("no_pretest_interval"),
    )
    lower, upper = interval.for_target(trial)
    priced = kind == "pretest" and analysis.request.prices
    columns, notes = prices.worst_coverage(trial, interval) if priced else ({}, [])
    notes += [note("pretest_interval")] * (kind == "pretest")
    return Row(row.estimate, lower, upper, kind, (*row.notes, *notes), row.extras | columns)
