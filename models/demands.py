"""A hierarchical fleet of pass/fail units: binomial failures, at chances that are Beta(a, b).

This plain form suits units that have both failed and passed. For a sparse fleet, use the exact
draws of bp.posterior.
"""

import numpy as np
import pymc as pm

import bayespt as bp


def build(failures, demands):
    rarer = min(np.mean(failures), np.mean(demands) - np.mean(failures))
    with pm.Model(coords={"unit": np.arange(1, len(failures) + 1)}) as model:
        log_mean_odds = pm.Flat("log_mean_odds")
        # nu = a·b/(a + b) has the prior of a fleet of exposures, on the rarer outcome.
        nu = pm.Deterministic("nu", pm.math.exp(pm.Logistic("log_nu", np.log(rarer), 1)))
        pm.Potential("sparse", -0.15 * np.maximum(0, 1 - rarer) / nu)
        a = pm.Deterministic("a", nu * (1 + pm.math.exp(log_mean_odds)))
        b = pm.Deterministic("b", nu * (1 + pm.math.exp(-log_mean_odds)))
        chance = pm.Beta("failure_probability", a, b, dims="unit")
        pm.Binomial("failures", n=demands, p=chance, observed=failures, dims="unit")
    return model


if __name__ == "__main__":
    valves = build([2, 1, 17, 5, 22, 9], [130, 95, 150, 70, 160, 210])
    print(bp.summary(pm.sample(model=valves, target_accept=0.95, random_seed=1)))
