"""The power-law process of repairs: a system expects (t/scale)^shape of them by the age t."""

import numpy as np
import pymc as pm

import bayespt as bp


def build(ages, end):
    with pm.Model() as model:
        shape = pm.LogNormal("shape", mu=0, sigma=1)
        expected = pm.Gamma("expected", alpha=1, beta=0.01)  # the count by the end
        scale = pm.Deterministic("scale", end / expected ** (1 / shape))
        pm.Deterministic("mtbf", end / (shape * expected))
        rates = shape / scale * (np.asarray(ages, float) / scale) ** (shape - 1)
        pm.Potential("repairs", pm.math.log(rates).sum() - expected)
    return model


if __name__ == "__main__":
    model = build([5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478], end=1500)
    print(bp.summary(pm.sample(model=model, random_seed=1)))
