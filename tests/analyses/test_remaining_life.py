"""The remaining life, against closed forms and a plain grid over the posterior."""

import numpy as np
import pytest
from scipy import stats

import bayespt as bp
from bayespt.notes import coded

TIMES = np.array([61, 140, 305, 420, 511.0])
TEST = bp.TypeII(TIMES, n=12)
LOG_LIVES = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def lasting(names, age, times):
    """E[R(age + t)/R(age)] under dm·ds/s, on a grid in log s and the z of the last failure."""
    z, s = np.meshgrid(np.linspace(-7, 5, 161), np.exp(np.linspace(-2.5, 4, 161)))
    sums = 0.0
    for law in map(LOG_LIVES.get, names):

        def at(t):
            return z + np.log(np.reshape(t, (-1, 1, 1)) / 511) / s

        weights = s * np.exp((law.logpdf(at(TIMES)) - np.log(s)).sum(0) + 7 * law.logsf(z))
        ratios = np.exp(law.logsf(at(age + np.append(0, times))) - law.logsf(at(age)))
        sums += (weights * ratios).sum(axis=(1, 2))
    return sums[1:] / sums[0]


def test_with_g_known_it_is_the_closed_form_at_each_of_many_ages():
    ages = np.random.default_rng(0).uniform(0, 900, 3000)
    data = bp.Censored([*TIMES, *ages], np.arange(3005) < 5)
    prior = bp.InvertedGamma(mu=4e8, nu=3)
    left = bp.remaining_life(data, bp.family("weibull", shape=2), period=50, prior=prior)
    total, ages = 4e8 + (data.times**2).sum(), np.sort(ages)
    assert left.age.values.tolist() == ages.tolist()
    for name, share in {"lower": 0.975, "estimate": 0.5, "upper": 0.025}.items():
        expected = np.sqrt(ages**2 + total * (share ** (-1 / 8) - 1)) - ages
        np.testing.assert_allclose(left[name], expected, rtol=1e-4)
    chance = 1 - (1 + ((ages + 50) ** 2 - ages**2) / total) ** -8
    np.testing.assert_allclose(left.probability, chance, rtol=1e-4)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "auto"])
def test_with_a_free_shape_it_is_the_posterior_mean_of_the_ratio(family):
    left = bp.remaining_life(TEST, family, period=200).squeeze()
    assert (left.age, left["counts"]) == (511, 7)
    times = [left.lower, left.estimate, left.upper, 200]
    found = lasting(LOG_LIVES if family == "auto" else [family], 511, times)
    np.testing.assert_allclose(found, [0.975, 0.5, 0.025, 1 - left.probability], atol=1e-5)


def test_a_bound_across_families_is_the_most_cautious():
    bounds = {
        name: bp.remaining_life(TEST, name, ages=2000, side="lower") for name in (None, "weibull")
    }
    assert bounds[None].attrs["family"] == "auto"
    assert bounds[None].lower.item() == pytest.approx(bounds["weibull"].lower.item(), rel=1e-4)
    assert bounds[None].upper.item() == np.inf
    assert coded(bounds[None].attrs["notes"], "prediction_beyond")


def test_a_robust_prior_mixes_two_closed_forms():
    prior = bp.robust(bp.InvertedGamma(mu=9000, nu=10))
    left = bp.remaining_life(bp.TypeII([80, 210, 390, 520], n=10), "exponential", prior=prior)
    t, weight = left.estimate.item(), 0.715125
    assert left.prior_weight == pytest.approx(weight, abs=1e-6)
    both = weight * (1 + t / 13320) ** -14 + (1 - weight) * (1 + t / 4320) ** -4
    assert both == pytest.approx(0.5, abs=1e-6)


def test_a_falling_family_is_integrated_over_theta():
    family = bp.family("inverse_weibull", shape=1)
    left = bp.remaining_life(bp.Complete(TIMES), family, ages=[300, 100, 300], period=80)
    rate = stats.gamma(5, scale=1 / (1 / TIMES).sum())
    expected = [
        rate.expect(lambda r, a=a: 1 - np.expm1(-r / (a + 80)) / np.expm1(-r / a), lb=1e-6, ub=5e3)
        for a in (300, 100, 300)
    ]
    np.testing.assert_allclose(left.probability, expected, rtol=1e-6)


def test_it_saves_and_loads(tmp_path):
    left = bp.remaining_life(TEST, "weibull", ages=[0, 100], period=10)
    bp.save(left, tmp_path / "left.nc")
    assert bp.load(tmp_path / "left.nc").identical(left)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (bp.Complete(TIMES), {}, "No unit of this sample is still working. Give ages="),
        (TEST, {"ages": [-1]}, "ages must be zero or a positive number"),
        (TEST, {"ages": [[1, 2]]}, "flat sequence"),
        (TEST, {"period": 0}, "period must be a positive number"),
        (bp.Demands(1, 20), {}, "Demands have no ages"),
        (bp.datasets.pumps(), {}, "not a Fleet"),
        (bp.Censored([10], [False]), {}, "with no failures and no prior"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises((bp.DataError, bp.NoEstimateError), match=message):
        bp.remaining_life(data, **options)
