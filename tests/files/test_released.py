"""What users saved with a release opens, whole, in every later one.

The files in saved/ are called <kind>[-<data>]_<format version>.nc, and are never written again. For
a new kind or format, `python -m tests.files.test_released` writes the ones that are missing.
"""

import math
from pathlib import Path

import pytest
from scipy import stats

import bayespt as bp
from bayespt.ppl.compat import to_groups
from bayespt.version import FORMAT_VERSION

SAVED = Path(__file__).with_name("saved")
TEST, RECORDS = bp.TypeII([10, 20], n=5), bp.Records([2, 5, 9, 14])
PRIOR, THETA, FLUID = bp.InvertedGamma(mu=4, nu=3), bp.Power(1), bp.datasets.insulating_fluid()
PUMPS, MEDIAN = bp.datasets.pumps(), bp.Quantile(0.5)
FANS = bp.Censored([450, 1150, 2070, 3000], [True, True, True, False], counts=[1, 2, 1, 26])
LOTS = bp.Regression(bp.Complete([2, 8, 5, 45]), {"lot": list("aabb")}, "lot")

# How each kind was made, one of its variables, and what the first value of that has to be.
KINDS = {
    "estimate": (lambda: bp.estimate(TEST), "lower", 180 / stats.chi2.ppf(0.975, 4)),
    "fit": (lambda: bp.fit(FLUID, "weibull"), "shape", 0.770821),
    "wald_test": (lambda: bp.wald_test(FLUID, "weibull", {"shape": 0.770821}), "p_value", 1),
    "empirical_bayes": (lambda: bp.empirical_bayes(PUMPS), "nu", 0.822269),
    "predict_unit": (
        lambda: bp.predict_unit(PUMPS, target=bp.Reliability(1), side="lower"),
        "upper",
        1,
    ),
    "sensitivity": (
        lambda: bp.sensitivity(RECORDS, mu=[4, 40], nu=[3, 5], threshold=2),
        "estimate",
        3,
    ),
    "predict_record": (lambda: bp.predict_record(RECORDS), "estimate", 14 * 2**0.25),
    "predict_failures": (lambda: bp.predict_failures(bp.Exposure(3, 12), period=8), "estimate", 2),
    "risk": (lambda: bp.risk(THETA, "guarded_mle", events=7, ratio=[1, 2]), "efficiency", 2.982774),
    "bayes_risk": (lambda: bp.bayes_risk(THETA, "mle", events=4, prior=PRIOR), "mse", 8 / 4),
    "asymptotic_risk": (lambda: bp.asymptotic_risk([0, 1]), "efficiency", 3.582939),
    "coverage": (lambda: bp.coverage(THETA, "pratt", events=7), "length", 1.555536),
    "superiority": (lambda: bp.superiority(THETA, "pretest_umvue", events=7), "lower", 0.72157),
    "goodness_of_fit": (lambda: bp.goodness_of_fit(FLUID, "weibull"), "events", 19),
    "rank_families": (
        lambda: bp.rank_families(FLUID, ["exponential"]),
        "log_likelihood",
        stats.expon.logpdf(FLUID.times, scale=FLUID.times.mean()).sum(),
    ),
    "study": (
        lambda: bp.study(bp.Design.records(3), estimators="mle", replications=20),
        "efficiency",
        1,
    ),
    "plan_test": (lambda: bp.plan_test(bp.Reliability(1), 0.9), "units", 22),
    "forecast": (lambda: bp.forecast(bp.Exposure(3, 12), period=8, periods=2), "time", 8),
    "remaining_life": (
        lambda: bp.remaining_life(TEST, "exponential"),
        "estimate",
        90 * 2**0.5 - 90,
    ),
    "shape_sensitivity": (
        lambda: bp.shape_sensitivity(TEST, "weibull", MEDIAN, prior_median=[1, 2], prior_factor=1),
        "estimate",
        stats.expon.median() * 90 / stats.gamma.median(2),
    ),
    "estimate-averaged": (
        lambda: bp.estimate(FANS, "auto", bp.Reliability(1000)),
        "estimate",
        0.94916,
    ),
    "estimate-regression": (
        lambda: bp.estimate(LOTS, "lognormal", MEDIAN, at={"lot": ["a", "b"]}),
        "estimate",
        (2 * 8) ** 0.5,
    ),
    "fit-regression": (lambda: bp.fit(LOTS, "lognormal", level=0.9), "coefficient", math.log(4)),
    "estimate-modes": (
        lambda: bp.estimate(bp.Modes([1, 2, 5], ["a", "b", "b"]), "exponential", bp.Mean()),
        "estimate",
        8,
    ),
    "estimate-repairs": (
        lambda: bp.estimate(bp.Repairs([1, 2, 4], end=8), "weibull"),
        "shape",
        3 / math.log(8 * 4 * 2),
    ),
    "estimate-demands": (
        lambda: bp.estimate(bp.Demands(1, 20), side="upper", level=0.9),
        "upper",
        0.180961,
    ),
    "estimate-stages": (lambda: bp.estimate(bp.TwoStage(TEST), guess=40), "estimate", 45),
}
FILES = sorted(SAVED.glob("*.nc"))


def opened(path):
    kind, _, version = path.stem.rpartition("_")
    kind, loaded = kind.partition("-")[0], bp.load(path)
    result = to_groups(loaded)["posterior"] if kind == "posterior" else loaded
    assert (result.attrs["kind"], result.attrs["format_version"]) == (kind, int(version))
    assert isinstance(result.attrs["notes"], list)
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_saved_results_open(kind):
    _, name, expected = KINDS[kind]
    assert SAVED / f"{kind}_{FORMAT_VERSION}.nc" in FILES
    for path in SAVED.glob(f"{kind}_[0-9]*.nc"):
        assert opened(path)[name].values.flat[0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("path", sorted(SAVED.glob("posterior_*.nc")), ids=lambda path: path.stem)
def test_saved_posteriors_open(path):
    """Each holds 2 chains of 200 draws for RECORDS and PRIOR."""
    theta = opened(path)["theta"].values.ravel()
    assert theta.size == 400
    assert stats.kstest(theta, stats.invgamma(7, scale=18).cdf).pvalue > 0.001


if __name__ == "__main__":
    for kind, (make, _, _) in KINDS.items():
        if (path := SAVED / f"{kind}_{FORMAT_VERSION}.nc") not in FILES:
            bp.save(make(), path)
