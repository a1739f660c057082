"""Draws and PyMC models of pass/fail data."""

import numpy as np
import pymc as pm
import pytest
from scipy import special, stats

import bayespt as bp
from tests.ppl.graphs import natural_log_density

pytestmark = pytest.mark.usefixtures("interpreted")
PRIOR = bp.Beta(a=1.5, b=30)
FLEET = bp.Fleet.from_demands([0, 1, 7, 2, 12], [30, 45, 50, 20, 60])


@pytest.mark.parametrize(("prior", "shapes"), [(PRIOR, (3.5, 53)), (None, (2.5, 23.5))])
def test_draws_are_the_beta_posterior(prior, shapes):
    drawn = bp.posterior(bp.Demands(2, 25), prior=prior, targets=bp.Reliability(3)).posterior
    chances = drawn["failure_probability"].values
    assert stats.kstest(chances.ravel(), stats.beta(*shapes).cdf).pvalue > 0.001
    np.testing.assert_allclose(drawn["reliability"], (1 - chances) ** 3)


def test_draws_of_a_fleet_agree_with_its_table_and_can_be_saved(tmp_path):
    table = bp.estimate(FLEET, estimators="hierarchical")
    for name, result in ("table", table), ("draws", bp.posterior(FLEET)):
        bp.save(result, tmp_path / f"{name}.nc")
    assert bp.load(tmp_path / "table.nc").identical(table)
    loaded = bp.load(tmp_path / "draws.nc")
    above = loaded.posterior["failure_probability"] > table.upper.squeeze("estimator")
    np.testing.assert_allclose(above.mean(["chain", "draw"]), 0.025, atol=4 * np.sqrt(0.025 / 4000))
    assert loaded.observed_data["observed"].values.tolist() == [0, 1, 7, 2, 12]


def test_the_model_is_a_beta_and_a_binomial():
    model = bp.model(bp.Demands(2, 25), prior=PRIOR)
    wanted = stats.beta.logpdf(0.1, 1.5, 30) + np.log(0.1 * 0.9) + stats.binom.logpmf(2, 25, 0.1)
    assert natural_log_density(model, log_odds=special.logit(0.1)) == pytest.approx(wanted)
    fixed = pm.do(model, {"failure_probability": 0.6})
    counts = pm.draw(fixed["observed"], 400, random_seed=1)
    assert counts.mean() == pytest.approx(15, abs=4 * np.sqrt(6 / 400))
