"""The power-law process of repairs: a system expects (t/scale)^shape of them by the age t."""

import numpy as np
import pymc as pm

import bayespt as bp


def build(ages, end):
    def logp(t, shape, scale):
        """The log rate at each repair, less the count expected by the end."""
        rates = shape / scale * (t / scale) ** (shape - 1)
        return pm.math.log(rates).sum() - (end / scale) ** shape

    with pm.Model() as model:
        shape = pm.LogNormal("shape", mu=0, sigma=1)
        expected = pm.Gamma("expected", alpha=1, beta=0.01)  # the count by the end
        scale = pm.Deterministic("scale", end / expected ** (1 / shape))
        pm.Deterministic("mtbf", end / (shape * expected))
        observed = np.asarray(ages, float)
        pm.CustomDist("ages", shape, scale, logp=logp, signature="(),()->(n)", observed=observed)
    return model


if __name__ == "__main__":
    model = build([5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478], end=1500)
    print(bp.summary(pm.sample(model=model, random_seed=1)))
