"""A hierarchical fleet: Poisson failures, at rates 1/θ that are Gamma(nu, mu) across the units.

This plain form suits units that have all failed. A sparse fleet is hard for NUTS: use the exact
draws of bp.posterior.
"""

import numpy as np
import pymc as pm

import bayespt as bp


def build(failures, exposure):
    with pm.Model(coords={"unit": np.arange(1, len(failures) + 1)}) as model:
        log_mean_rate = pm.Flat("log_mean_rate")
        # The share by which a typical unit is shrunk to the mean is uniform.
        log_nu = pm.Logistic("log_nu", np.log(np.mean(failures)), 1)
        nu = pm.Deterministic("nu", pm.math.exp(log_nu))
        # Below one failure a unit, the claim that most units are perfect is discounted.
        pm.Potential("sparse", -0.15 * np.maximum(0, 1 - np.mean(failures)) / nu)
        mu = pm.Deterministic("mu", pm.math.exp(log_nu - log_mean_rate))
        rate = pm.Gamma("rate", alpha=nu, beta=mu, dims="unit")
        pm.Poisson("failures", rate * np.asarray(exposure), observed=failures, dims="unit")
    return model


if __name__ == "__main__":
    pumps = bp.datasets.table("pumps")
    print(bp.summary(pm.sample(model=build(pumps["failures"], pumps["exposure"]), random_seed=1)))
