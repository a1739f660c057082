"""Each tested condition on its own, and the test that they share one shape."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.inference.regression.fits import Fit
from bayespt.likelihood import Likelihood
from bayespt.likelihood.condensed import condensed
from bayespt.notes import note
from bayespt.numerics.peaks import concave_peak

_MOST_LEVELS = 30
_REJECTED = 0.05


class CommonShape(NamedTuple):
    """The test's p-value, and the levels that took part: a row of each, and its own parameter."""

    p_value: float
    rows: list[int]
    parameters: Array


@with_limits
def common_shape(fit: Fit) -> CommonShape | None:
    """Bartlett's test, among the levels with two distinct failures. None if there are not two.

    Each level has its own scale, which uses up one of its failures. The likelihood is multiplied by
    s to allow for that, and for complete lognormal lives this is the textbook test.
    """
    data, form, terms = fit.data, fit.model.form, fit.data.terms
    if not form.family.free:
        return None
    level = data.level_of_row
    failures = np.bincount(level, terms.exact + terms.between)
    rows, sides, spare = [], [], []
    for one in np.sort(np.argsort(-failures, kind="stable")[:_MOST_LEVELS]):
        own = terms[level == one]
        located = own[(own.exact > 0) | (own.between > 0)]
        # Failures in two intervals that touch are fitted best with no spread at all.
        if located.time.size and located.time.max() > located.ends.min():
            rows.append(int(np.argmax(level == one)))
            sides.append(Likelihood(condensed(own), form.family.rising))
            spare.append(failures[one] - 1)
    if len(sides) < 2:
        return None

    def peak(among: Sequence[Likelihood]) -> tuple[Array, Array]:
        def height(logs: Array) -> Array:
            first = form.first_at(np.exp(logs))
            reduced = [side.reduce(form.at(first)) for side in among]
            heights = (each.log_likelihood(each.best_log_theta()) for each in reduced)
            return floats(sum(heights) + len(among) * np.log(form.width(first)))

        return concave_peak(height, np.log([*fit.parameters.values()]), 0.25, 1e-7, 40)[:2]

    logs, heights = np.hstack([peak([side]) for side in sides])
    degrees = len(sides) - 1
    correction = 1 + (np.sum(1 / floats(spare)) - 1 / sum(spare)) / (3 * degrees)
    statistic = 2 * max(heights.sum() - peak(sides)[1].item(), 0.0) / correction
    if not np.isfinite(statistic):
        return None
    return CommonShape(float(special.chdtrc(degrees, statistic)), rows, np.exp(logs))


def shape_findings(fit: Fit) -> tuple[dict[str, float], list[str]]:
    """The p-value of the common shape as a variable, and what there is to say of it."""
    free, test = fit.model.form.family.free, common_shape(fit)
    if test is None:
        return {}, [note("shape_untested", name=name) for name in free if fit.data.covariates]
    facts = {"name": free[0], "p_value": test.p_value, "levels": len(test.rows)}
    said = note("shape_common", **facts)
    if test.p_value < _REJECTED:
        ends = (test.parameters.argmin(), test.parameters.argmax())
        low, high = (
            f"{test.parameters[i]:.3g} at {fit.data.condition(test.rows[i])}" for i in ends
        )
        said = note("shape_differs", **facts, low=low, high=high)
    return {"common_shape_p_value": test.p_value}, [said]
