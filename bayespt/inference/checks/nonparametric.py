"""What a sample says about the share failed by each age, without a family."""

from dataclasses import dataclass

import numpy as np

from bayespt.arrays import NUMPY, Array, floats, with_limits
from bayespt.families import Law
from bayespt.inference.checks.lives import Lives, units_of
from bayespt.inference.checks.turnbull import turnbull
from bayespt.numerics.stable import other_tail
from bayespt.samples import Sample, parts_of
from bayespt.samples.truncation import chance_within


@dataclass(frozen=True)
class Positions:
    """The points of a probability plot, in order of time."""

    times: Array
    log_hazards: Array
    """log(-log R). At an exact time it is taken halfway up the estimate's step."""
    method: str


@with_limits
def positions(sample: Sample, law: Law) -> list[Positions]:
    """The estimate that suits the sample, or one for each part of a pool that none suits.

    `law` supplies the hazard over the ages at which no unit was watched, such as those before
    the first late entry. Where truncated failures were found at inspections, or cut off on both
    sides, it supplies the units that went unseen.
    """
    if not sample.n_failed:
        return []
    units = units_of(sample.terms)
    records = bool(np.any(sample.terms.above < 0))
    late = any(kind.floor is not None for kind in units)
    falling = any(kind.ceiling is not None for kind in units)
    if not falling and all(kind.exact or kind.upper is None for kind in units):
        return [_product_limit(units, law, records)]
    if not late and not falling:
        return [_from_intervals(units)]
    if not late and all(kind.exact or kind.lower is None for kind in units):
        return [_lower_records(units, law)]
    if (parts := parts_of(sample))[0] is sample:
        return [
            _from_intervals([*units, *_unseen(units, law)], "Turnbull, unseen units from the fit")
        ]
    return [found for part in parts for found in positions(part, law)]


def _unseen(units: list[Lives], law: Law) -> list[Lives]:
    """The units that the law expects to have failed outside the windows of those that were seen."""
    floor, ceiling = _column(units, "floor", 0.0), _column(units, "ceiling", np.inf)
    spent, chance = chance_within(law, floor, ceiling)
    counts = _column(units, "count", 0.0) / chance
    early, late = counts * np.expm1(spent), counts * (1 - chance)
    before = Lives(early, None, floor)[np.flatnonzero(early > 0)]
    return [before, Lives(late, ceiling, None)[np.flatnonzero(late > 0)]]


def _column(units: list[Lives], name: str, default: float) -> Array:
    columns = ((getattr(kind, name), kind.count.size) for kind in units)
    return np.concatenate([np.full(size, default) if c is None else c for c, size in columns])


def risk_table(times: Array, failed: Array, counts: Array, entry: Array) -> tuple[Array, ...]:
    """The different failure times, the failures at each, and the units then at risk.

    A unit is at risk after its entry, up to and at its own time.
    """
    ages, index = np.unique(times[failed], return_inverse=True)
    failures = np.bincount(index, counts[failed])
    # A unit that failed on entry was at risk for that instant.
    joins = np.searchsorted(ages, entry, side="right") - (failed & (entry == times))
    leaves = np.searchsorted(ages, times, side="right")
    change = np.bincount(joins, counts, ages.size + 1) - np.bincount(leaves, counts, ages.size + 1)
    return ages, failures, np.cumsum(change)[:-1]


def _hazard_plot(steps: Array) -> Array:
    """Nelson's cumulative hazard, halfway up each step. The i-th record is at i - 1/2."""
    return floats(np.cumsum(steps) - steps / 2)


def _product_limit(units: list[Lives], law: Law, records: bool) -> Positions:
    times, counts, entry = (_column(units, name, 0.0) for name in ("lower", "count", "floor"))
    failed = np.concatenate([np.full(kind.count.size, kind.exact) for kind in units])
    ages, failures, at_risk = risk_table(times, failed, counts, np.where(entry, entry, -np.inf))
    steps = failures / at_risk
    # Kaplan-Meier stays at 100% once all the units at risk have failed, whoever enters later.
    if records or np.any(steps[:-1] == 1):
        hazards, method = _hazard_plot(steps), "hazard plot"
    else:
        before = np.append(0.0, np.cumsum(-np.log1p(-steps[:-1])))
        hazards, method = before - np.log1p(-steps / 2), "Kaplan-Meier"
    if entry.any() and (unwatched := _unwatched_hazard(times, entry, ages, law)).any():
        hazards, method = hazards + unwatched, f"{method}, unwatched ages from the fit"
    return Positions(ages, np.log(hazards), method)


def _unwatched_hazard(times: Array, entry: Array, ages: Array, law: Law) -> Array:
    order = np.argsort(entry)
    starts, ends = np.append(0.0, np.maximum.accumulate(times[order])[:-1]), entry[order]
    starts, ends = starts[starts < ends], ends[starts < ends]
    missed = np.append(0.0, np.cumsum(law.log_reliability(starts) - law.log_reliability(ends)))
    return floats(missed[np.searchsorted(ends, ages, side="right")])


def _lower_records(units: list[Lives], law: Law) -> Positions:
    """The hazard plot with time running backwards, which estimates -log F."""
    times, ceiling = (_column(units, name, np.inf) for name in ("upper", "ceiling"))
    failed = np.concatenate([np.full(kind.count.size, kind.exact) for kind in units])
    ages, failures, at_risk = risk_table(-times, failed, _column(units, "count", 0.0), -ceiling)
    hazards, method = _hazard_plot(failures / at_risk), "hazard plot"
    if np.isfinite(last := ceiling.max()):
        hazards, method = hazards - law.log_cdf(last), f"{method}, later ages from the fit"
    return Positions(-ages[::-1], other_tail(np.log(hazards), NUMPY)[::-1], method)


def _from_intervals(units: list[Lives], method: str = "Turnbull") -> Positions:
    lower, upper = _column(units, "lower", 0.0), _column(units, "upper", np.inf)
    # Failures that went unseen came before the first one that was timed, not together with it.
    unseen = (lower == 0) & np.isin(upper, upper[lower == upper])
    upper = np.where(unseen, np.nextafter(upper, 0), upper)
    starts, ends, mass = turnbull(lower, upper, _column(units, "count", 0.0))
    working = np.cumsum(mass[::-1])[::-1] - mass * np.where(starts == ends, 0.5, 1.0)
    shown = np.isfinite(ends) & (working > 0)
    return Positions(ends[shown], np.log(-np.log(working[shown])), method)
