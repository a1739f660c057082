"""Units that are in the data only because they outlived one age, or failed by another."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from bayespt.arrays import Array, floats, with_limits
from bayespt.families import Law
from bayespt.samples import columns
from bayespt.samples.terms import Terms


def checked_entry(entry: Any, times: Array) -> Array:
    """The ages at which observation began, none of them after the unit's own time."""
    if entry is None:
        return np.broadcast_to(0.0, times.size)
    ages = columns.times("entry", entry, times.size)
    columns.refuse(
        ages > times,
        lambda i: (
            f"the entry at {ages[i]} comes after the time {times[i]}. Both are ages of "
            "the unit: when observation began, and when it ended."
        ),
    )
    return ages


def checked_seen_by(seen_by: Any, failed_by: Array, entry: Array) -> Array:
    """The ages by which the units had to fail: one for all or one a row, and inf for none."""
    if seen_by is None:
        return np.broadcast_to(np.inf, entry.size)
    given = [seen_by] * entry.size if np.isscalar(seen_by) else seen_by
    ages = columns.numbers("seen_by", given, entry.size)
    columns.refuse(
        np.isinf(failed_by) & (ages < np.inf),
        lambda i: (
            f"the unit is still working, but seen_by says that it is in the data only because it "
            f"failed by {ages[i]}. If the units still working are known, leave seen_by out."
        ),
    )
    columns.refuse(
        (ages < failed_by) | (ages <= entry),
        lambda i: (
            f"a unit watched from {entry[i]} that failed by {failed_by[i]} cannot have seen_by "
            f"{ages[i]}. That is the age after which its failure would have gone unseen."
        ),
    )
    return ages


def cut_off(terms: Terms, seen_by: Array) -> Terms:
    """The terms given that each unit failed by its `seen_by`.

    As with lower records, a row of negative weight then comes before each unit's own, and takes
    away the chance of failing in the window from the entry to that age.
    """
    cut = np.isfinite(seen_by)
    if not cut.any():
        return terms
    units, late = (terms.exact + terms.below + terms.between) * cut, terms.entry > 0
    windows = Terms.of(
        np.where(cut, np.where(late, terms.entry, seen_by), terms.time),
        below=-units * ~late,
        between=-units * late,
        upper=seen_by,
    )
    both = windows, replace(terms, entry=terms.entry * ~cut)
    pairs = (np.stack([getattr(each, f.name) for each in both], -1) for f in fields(Terms))
    return Terms(*(pair.reshape(*terms.time.shape[:-1], -1) for pair in pairs))


@with_limits
def chance_within(law: Law, entry: Array, limit: Array) -> tuple[Array, Array]:
    """The cumulative hazard at each entry, and the chance of failing from there to the limit."""
    spent = np.where(entry > 0, -law.log_reliability(entry), 0.0)
    reach = np.where(limit > entry, -law.log_reliability(limit), spent)
    return spent, floats(-np.expm1(spent - np.where(np.isinf(limit), np.inf, reach)))
