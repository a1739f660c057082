"""Weibull failures that were seen only because they came after `entry` and by `seen_by`."""

import numpy as np
import pymc as pm

import bayespt as bp


def build(times, entry, seen_by):
    with pm.Model() as model:
        shape = pm.LogNormal("shape", mu=np.log(1.5), sigma=1)
        # Such data allow any very long life, so the prior on the scale has to be a proper one.
        scale = pm.LogNormal("scale", mu=np.log(seen_by), sigma=1)
        life = pm.Weibull.dist(alpha=shape, beta=scale)
        pm.Truncated("times", life, lower=entry, upper=seen_by, observed=np.asarray(times, float))
    return model


if __name__ == "__main__":
    model = build([2, 4, 5, 6, 7, 9, 11], entry=1, seen_by=12)
    print(bp.summary(pm.sample(model=model, random_seed=1)))
