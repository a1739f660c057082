"""Forecasts, against the closed forms that a known G gives."""

import numpy as np
import pytest
from scipy import stats

import bayespt as bp
from bayespt.notes import coded

SQUARE = bp.family("weibull", shape=2)
FIELD = bp.Censored([300, 700, 900, 200, 1000, 600], np.arange(6) < 3, counts=[1, 1, 1, 40, 5, 20])


def chance(data, ages, ends):
    """That of failing between two ages, under G = x² and the prior 1/θ."""
    total = (data.counts * data.times**2).sum()
    return 1 - (1 + (ends**2 - ages**2) / total) ** -data.n_failed


def assert_quantile(found, law, q, slack=0.005):
    assert np.all((law.ppf(q - slack) <= found) & (found <= law.ppf(q + slack)))


def test_counts_are_negative_binomial():
    result = bp.forecast(bp.Exposure(3, 1000), period=500, periods=4, units=3)
    each, running = stats.nbinom(3, 0.4), stats.nbinom(3, 1000 / (1000 + 3 * result.time.values))
    np.testing.assert_allclose(result.estimate, 4.5, rtol=0.01)
    np.testing.assert_allclose(result.cumulative_estimate, running.mean(), rtol=0.01)
    for q, end in (0.05, "lower"), (0.95, "upper"):
        assert_quantile(result[end], each, q)
        assert_quantile(result[f"cumulative_{end}"], running, q)
    assert_quantile(result.spares, running, 0.95)


def test_units_of_one_age_share_their_fate():
    data = bp.Censored([300, 700, 800], [True, True, False], counts=[1, 1, 30])
    result = bp.forecast(data, SQUARE, period=400, periods=5, spares_level=0.8)
    rates = stats.gamma(2).ppf((np.arange(4000) + 0.5) / 4000) / (data.counts @ data.times**2)
    cdf = stats.binom.cdf(np.arange(31)[:, None], 30, -np.expm1(-rates * (2800**2 - 800**2)))
    law = stats.rv_discrete(values=(range(31), np.diff(cdf.mean(axis=1), prepend=0)))
    last = result.isel(period=-1)
    for name, q in {"cumulative_lower": 0.05, "cumulative_upper": 0.95, "spares": 0.8}.items():
        assert_quantile(last[name], law, q)
    assert last.cumulative_estimate == pytest.approx(law.mean(), rel=0.01)
    assert coded(result.attrs["notes"], "forecast_replacements")
    assert coded(result.attrs["notes"], "prediction_beyond")


def test_a_warranty_ends_each_units_cover_at_its_own_time(tmp_path):
    result = bp.forecast(FIELD, SQUARE, period=300, periods=4, warranty=1000, names=list("abcdef"))
    ages, ends = np.array([600, 200]), np.minimum([600, 200] + result.time.values[:, None], 1000)
    np.testing.assert_allclose(
        result.cumulative_estimate, chance(FIELD, ages, ends) @ [20, 40], rtol=0.01
    )
    assert result.upper[-1] == result.estimate[-1] == 0
    assert result.name.values.tolist() == ["d", "f"]
    assert result.attrs["in_service"] == 60
    bp.save(result, tmp_path / "forecast.nc")
    assert bp.load(tmp_path / "forecast.nc").identical(result)


@pytest.mark.parametrize("warranty", [None, 900])
def test_many_ages_are_binned_without_harm(warranty):
    times = np.random.default_rng(1).uniform(0, 1000, 20_000)
    data = bp.Censored(times, np.arange(times.size) < 400)
    options = {"period": 60, "periods": 1, "warranty": warranty, "names": range(times.size)}
    result = bp.forecast(data, SQUARE, **options)
    ages = times[result.name.values.astype(int)]
    expected = chance(data, ages, np.minimum(ages + 60, warranty or np.inf))
    assert ages.size == np.sum(times[400:] < (warranty or np.inf))
    np.testing.assert_allclose(result.probability, expected, rtol=0.002)
    assert result.cumulative_estimate[-1] == pytest.approx(expected.sum(), rel=0.002)
    assert np.all(np.diff(result.probability) <= 0)


