"""Each plain model in models/ has the log density of bp.model, up to its change of variables."""

import runpy
from pathlib import Path

import numpy as np
import pymc as pm
import pytest
from scipy import special, stats

import bayespt as bp
from tests.cases import TIMES
from tests.ppl.graphs import natural_log_density

pytestmark = pytest.mark.usefixtures("interpreted")
MODELS = Path(__file__).parents[2] / "models"
PRIOR, ANCHORED = bp.InvertedGamma(mu=4, nu=3), bp.InvertedGamma(mu=4, nu=3, at=1.5)
FAILED = [True, False, True, True]
THETA, SHAPE = 1.7, 1.3


def build(name, *arguments):
    return runpy.run_path(str(MODELS / f"{name}.py"))["build"](*arguments)


@pytest.mark.parametrize(
    ("name", "arguments", "data", "family"),
    [
        ("records", (TIMES, 0.8), bp.Records(TIMES), bp.family("weibull", shape=0.8)),
        ("type2", (TIMES, 7), bp.TypeII(TIMES, n=7), "exponential"),
        (
            "censored",
            ([0, 1, 2, 3], [1, 3, 2, np.inf], [1, 2, 3, 4]),
            bp.Intervals([0, 1, 2, 3], [1, 3, 2, np.inf], counts=[1, 2, 3, 4]),
            "exponential",
        ),
    ],
)
def test_theta_alone(name, arguments, data, family):
    ours = natural_log_density(bp.model(data, family, prior=PRIOR), log_theta=np.log(THETA))
    plain = natural_log_density(build(name, *arguments, 4, 3), theta=THETA)
    assert plain + np.log(THETA) == pytest.approx(ours)


def test_weibull():
    model = bp.model(bp.Censored(TIMES, FAILED), "weibull", prior=ANCHORED)
    ours = natural_log_density(model, shape=SHAPE, log_theta=np.log(THETA * 1.5**SHAPE))
    plain = build("weibull", TIMES, FAILED, 4, 3, 1.5)
    found = natural_log_density(plain, shape=SHAPE, relative_theta=THETA)
    assert found + np.log(THETA) == pytest.approx(ours)


def test_exponentiated():
    given = {"prior": PRIOR, "shape_priors": {"scale": stats.lognorm(2, scale=3)}}
    model = bp.model(bp.Complete(TIMES), "exponentiated_exponential", **given)
    ours = natural_log_density(model, scale=0.9, log_theta=np.log(THETA))
    plain = natural_log_density(build("exponentiated", TIMES, 4, 3, 3), scale=0.9, theta=THETA)
    assert plain + np.log(THETA) == pytest.approx(ours)


@pytest.mark.parametrize("failures", [[0, 2, 5], [0, 0, 1]], ids=["dense", "sparse"])
def test_fleet(failures):
    failures, exposure, rate = np.array([failures, [3, 4, 2], [0.2, 0.6, 1.9]])
    model = bp.model(bp.Fleet.from_counts(failures, exposure))
    ours = natural_log_density(model, nu=1.4, log_mu=0.3, log_theta=-np.log(rate))
    point = {"log_nu": np.log(1.4), "log_mean_rate": np.log(1.4) - 0.3, "rate": rate}
    plain = natural_log_density(build("fleet", failures, exposure), **point)
    poisson = np.sum(failures * np.log(exposure) - special.gammaln(failures + 1))
    assert plain + np.log(rate).sum() - np.log(1.4) - poisson == pytest.approx(ours)


@pytest.mark.parametrize("failures", [[0, 2, 5], [4, 9, 6]], ids=["dense", "few passes"])
def test_demands(failures):
    demands, chances = [4, 9, 8], np.array([0.1, 0.3, 0.7])
    point = {"log_mean_odds": -0.4, "log_odds": special.logit(chances)}
    ours = natural_log_density(bp.model(bp.Fleet.from_demands(failures, demands)), nu=1.4, **point)
    point = {"log_nu": np.log(1.4), "log_mean_odds": -0.4, "failure_probability": chances}
    plain = natural_log_density(build("demands", failures, demands), **point)
    assert plain + np.log(chances * (1 - chances)).sum() - np.log(1.4) == pytest.approx(ours)


