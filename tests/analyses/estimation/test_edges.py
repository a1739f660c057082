"""Arguments and times at the edge of what the core accepts."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayespt as bp
from bayespt.families import Law


@pytest.mark.parametrize("t", [1e-3, 0.7, 1.3, 1.5, 3, 50])
def test_a_falling_hazard_keeps_its_digits_at_any_age(t):
    with mpmath.workdps(50):
        spent = mpmath.mpf(t) ** 10
        log_f0 = mpmath.log1p(-mpmath.exp(-spent)) if t > 1 else mpmath.log(-mpmath.expm1(-spent))
        density = 2.5 * mpmath.exp(1.5 * log_f0 - spent) * 10 * spent / t
        expected = float(density / -mpmath.expm1(2.5 * log_f0))
    law = Law(bp.family("exponentiated_weibull", shape=10, scale=1), -np.log(2.5))
    assert bp.Hazard(t).value(law) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("t", [0.5, 7])
def test_a_hazard_outside_a_bounded_baseline_is_refused(t):
    with pytest.raises(bp.DataError, match="does not depend on the data"):
        bp.estimate(bp.Complete([2, 3]), bp.exponentiated(stats.uniform(1, 5)), bp.Hazard(t))


def test_an_anchor_before_the_threshold_is_named_without_totals_too():
    data, prior = bp.Intervals([2, 4], [4, 6]), bp.InvertedGamma(mu=8, nu=2, at=1)
    with pytest.raises(bp.DataError, match="anchored at 1"):
        bp.estimate(data, bp.family("pareto", location=2), prior=prior, estimators="bayes")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.Reliability(pd.Series(pd.to_timedelta([1, 2], "h"))), "plain numbers"),
        (lambda: bp.Exposure(2, np.timedelta64(6, "h")), "plain numbers"),
        (lambda: bp.Reliability(np.array([1 + 2j])), "plain numbers"),
        (lambda: bp.Exposure(1, 10**400), "positive number"),
        (lambda: bp.Complete([1, 10**400]), "Row 2"),
        (lambda: bp.Fleet.from_counts([1], [1], names=5), "one name for each"),
        (lambda: bp.family(lambda x: max(x, 0)), "accept a NumPy array"),
        (lambda: bp.family(lambda x: 1 - np.exp(-x)), "without bound"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(bp.DataError, match=message):
        call()
