"""What a guess gains if it is right, and what it or a prior can cost if it is wrong."""

from dataclasses import replace

import numpy as np

from bayespt.arrays import Array, Values, where, with_limits
from bayespt.exact.confidence import Tails
from bayespt.exact.intervals import Interval
from bayespt.exact.moments import power_law
from bayespt.exact.quantities import PowerLaw
from bayespt.exact.risk import intervals
from bayespt.exact.risk.cells import distinct
from bayespt.exact.risk.designs import bare, cost_of, two_dimensional
from bayespt.exact.risk.efficiency import Curve, worst_case
from bayespt.exact.risk.priors import prior_price
from bayespt.exact.risk.stages import single_stage_risk, staged_risk
from bayespt.exact.rules import NO_RULE, RULES, Rule
from bayespt.exact.statistic import Statistic, Totals
from bayespt.exact.trial import ExactTrial
from bayespt.notes import note, sentence
from bayespt.numerics.peaks import trough

Price = tuple[dict[str, Array], list[str]]
"""Columns of the table, and the notes that go with them."""


_TOLERANCE = 1e-5
_BUDGET = 4000
"""The most work for one row, in units of one plain estimator at one design."""


def efficiencies(trial: ExactTrial, rule: Rule) -> Price:
    """The efficiency against the base if the guess is right, and the least over the true θ."""
    timed = trial.statistic.by_time
    if np.all(timed):
        return {}, [note("price_timed")]
    notes = [note("price_timed")] * bool(np.any(timed))
    design = bare(trial)
    if (law := power_law(trial)) is not None and rule.built_in:
        # The unit of θ makes no difference, so that many units and times share one price.
        design = replace(design, quantity=PowerLaw(law.power), guessed_theta=1.0, guess=1.0)
    designs, count, which = distinct(design)
    nested = 1 + 3 * (rule is RULES["shrink"] and law is None)
    work = count * cost_of(design) * nested * (1 if rule.weights(trial) else 4)
    if work > _BUDGET or two_dimensional(design):
        at_guess = worst = np.array(np.nan)
        notes.append(note("price_slow"))
    else:
        found = worst_case(Curve(designs, rule, None, tolerance=_TOLERANCE))
        at_guess, worst = (np.broadcast_to(values, count)[which] for values in found)
        notes += [note("price_undefined")] * bool(
            np.any(np.isnan(at_guess + worst) & ~np.asarray(timed))
        )
    columns = {"efficiency_at_guess": at_guess, "worst_efficiency": worst}
    return {name: where(timed, np.nan, values) for name, values in columns.items()}, notes


def worst_coverage(trial: ExactTrial, interval: Interval) -> Price:
    """The least coverage of a pretest interval over the true θ."""
    timed = trial.statistic.by_time
    if np.all(timed):
        return {}, [note("price_timed")]
    # Coverage is the same for θ as for the target, and does not depend on the unit of θ.
    design = replace(bare(trial), quantity=PowerLaw(1.0), guessed_theta=1.0, guess=1.0)
    design = replace(design, settings=replace(design.settings, prior=None))
    interval = replace(interval, substitute=np.round(interval.substitute / trial.guessed_theta, 12))
    (design, interval), count, which = distinct((design, interval))
    if count > _BUDGET:
        return {"worst_coverage": np.array(np.nan)}, [note("price_slow")]
    worst = np.broadcast_to(intervals.worst_coverage(design, interval), count)[which]
    return {"worst_coverage": where(timed, np.nan, worst)}, [note("price_timed")] * bool(
        np.any(timed)
    )


def of_prior(statistic: Statistic, prior: Statistic, tails: Tails, rising: bool) -> list[str]:
    """How wrong the prior may be before the interval with these tails of θ misses twice as often.

    That is exact, and said, for one sample that a failure stopped.
    """
    if not (isinstance(statistic, Totals) and isinstance(prior, Totals)):
        return []
    if np.ndim(statistic.events) or statistic.by_time:
        return []
    level = float(1 - sum(tails))
    enough = max(2 * level - 1, level / 2)
    *factors, worst = prior_price(statistic, prior, tails, enough)
    cautious, hopeful = (
        sentence("factor_up_to", factor=factor) if factor < np.inf else sentence("any_factor")
        for factor in (factors if rising else factors[::-1])
    )
    shares = {"level": 100 * level, "enough": 100 * enough, "worst": int(100 * worst + 1e-6)}
    return [note("prior_price", hopeful=hopeful, cautious=cautious, **shares)]


@with_limits
def of_stages(trial: ExactTrial, name: str, second_events: Values) -> list[str]:
    """The efficiency of a two-stage estimator, from the trial of its first stage."""

    def efficiency(log_ratio: Array) -> Array:
        theta = trial.guessed_theta * np.exp(-log_ratio)
        own = staged_risk(trial, name, second_events, theta)
        single = single_stage_risk(trial, second_events, theta)
        return where(own.error + single.error < _TOLERANCE, single.second / own.second, np.nan)

    values = efficiency(scan := Curve(trial, NO_RULE, None).scan(14))
    at_guess, worst = values[0, 0], trough(efficiency, scan, rounds=1, values=values)[0]
    if not np.isfinite(at_guess + worst):
        return [note("price_undefined")]
    return [note("stages_price", name=name, at_guess=at_guess, worst=float(worst))]