def test_stress_strength():
    relative = np.array([THETA, 0.6])
    first, second = np.log(relative * 1.5**SHAPE)
    pair = bp.Pair(bp.Complete(TIMES), bp.Complete(TIMES[:2]))
    model = bp.model(pair, "weibull", prior=ANCHORED)
    ours = natural_log_density(
        model, shape=SHAPE, log_theta_strength=first, log_theta_stress=second
    )
    plain = build("stress_strength", TIMES, TIMES[:2], 4, 3, 1.5)
    found = natural_log_density(plain, shape=SHAPE, relative_theta=relative)
    assert found + np.log(relative).sum() == pytest.approx(ours)


def test_regression():
    load = np.array([1, 2, 0.5, 1])
    model = build("regression", bp.Censored(TIMES, FAILED), load)
    law = stats.weibull_min(SHAPE, scale=np.exp(0.2) * load**-1.5)
    wanted = np.where(FAILED, law.logpdf(TIMES), law.logsf(TIMES)).sum()
    wanted += stats.lognorm.logpdf(SHAPE, 1, scale=1.5) + stats.norm.logpdf(-1.5, 0, 5)
    wanted += stats.norm.logpdf(0.2, np.log(0.9), 3)
    assert natural_log_density(model, shape=SHAPE, level=0.2, slope=-1.5) == pytest.approx(wanted)


def test_repairs():
    """Given their number, which is Poisson, the ages are an ordered sample from a power law."""
    ages, end, expected = np.sort(TIMES), 5.0, 3.2
    wanted = stats.poisson.logpmf(ages.size, expected) + special.gammaln(ages.size + 1)
    wanted += stats.powerlaw.logpdf(ages, SHAPE, scale=end).sum()
    wanted += stats.lognorm.logpdf(SHAPE, 1) + stats.expon.logpdf(expected, scale=100)
    found = natural_log_density(build("repairs", ages, end), shape=SHAPE, expected=expected)
    assert found == pytest.approx(wanted)


def test_modes():
    modes, shape, scale = ["a", None, "b", "a"], np.array([0.8, 2.5]), np.array([3.0, 1.4])
    wanted = stats.lognorm.logpdf(shape, 1, scale=1.5).sum()
    wanted += stats.lognorm.logpdf(scale, 2, scale=max(TIMES)).sum()
    for name, law in zip("ab", map(stats.weibull_min, shape, (0, 0), scale), strict=True):
        wanted += np.where(np.equal(modes, name), law.logpdf(TIMES), law.logsf(TIMES)).sum()
    found = natural_log_density(build("modes", TIMES, modes, 1), shape=shape, scale=scale)
    assert found == pytest.approx(wanted)


def test_truncated():
    entry, seen_by, scale = 0.1, 5.0, 2.0
    wanted = stats.truncweibull_min.logpdf(TIMES, SHAPE, entry / scale, seen_by / scale, 0, scale)
    priors = stats.lognorm.logpdf([SHAPE, scale], 1, scale=[1.5, seen_by])
    found = natural_log_density(build("truncated", TIMES, entry, seen_by), shape=SHAPE, scale=scale)
    assert found == pytest.approx(wanted.sum() + priors.sum())


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.py")), ids=lambda path: path.stem)
def test_each_script_builds_a_model_that_can_start(path, monkeypatch, capsys):
    def start(model, **_):
        assert np.isfinite(model.compile_logp()(model.initial_point()))
        return bp.posterior(bp.Exposure(3, 1), draws=10)

    monkeypatch.setattr(pm, "sample", start)
    runpy.run_path(str(path), run_name="__main__")
    assert "r_hat" in capsys.readouterr().out
