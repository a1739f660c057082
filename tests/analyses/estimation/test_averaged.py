"""The reference prior, the average over families, robust priors, and the cautions."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import bayespt as bp
from bayespt.likelihood import Likelihood
from bayespt.likelihood.condensed import condensed
from bayespt.notes import coded
from tests.cases import SAMPLES

FIVE = bp.TypeII([61, 140, 305, 420, 511], n=12)
FANS = bp.Censored([450, 1150, 2070, 3000], [1, 1, 1, 0], counts=[1, 2, 1, 26])
NONE = bp.Censored([1000], [False], counts=[10])
ENDS = ("lower", "estimate", "upper")


def ends(result, row="bayes"):
    return [result[name].sel(estimator=row).item() for name in ENDS]


def said(result, code):
    return coded(result.attrs["notes"], code)


@pytest.mark.parametrize(
    ("data", "t", "weights", "b10", "reliability"),
    [
        (
            FIVE,
            100,
            [0.34031, 0.32589, 0.33380],
            [6.1219, 120.47, 344.96],
            [0.70645, 0.91772, 0.99048],
        ),
        (
            FANS,
            1000,
            [0.29055, 0.39684, 0.31261],
            [356.49, 2069.6, 10_071],
            [0.84784, 0.94916, 0.98982],
        ),
    ],
)
def test_the_average_matches_the_check_values(data, t, weights, b10, reliability):
    found = bp.estimate(data, "auto", bp.Quantile(0.1))
    assert found["estimator"].values.tolist() == ["bayes"]
    assert found["weight"].values == pytest.approx(weights, abs=1e-5)
    assert ends(found) == pytest.approx(b10, rel=1e-4)
    band = bp.estimate(data, "auto", bp.Reliability([t, 9 * t]))
    assert ends(band.sel(t=t)) == pytest.approx(reliability, abs=1e-5)
    for name in found["family"].values:
        own = bp.estimate(data, name, bp.Quantile(0.1), prior="reference", estimators="median")
        shown = [found[f"family_{end}"].sel(family=name) for end in ENDS]
        assert shown == pytest.approx(ends(own, "median"), rel=1e-6)


def test_far_beyond_the_data_the_quadrature_is_refined():
    logs = np.random.default_rng(0).normal(3, 0.5, 8)
    found = bp.estimate(
        bp.Complete(np.exp(logs)), "lognormal", bp.Quantile(1e-40), prior="reference"
    )
    pivot = stats.nct(7, -stats.norm.ppf(1e-40) * 8**0.5)
    expected = logs.mean() - pivot.ppf([0.975, 0.5, 0.025]) * logs.std(ddof=1) / 8**0.5
    assert np.log(ends(found, "median")) == pytest.approx(expected, abs=1e-4)


def test_a_one_sided_bound_is_the_most_cautious_familys():
    found = bp.estimate(FANS, "auto", bp.Reliability(20_000), side="lower")
    two_sided = bp.estimate(FANS, "auto", bp.Reliability(20_000), level=0.9)
    assert found["lower"].item() == pytest.approx(two_sided["family_lower"].min().item())
    assert found["lower"].item() < two_sided["lower"].item()
    assert found["upper"].item() == 1


@pytest.mark.parametrize("design", SAMPLES)
@pytest.mark.parametrize("prior", [None, bp.InvertedGamma(mu=4, nu=2, at=1)])
def test_the_average_lies_among_its_families_for_every_sample(design, prior):
    target = (bp.Mean(), bp.Hazard(1.0), bp.Quantile(0.1))[len(design) % 3]
    found = bp.estimate(SAMPLES[design], "auto", target, prior=prior, cautions=False)
    assert found["weight"].sum() == pytest.approx(1)
    for end in ENDS:
        own = found[f"family_{end}"].values
        assert own.min() * (1 - 1e-6) <= found[end].item() <= own.max() * (1 + 1e-6)


def test_an_anchored_prior_means_the_same_in_every_family():
    prior = bp.elicit(bp.Reliability(1000), 0.9, 0.99, family="auto")
    unseen = bp.Censored([1e-200], [False])
    found = bp.estimate(unseen, "auto", bp.Reliability(1000), prior=prior, level=0.9)
    assert found["weight"].values == pytest.approx(1 / 3, abs=1e-4)
    assert found["family_lower"].values == pytest.approx(0.9, abs=1e-4)
    assert found["family_upper"].values == pytest.approx(0.99, abs=1e-4)


def test_a_prior_on_the_shape_needs_none_on_theta():
    data = bp.Censored([950, 1610, 1800], [1, 1, 0], counts=[1, 1, 14])
    shape = {"shape": stats.lognorm(0.33, scale=2.5)}
    found = bp.estimate(
        data, "weibull", bp.Reliability(2500), shape_priors=shape, estimators=["bayes", "median"]
    )
    assert ends(found) == pytest.approx([0.360400, 0.739940, 0.964296], abs=1e-6)
    assert ends(found, "median")[1] == pytest.approx(0.768488, abs=1e-6)
    both = bp.estimate(data, "auto", bp.Reliability(2500), shape_priors=shape)
    sigma = {"sigma": stats.lognorm(0.33, scale=1 / 2.5)}
    own = bp.estimate(
        data, "lognormal", bp.Reliability(2500), shape_priors=sigma, estimators="median"
    )
    assert both["family_estimate"].values[:2] == pytest.approx(
        [0.768488, own["estimate"].item()], abs=1e-5
    )


def test_one_failure_rests_on_the_default_shape_prior_and_says_so():
    data = bp.Censored([400, 1000], [1, 0], counts=[1, 19])
    found = bp.estimate(data, "auto", bp.Reliability(1000))
    assert said(found, "reference_needs_shape_prior")
    assert found["lower"] < 0.95 < found["upper"]
    assert not said(bp.estimate(FANS, "auto", bp.Reliability(1000)), "reference_needs_shape_prior")


def test_no_failures_give_a_bound_for_each_stated_shape():
    found = bp.estimate(NONE, "auto", bp.Reliability([500, 2000]), side="lower")
    expected = 0.05 ** (np.array([0.5, 2]) ** found["shape"].values[:, None] / 10)
    np.testing.assert_allclose(found["shape_lower"], expected)
    np.testing.assert_allclose(found["lower"][0], expected.min(axis=0))
    assert found["interval"].item() == "bound"
    assert said(found, "only_a_bound")
    shape = {"shape": stats.uniform(1.5, 2)}
    found = bp.estimate(NONE, "weibull", bp.Reliability(500), shape_priors=shape, side="lower")
    assert found["lower"].item() == pytest.approx(0.05 ** (0.5**1.6 / 10))


def test_the_cautions_name_the_reach_and_the_rival():
    wearing = bp.Censored([700, 850, 900, 980, 1000], [1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 200])
    found = bp.estimate(wearing, "exponential", bp.Reliability(4000))
    assert "4 times" in said(found, "beyond_data")[0]
    assert said(found, "rival_family")
    for quiet in (
        bp.estimate(FANS, "exponential", bp.Reliability(2000)),
        bp.estimate(wearing, "exponential", bp.Reliability(4000), cautions=False),
    ):
        assert not said(quiet, "beyond_data") + said(quiet, "rival_family")


def test_a_mixture_of_lives_fits_no_family():
    rng = np.random.default_rng(0)
    mixed = bp.Complete(np.append(rng.weibull(6, 20), 50 * rng.weibull(6, 20)))
    assert (
        "mixed failure modes" in said(bp.estimate(mixed, "auto", bp.Quantile(0.1)), "none_fits")[0]
    )
    assert not said(bp.estimate(FIVE, "auto", bp.Quantile(0.1)), "none_fits")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bp.estimate(FIVE, "auto"), "θ means something else"),
        (lambda: bp.estimate(bp.Exposure(3, 9), "auto", bp.Mean()), "ages at failure"),
        (lambda: bp.estimate(bp.Fleet({"a": FIVE}), "auto", bp.Mean()), "within one family"),
        (
            lambda: bp.estimate(FIVE, "auto", bp.Mean(), prior=bp.InvertedGamma(mu=1, nu=2)),
            "Anchor",
        ),
        (lambda: bp.fit(FIVE, "auto"), "needs one family"),
        (lambda: bp.averaged(["weibull", "gompertz"]), "gompertz cannot be averaged"),
    ],
)
def test_what_cannot_be_averaged_is_refused(call, message):
    with pytest.raises(bp.DataError, match=message):
        call()


def test_predictions_and_studies_average_too():
    both = bp.predict_failures(FANS, "auto", period=1000)
    own = [
        bp.predict_failures(FANS, f, period=1000, prior="reference")["estimate"]
        for f in both["family"].values
    ]
    assert both["estimate"] == pytest.approx(both["weight"].values @ own, rel=0.01)
    found = bp.study(
        FIVE, bp.family("lognormal", sigma=1), bp.Quantile(0.1), fitted="auto", replications=6
    )
    assert found["estimator"].values.tolist() == ["bayes"]
    assert found["failed_fits"].item() == 0


def test_a_long_sample_is_condensed_without_changing_its_likelihood():
    rng = np.random.default_rng(2)
    lives, limits = rng.weibull(3, 20_000), rng.exponential(0.7, 20_000)
    entry = np.minimum(lives, limits) * rng.random(20_000) * (rng.random(20_000) < 0.3)
    terms = bp.Censored(np.minimum(lives, limits), lives < limits, entry=entry).terms
    assert condensed(terms).time.size < 2000
    for family in (bp.family("weibull", shape=3), bp.family("lognormal", sigma=0.4)):
        whole, short = (
            Likelihood(t, True).reduce(family).log_likelihood(0.0)
            for t in (terms, condensed(terms))
        )
        assert short == pytest.approx(whole, abs=1e-3)


@pytest.mark.parametrize(
    ("mu", "weight", "expected"),
    [
        (9_000, 0.715125, [565.772, 1142.948, 2619.818]),
        (90_000, 0.030540, [495.248, 1617.599, 6255.120]),
    ],
)
def test_a_robust_prior_matches_the_check_values(mu, weight, expected):
    data, prior = bp.Exposure(4, 4320, stopped="failure"), bp.InvertedGamma(mu=mu, nu=10)
    found = bp.estimate(data, prior=bp.robust(prior))
    assert found["prior_weight"] == pytest.approx(weight, abs=1e-6)
    assert ends(found) == pytest.approx(expected, abs=1e-3)
    grid = bp.sensitivity(data, mu=[9_000, 90_000], nu=[10, 3], doubt=0.25).sel(mu=mu, nu=10)
    assert [grid[name] for name in (*ENDS, "prior_weight")] == pytest.approx(
        [*expected, weight], abs=1e-3
    )
    rate = weight * 14 / (mu + 4320) + (1 - weight) * 4 / 4320
    coming = bp.predict_failures(data, period=5000, prior=bp.robust(prior))
    assert coming["estimate"] == pytest.approx(5000 * rate, rel=1e-5)


def test_a_robust_prior_with_a_free_shape_matches_a_plain_integral():
    shape, prior = stats.gamma(4, scale=0.4), bp.InvertedGamma(mu=90, nu=6, at=200)

    def mass(b, mu, nu):
        x = FIVE.times / 200
        total = np.sum(x**b) + 7 * x[-1] ** b
        own = special.xlogy(nu, mu) - special.gammaln(nu or 1) + special.gammaln(5 + nu)
        return shape.pdf(b) * b**5 * np.prod(x**b) * np.exp(own - (5 + nu) * np.log(total + mu))

    kept, doubted = (integrate.quad(mass, 0, 20, a, epsabs=0)[0] for a in ((90, 6), (0, 0)))
    found = bp.estimate(
        FIVE, "weibull", bp.Reliability(200), prior=bp.robust(prior), shape_priors={"shape": shape}
    )
    assert found["prior_weight"] == pytest.approx(kept / (kept + 0.25 * doubted), rel=1e-6)


def test_without_a_failure_a_robust_prior_leaves_the_classical_bound():
    found = bp.estimate(NONE, prior=bp.robust(bp.InvertedGamma(mu=9e5, nu=10)), side="lower")
    assert "bayes" not in found["estimator"]
    assert found["lower"].sel(estimator="mle") == pytest.approx(3338.08, abs=0.01)
    assert "cannot contradict a hopeful prior" in " ".join(found.attrs["notes"])
