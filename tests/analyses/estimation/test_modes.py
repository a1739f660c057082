"""Failure modes: each alone, all together, and without one."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import bayespt as bp
from bayespt.families import Law
from bayespt.targets.series import Series

TIMES = np.array([20.0, 130, 310, 420, 480, 540, 590, 600])
NAMES = np.array(["seal", "seal", "wear", "seal", "wear", "wear", "wear", None])
COUNTS = np.array([1] * 7 + [13])
DATA = bp.Modes(TIMES, NAMES, counts=COUNTS)
SQUARE = bp.family("weibull", shape=2)
KNOWN = {"seal": "exponential", "wear": SQUARE}
UNSEEN = bp.Modes([*TIMES, 600], [*NAMES, "crack"], counts=[*COUNTS, 0])


def scipy_fit(name):
    failed = name == NAMES
    censored = stats.CensoredData(TIMES[failed], right=np.repeat(TIMES, COUNTS * ~failed))
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    return stats.weibull_min(shape, scale=scale)


@pytest.fixture(scope="module")
def table():
    return bp.estimate(DATA, "weibull", test="likelihood_ratio").sel(estimator="mle")


def test_each_mode_all_together_and_the_gain(table):
    seal, wear = map(scipy_fit, DATA.names)
    together = optimize.brentq(lambda t: seal.sf(t) * wear.sf(t) - 0.9, 1, 1e4)
    own = [seal.ppf(0.1), wear.ppf(0.1)]
    assert table["mode"].values.tolist() == ["seal", "wear", "all"]
    assert table["estimate"].values == pytest.approx([*own, together], rel=1e-4)
    assert table["without"].values == pytest.approx([*own[::-1], together], rel=1e-4)
    assert table["gain"].values == pytest.approx(np.array([*own[::-1], together]) / together, 1e-4)
    assert table["share"].values == pytest.approx([3 / 7, 4 / 7, 1])
    assert any("independent" in each for each in table.attrs["notes"])
    assert bp.fit(DATA, "weibull")["shape"].values == pytest.approx(
        [seal.args[0], wear.args[0]], rel=1e-4
    )


@pytest.mark.parametrize("end", ["lower", "upper"])
def test_the_interval_for_all_ends_where_the_profile_likelihood_has_dropped(table, end):
    life = float(table[end].sel(mode="all"))

    def loss(x):
        shapes, share = np.exp(x[:2]), 1 / (1 + np.exp([x[2], -x[2]]))
        hazards = -np.log(0.9) * share[:, None] * (TIMES / life) ** shapes[:, None]
        rates = np.log(hazards * shapes[:, None] / TIMES)
        return (
            (hazards @ COUNTS).sum()
            - rates[0, NAMES == "seal"].sum()
            - rates[1, NAMES == "wear"].sum()
        )

    least = optimize.minimize(loss, [0, 1, 0], method="Nelder-Mead").fun
    drop = float(table["log_likelihood"].sum()) + least
    assert 2 * drop == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-3)


@pytest.mark.parametrize(
    "each",
    [bp.Reliability(300), bp.Hazard(300), bp.Quantile(0.2), bp.Mean()],
    ids=lambda t: t.label,
)
def test_a_series_of_three_families(each):
    laws = [
        Law(SQUARE, 2 * np.log(900.0)),
        Law(bp.family("lognormal", sigma=0.3), np.log(700.0)),
        Law(bp.family("exponential"), np.log(4000.0)),
    ]
    parts = stats.weibull_min(2, scale=900), stats.lognorm(0.3, scale=700), stats.expon(scale=4000)

    def survival(t):
        return np.prod([part.sf(t) for part in parts])

    expected = {
        bp.Reliability: lambda: survival(300),
        bp.Hazard: lambda: sum(part.pdf(300) / part.sf(300) for part in parts),
        bp.Quantile: lambda: optimize.brentq(lambda t: survival(t) - 0.8, 1, 1e4),
        bp.Mean: lambda: integrate.quad(survival, 0, 5000)[0],
    }[type(each)]()
    target = Series(each)
    assert target.of(laws) == pytest.approx(expected, rel=1e-7)
    moved = target.restricted(np.array(0.7 * expected), laws, 0)
    tied = [Law(law.family, z) for law, z in zip(laws, moved, strict=True)]
    assert target.of(tied) == pytest.approx(0.7 * expected, rel=1e-7)


def test_constant_rates_add_up_to_the_pooled_answer():
    found = bp.estimate(DATA, target=bp.Mean()).sel(mode="all", estimator="mle")
    expected = 2 * (TIMES @ COUNTS) / stats.chi2.ppf([0.975, 0.025], [16, 14])
    assert [found["lower"], found["upper"]] == pytest.approx(expected)


def test_a_prior_for_one_mode_leaves_the_others_to_the_data():
    prior = {"wear": bp.InvertedGamma(mu=4e6, nu=3)}
    found = bp.estimate(DATA, KNOWN, bp.Reliability([200, 400]), prior=prior, estimators="bayes")
    rng = np.random.default_rng(0)
    hazard = 400 * rng.gamma(3, size=10**5) / (TIMES @ COUNTS)
    hazard += 400**2 * rng.gamma(7, size=10**5) / (4e6 + TIMES**2 @ COUNTS)
    row = found.sel(mode="all", t=400, estimator="bayes")
    ends = [row["lower"], row["estimate"], row["upper"]]
    assert ends == pytest.approx(np.quantile(np.exp(-hazard), [0.025, 0.5, 0.975]), rel=0.01)


def test_an_unseen_mode_lowers_only_the_pessimistic_end():
    options = {"target": bp.Reliability(1500), "test": "likelihood_ratio"}
    steep = {"crack": bp.family("weibull", shape=5)}
    without = bp.estimate(DATA, KNOWN, **options).sel(mode="all", estimator="mle")
    found = bp.estimate(UNSEEN, KNOWN | steep, **options).sel(estimator="mle")
    every = found.sel(mode="all")
    assert [every["estimate"], every["upper"]] == [without["estimate"], without["upper"]]
    assert every["lower"] < without["lower"] / 100
    assert found["gain"].sel(mode="crack") == 1 < found["gain_upper"].sel(mode="crack")


def test_a_result_is_saved_and_loaded(table, tmp_path):
    bp.save(table, tmp_path / "modes.nc")
    assert bp.load(tmp_path / "modes.nc").identical(table)


def test_simulated_modes_compete():
    design = bp.Design.modes(["a", "b", "never"], n=4000, time=1)
    data = bp.simulate(design, theta={"a": 1, "b": 0.5, "never": 1e12}, seed=0)
    expected = 4000 * (1 - np.exp(-3)) * np.array([1 / 3, 2 / 3, 0])
    assert [data[name].n_failed for name in data.names] == pytest.approx(expected, abs=120)
    assert data.n_failed + data.n_censored == 4000


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: bp.estimate(UNSEEN, "weibull"), bp.NoEstimateError, "'crack' has not struck"),
        (lambda: bp.estimate(DATA, {"seal": "weibull"}), bp.DataError, "'wear' has no family"),
        (lambda: bp.estimate(DATA, target=bp.Power(1)), bp.DataError, "one mode alone"),
        (lambda: bp.estimate(DATA, ("weibull", "weibull")), bp.DataError, "a mapping by mode"),
        (lambda: bp.study(DATA), bp.DataError, "bp.simulate"),
    ],
)
def test_refusals_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_gain_between_mean_lives_that_may_be_infinite_has_no_upper_end():
    """The log-logistic mean is infinite below a shape of 1, which one failure cannot rule out."""
    data = bp.Modes([100, 250, 300, 500, 600], [*"abbb", None], counts=[1, 1, 1, 1, 20])
    options = {"shape_priors": {"shape": stats.lognorm(1, scale=0.7)}, "estimators": "bayes"}
    found = bp.estimate(data, "loglogistic", bp.Mean(), **options).sel(mode="b")
    assert found.gain_upper.item() == np.inf
