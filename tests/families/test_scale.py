"""The families whose θ is a scale, the three-parameter Weibull, and the check of a new family."""

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, stats

import bayespt as bp
from bayespt.arrays import NUMPY
from bayespt.families import FAMILIES, Law

SCIPY = {"lognormal": stats.lognorm, "loglogistic": stats.fisk, "gamma": stats.gamma}
FIVE = bp.TypeII([61, 140, 305, 420, 511], n=12)


@pytest.mark.parametrize("z", [-200, -39, -9.5, -8.5, 0.3, 9, 40, 1e5])
def test_the_lognormal_keeps_its_digits_in_both_tails(z):
    family = bp.family("lognormal", sigma=1)
    with mp.workdps(60):
        spent = -mp.log1p(-mp.ncdf(z)) if z < 0 else -mp.log(mp.ncdf(-z))
        expected = [float(mp.log(spent)), float(mp.log(mp.npdf(z)) + spent)]
    found = family.standard_log_cumulative_hazard(z), family.standard_log_hazard(z)
    assert found == pytest.approx(expected, rel=1e-12)
    assert family.standard_inverse(expected[0]) == pytest.approx(z, rel=1e-10)


@pytest.mark.parametrize("shape", [0.003, 2.5, 400.0])
@pytest.mark.parametrize("z", [-900, -30, -1, 5.9, 7.5, 20])
def test_the_gamma_keeps_its_digits_in_both_tails(shape, z):
    family = bp.family("gamma", shape=shape)
    with mp.workdps(60):
        x = mp.exp(z)
        if x < shape:
            spent = -mp.log1p(-mp.gammainc(shape, 0, x, regularized=True))
        else:
            spent = -mp.log(mp.gammainc(shape, x, regularized=True))
        hazard = shape * z - x - mp.loggamma(shape) + spent
    assert family.standard_log_cumulative_hazard(z) == pytest.approx(float(mp.log(spent)), rel=1e-9)
    assert family.standard_log_hazard(z) == pytest.approx(float(hazard), rel=1e-9)
    assert family.standard_inverse(float(mp.log(spent))) == pytest.approx(z, rel=1e-8)


@pytest.mark.parametrize("name", SCIPY)
@pytest.mark.parametrize("inspected", [False, True])
def test_fits_agree_with_scipys_censored_fits(name, inspected):
    rng = np.random.default_rng(3)
    lives = SCIPY[name](1.4, scale=900).rvs(60, random_state=rng)
    limits = rng.uniform(200, 3000, 60)
    lower, upper = np.minimum(lives, limits), np.where(lives < limits, lives, np.inf)
    if inspected:
        lower, upper = lower // 150 * 150, np.ceil(upper / 150) * 150
    theirs = stats.CensoredData.interval_censored(lower, upper)
    fine = lambda f, x, args, disp: optimize.fmin(f, x, args, xtol=1e-7, ftol=1e-10, disp=0)  # noqa: E731
    shape, _, scale = SCIPY[name].fit(theirs, 1.4, floc=0, scale=900, optimizer=fine)
    found = bp.fit(bp.Intervals(lower, upper), name)
    own = found["sigma" if name == "lognormal" else "shape"]
    assert [own, found["scale"]] == pytest.approx([shape, scale], rel=1e-5)


@pytest.mark.parametrize("name", SCIPY)
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_answers_follow_the_time_unit(name, unit):
    def answer(factor):
        data = bp.Censored(np.arange(1, 7) * factor, [1] * 5 + [0], counts=[1] * 5 + [2])
        options = {"prior": "reference", "test": "likelihood_ratio"}
        found = bp.estimate(data, name, bp.Quantile(0.1), **options).sel(
            estimator=["mle", "median"]
        )
        return found[["estimate", "lower", "upper"]].to_dataarray().values / factor

    np.testing.assert_allclose(answer(unit), answer(1.0), rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "b10", "s"),
    [
        ("weibull", (4.5775, 351.93), (0.434, 3.121)),
        ("lognormal", (7.9334, 330.26), (0.806, 4.615)),
        ("loglogistic", (6.4861, 348.79), (0.399, 2.662)),
    ],
)
def test_exact_intervals_match_the_check_values(name, b10, s):
    table = bp.estimate(FIVE, name, bp.Quantile(0.1), prior="reference")
    assert table["interval"].values.tolist() == ["exact", "credible", "credible"]
    for row in ("mle", "bayes", "median"):
        ends = [float(table[end].sel(estimator=row)) for end in ("lower", "upper")]
        assert ends == pytest.approx(b10, rel=3e-5)
    fit = bp.fit(FIVE, name, level=0.95)
    ends = (
        [fit["sigma_lower"], fit["sigma_upper"]]
        if "sigma" in fit
        else [1 / fit["shape_upper"], 1 / fit["shape_lower"]]
    )
    assert ends == pytest.approx(s, abs=5e-4)


