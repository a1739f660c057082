"""The PyMC model and the draws of a regression."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bayespt as bp
from tests.ppl.graphs import natural_log_density

pytestmark = pytest.mark.usefixtures("interpreted")
TIMES, FAILED, CELSIUS = [900, 2000, 300, 520, 700], [1, 0, 1, 1, 1], [100, 100, 120, 120, 120]
DATA = bp.Regression(bp.Censored(TIMES, FAILED), {"celsius": CELSIUS}, "arrhenius(celsius)")
PRIORS = {
    "coefficient_priors": {"celsius": stats.norm(0.7, 0.06)},
    "shape_priors": {"sigma": stats.lognorm(0.5, scale=0.7)},
}


def test_the_model_has_the_density_of_the_plain_one():
    script = runpy.run_path(str(Path(__file__).parents[2] / "models" / "arrhenius.py"))
    plain, ours = script["build"](TIMES, FAILED, CELSIUS, 40), bp.model(DATA, "lognormal", **PRIORS)
    for level, energy, sigma in ((0.3, 0.65, 0.5), (-1.0, 0.8, 0.9)):
        point = {"level": np.array([level]), "coefficient_1": energy}
        beta = ours["coefficient"].eval({ours[name]: value for name, value in point.items()})
        shift = DATA.matrix.mean(axis=0) @ beta - np.log(TIMES).mean()
        expected = natural_log_density(plain, sigma=sigma, energy=energy, shift=shift)
        assert natural_log_density(ours, sigma=sigma, **point) == pytest.approx(expected)


def test_draws_have_the_quantiles_of_the_bayes_row():
    given = {"at": {"celsius": [40, 60]}, **PRIORS}
    drawn = bp.posterior(DATA, "lognormal", targets=bp.Quantile([0.1, 0.5]), **given).posterior
    row = bp.estimate(DATA, "lognormal", bp.Quantile([0.1, 0.5]), estimators="bayes", **given)
    assert drawn["life_quantile"].dims == ("chain", "draw", "celsius", "q")
    below = (drawn["life_quantile"] < row.lower.squeeze()).mean(["chain", "draw"])
    np.testing.assert_allclose(below, 0.025, atol=3.5 * np.sqrt(0.025 * 0.975 / 4000))