def test_by_default_it_averages_the_families_and_agrees_with_the_integral():
    result = bp.forecast(FIELD, periods=3)
    assert (result.attrs["family"], result.attrs["prior"]) == ("auto", "reference")
    assert result.attrs["period_length"] == 100
    left = bp.remaining_life(FIELD, ages=result.age.values, period=300)
    np.testing.assert_allclose(result.probability, left.probability, rtol=0.02)
    weibull = bp.forecast(FIELD, "weibull", periods=3)
    assert result.spares[-1] >= weibull.spares[-1] > result.cumulative_upper[-1] - 1


def test_repairs_go_on_from_each_systems_own_age():
    systems = bp.Pooled([bp.Repairs([20, 50, 90], end=100), bp.Repairs([10, 60])])
    result = bp.forecast(systems, SQUARE, period=50, periods=2, names=list("aaaabb"))
    total, gains = 100**2 + 60**2, np.array([200**2 - 100**2, 160**2 - 60**2])
    law = stats.nbinom(5, total / (total + gains.sum()))
    assert result.name.values.tolist() == ["a", "b"]
    np.testing.assert_allclose(result.expected, 5 * gains / total, rtol=0.01)
    assert_quantile(result.spares[-1], law, 0.95)
    assert_quantile(bp.predict_failures(systems, SQUARE, period=100).upper, law, 0.975)


def test_an_infinite_mean_of_repairs_gives_way_to_the_median():
    # The shape is gamma with a rate of log(100³/(50·70·90)) = 1.2, and E[4^shape] diverges.
    result = bp.forecast(bp.Repairs([50, 70, 90], end=100), period=300, periods=1, level=0.5)
    assert coded(result.attrs["notes"], "forecast_medians")
    assert result.lower <= result.estimate <= result.upper
    assert "expected" not in result


def test_a_fleet_of_counts_takes_the_hierarchical_rates():
    result = bp.forecast(bp.datasets.pumps(), period=2, periods=3)
    rates = result.expected.swap_dims(rank="unit") / 6
    np.testing.assert_allclose(rates.sel(unit=[1, 7, 10]), [0.061854, 0.802304, 1.919942], 0.015)
    assert result.unit[0] == 10
    assert result.cumulative_estimate[-1] == pytest.approx(float(result.expected.sum()))


@pytest.mark.parametrize("free", [False, True])
def test_each_lot_of_a_fleet_has_its_own_theta(free):
    lots = {"good": FIELD, "done": bp.Complete([500]), "bad": bp.TypeII([100, 150, 200], n=9)}
    result = bp.forecast(
        bp.Fleet(lots),
        "weibull" if free else SQUARE,
        period=100,
        periods=1,
        prior=bp.InvertedGamma(mu=100, nu=2, at=100),
        shape_priors={"shape": stats.lognorm(1e-3, scale=2)} if free else None,
    )
    assert result.unit.values.tolist() == ["bad", "good", "good", "good"]
    totals = 1e6 + np.array([312_500, *[FIELD.counts @ FIELD.times**2] * 3])
    gains = (result.age.values + 100) ** 2 - result.age.values**2
    np.testing.assert_allclose(result.probability, 1 - (1 + gains / totals) ** -5, rtol=0.01)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (bp.Complete([1, 2]), {}, "still working. Give units="),
        (bp.Records([1, 2]), {}, "bp.Repairs"),
        (FIELD, {"warranty": 100}, "the youngest is 200"),
        (FIELD, {"names": ["a"]}, "each of the 6 rows"),
        (FIELD, {"periods": 1000}, "at most 240"),
        (FIELD, {"spares_level": 95}, "spares_level must be between 0 and 1"),
        (bp.Exposure(2, 10), {"warranty": 5}, "only counts"),
        (bp.Exposure(2, 10), {"period": 1e12}, "Check the period"),
        (bp.datasets.pumps(), {"units": 5}, "bp.Pooled"),
        (bp.Fleet.from_counts([0, 0], [5, 6]), {}, "Nothing can be predicted"),
        (bp.Demands(1, 20), {}, "Demands have no ages"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises((bp.DataError, bp.NoEstimateError), match=message):
        bp.forecast(data, **options)