def test_a_complete_lognormal_sample_gets_the_textbook_intervals():
    logs = np.log([12, 19, 27, 44, 71])
    data, mean, sd, n = bp.Complete(np.exp(logs)), logs.mean(), logs.std(ddof=1), logs.size
    row = bp.estimate(data, "lognormal", bp.Quantile(0.1), guess=3).sel(estimator="mle")
    pivot = stats.nct(n - 1, -stats.norm.ppf(0.1) * n**0.5)
    expected = np.exp(mean - pivot.ppf([0.975, 0.025]) * sd / n**0.5)
    assert [row["lower"], row["upper"]] == pytest.approx(expected, rel=1e-5)
    assert row["p_value"] == pytest.approx(2 * pivot.sf((mean - np.log(3)) * n**0.5 / sd), rel=1e-5)
    fit = bp.fit(data, "lognormal", level=0.9)
    expected = np.exp(stats.t(n - 1, mean, sd / n**0.5).ppf([0.05, 0.95]))
    assert [fit["scale_lower"], fit["scale_upper"]] == pytest.approx(expected, rel=1e-5)
    expected = sd * np.sqrt((n - 1) / stats.chi2(n - 1).ppf([0.95, 0.05]))
    assert [fit["sigma_lower"], fit["sigma_upper"]] == pytest.approx(expected, rel=1e-5)


def test_p_for_two_lognormals_is_its_closed_form():
    laws = Law(bp.family("lognormal", sigma=0.3), 1.0), Law(bp.family("lognormal", sigma=1.1), 0.0)
    expected = stats.norm.cdf(1 / np.hypot(0.3, 1.1))
    assert bp.StressStrength().of(laws) == pytest.approx(expected, rel=1e-8)
    pair = bp.Pair(bp.Complete([21, 30, 34, 47, 60]), bp.Complete([9, 12, 22, 31]))
    for family in ("lognormal", ("lognormal", "lognormal")):
        fit = bp.fit(pair, family)
        spread = np.hypot(fit["sigma"], fit.get("stress_sigma", fit["sigma"]))
        expected = stats.norm.cdf((fit["log_theta"] - fit["stress_log_theta"]) / spread)
        found = bp.estimate(pair, family, test="wald")["estimate"]
        assert found.item() == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "call",
    [
        lambda family: bp.risk(bp.Mean(), "mle", events=3, family=family),
        lambda family: bp.empirical_bayes(bp.Fleet({"a": FIVE, "b": FIVE}), family),
        lambda family: bp.estimate(bp.Fleet({"a": FIVE, "b": FIVE}), family),
        lambda family: bp.estimate(FIVE, family, estimators="umvue"),
    ],
)
def test_what_needs_a_total_refuses_by_name(call):
    with pytest.raises(bp.NoEstimateError, match=r"lognormal.* (Use|bp.study)"):
        call(bp.family("lognormal", sigma=1))


def test_the_three_parameter_weibull_gives_its_interior_maximum():
    lives = stats.weibull_min(2.5, 100, 50).rvs(40, random_state=np.random.default_rng(1))
    shape, location, scale = stats.weibull_min.fit(lives, 2.5, loc=100, scale=50)
    found = bp.fit(bp.Complete(lives), "shifted_weibull")
    values = [found[name] for name in ("shape", "location", "scale")]
    assert values == pytest.approx([shape, location, scale], rel=1e-4)


def test_the_three_parameter_weibull_says_when_it_has_no_maximum():
    with pytest.raises(bp.NoEstimateError, match="no interior maximum"):
        bp.fit(bp.Complete([101, 102, 105, 113, 140, 260]), "shifted_weibull")


@pytest.fixture
def register():
    def register(base, **methods):
        return bp.register_family(type("Own", (base,), {"name": "own", **methods}))

    yield register
    FAMILIES.pop("own", None)


EXTREME = {
    "parameters": (bp.Parameter("shape"),),
    "spread_power": -1,
    "standard_log_cumulative_hazard": lambda self, z, xp=NUMPY: z,
    "standard_log_hazard": lambda self, z, xp=NUMPY: z,
    "standard_inverse": lambda self, log_h, xp=NUMPY: log_h,
}


def test_a_weibull_written_as_a_scale_family_gives_the_weibulls_answers(register):
    register(bp.ScaleFamily, **EXTREME)
    data = bp.Intervals([0, 1, 2, 4], [1, 2, 4, np.inf], counts=[1, 3, 2, 9])
    for prior in ("reference", bp.InvertedGamma(mu=9, nu=2, at=2)):
        options = {"prior": prior, "test": "likelihood_ratio", "estimators": ["mle", "bayes"]}
        own, built_in = (
            bp.estimate(data, f, bp.Reliability(3), **options) for f in ("own", "weibull")
        )
        for name in ("estimate", "lower", "upper"):
            np.testing.assert_allclose(own[name], built_in[name], rtol=2e-5)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"standard_log_hazard": lambda self, z, xp=NUMPY: z + 0.1}, "does not match the slope"),
        ({"standard_inverse": lambda self, h, xp=NUMPY: 1.01 * h}, "does not undo"),
        ({"standard_log_cumulative_hazard": lambda self, z, xp=NUMPY: -z}, "not monotone"),
        (
            {
                "standard_log_cumulative_hazard": lambda s, z, xp=NUMPY: xp.log(
                    -xp.log(xp.exp(-xp.exp(z)))
                )
            },
            "not finite in the far tail",
        ),
    ],
)
def test_registering_says_what_is_wrong(register, wrong, message):
    with pytest.raises(bp.DataError, match=message):
        register(bp.ScaleFamily, **EXTREME | wrong)
    assert "own" not in FAMILIES
