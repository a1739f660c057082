"""The next record, and the failures of a coming period."""

import numpy as np
import pytest
from scipy import stats

import bayespt as bp
from bayespt.families import Law

PRIOR = bp.InvertedGamma(mu=4, nu=3)


def test_the_next_record_is_the_last_plus_a_lomax():
    result = bp.predict_record(bp.Records([2, 5, 9, 14]), prior=PRIOR)
    expected = 14 + stats.lomax(7, scale=18).ppf([0.025, 0.5, 0.975])
    assert [result.lower, result.estimate, result.upper] == pytest.approx(expected, rel=1e-9)
    bound = bp.predict_record(bp.Records([2, 5, 9, 14]), ahead=2, side="upper")
    assert bound.lower == 14
    assert bound.upper == pytest.approx(14 + 14 * stats.betaprime.ppf(0.95, 2, 4))


@pytest.mark.parametrize(
    ("kind", "family"), [("upper", "weibull"), ("lower", bp.family("weibull", shape=1.5))]
)
def test_record_medians_are_calibrated_under_the_prior(kind, family):
    rng = np.random.default_rng(1)
    design = bp.Records([1, 2, 3, 4] if kind == "upper" else [4, 3, 2, 1], kind)
    outcomes = []
    for _ in range(80):
        shape = 1.5 * rng.lognormal() if family == "weibull" else 1.5
        values = design.draw(
            Law(bp.family("weibull", shape=shape), np.log(4 / rng.gamma(3))), rng
        ).values
        result = bp.predict_record(bp.Records(values[:3], kind), family, prior=PRIOR, level=0.5)
        outcomes.append(np.searchsorted([result.lower, result.estimate, result.upper], values[3]))
    assert stats.chisquare(np.bincount(outcomes, minlength=4)).pvalue > 0.005


def test_failures_in_a_coming_exposure_are_negative_binomial():
    result = bp.predict_failures(bp.Exposure(2, 10), period=3, units=4, prior=PRIOR)
    law = stats.nbinom(5, 14 / 26)
    assert result.estimate == pytest.approx(law.mean())
    assert [result.lower, result.upper] == list(law.ppf([0.025, 0.975]))
    assert result.at_least_one == pytest.approx(law.sf(0))
    assert result.probability.sum() == pytest.approx(1)


def test_failures_among_survivors_depend_on_their_ages():
    data = bp.Censored([1, 2, 3], [True, False, False], counts=[1, 5, 2])
    result = bp.predict_failures(data, "rayleigh", period=1, prior=PRIOR)
    # The posterior has nu = 4 and mu = 4 + 1 + 20 + 18; G grows by 5 from age 2 and 7 from age 3.
    expected = 5 * (1 - (1 + 5 / 43) ** -4) + 2 * (1 - (1 + 7 / 43) ** -4)
    none = (1 + 39 / 43) ** -4
    error = 4 / np.sqrt(200_000)
    assert result.estimate == pytest.approx(expected, abs=error)
    assert result.at_least_one == pytest.approx(1 - none, abs=error / 2)
    assert result.probability.sel(failures=0) == pytest.approx(none, abs=error / 2)
    assert "7 units" in result.attrs["notes"][-1]


def test_what_cannot_be_predicted_is_refused():
    with pytest.raises(bp.DataError, match="from_series"):
        bp.predict_record(bp.Complete([1, 2]))
    with pytest.raises(bp.DataError, match="units="):
        bp.predict_failures(bp.Complete([1, 2]), period=1)
    with pytest.raises(bp.NoEstimateError, match="no failures and no prior"):
        bp.predict_failures(bp.Exposure(0, 5), period=1)
    with pytest.raises(bp.DataError, match="Check the period"):
        bp.predict_failures(bp.Exposure(3, 5), period=1e15)


QUICKENING = bp.Repairs([30, 35, 37, 38, 39, 39.5], end=40)


@pytest.mark.parametrize(
    ("predict", "data"),
    [
        (bp.predict_failures, QUICKENING),
        (bp.remaining_life, QUICKENING),
        (bp.forecast, QUICKENING),
        (bp.forecast, bp.Fleet({"A": QUICKENING, "B": QUICKENING})),
    ],
)
def test_a_constant_rate_of_repairs_is_cautioned_against_a_trend(predict, data):
    copies = len(data) if isinstance(data, bp.Fleet) else 1
    p_value = 2 * stats.gamma.cdf(copies * np.log(40 / QUICKENING.times).sum(), copies * 6)
    notes = " ".join(predict(data, "exponential", period=5).attrs["notes"])
    assert f"rises with age (p = {p_value:.2g}), but this answer takes it as constant" in notes
    assert "still working" not in notes


def test_refusals_say_what_the_data_are():
    with pytest.raises(bp.DataError, match="Demands have no ages"):
        bp.predict_failures(bp.Demands(1, 20), period=5)
    with pytest.raises(bp.DataError, match=r"bp\.Repairs"):
        bp.forecast(bp.Complete([10, 21, 29]))


def test_a_total_of_running_time_does_not_stand_for_units_in_service():
    total = bp.Exposure(3, 40)
    alone, several = (bp.forecast(total, period=10, periods=1, units=n) for n in (None, 8))
    said = ["so this is for one" in " ".join(each.attrs["notes"]) for each in (alone, several)]
    assert said == [True, False]
    assert several.estimate.item() == pytest.approx(8 * 10 * 3 / 40, rel=0.02)
    with pytest.raises(bp.DataError, match="each kind"):
        bp.forecast(bp.Fleet({"A": total, "B": bp.TypeII([5, 9], n=9)}))
