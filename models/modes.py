"""Independent Weibull failure modes. A unit survives them all, until one of them strikes."""

import numpy as np
import pymc as pm

import bayespt as bp


def build(times, modes, mission):
    """`modes` has a name for each failure, and None for each unit still working."""
    times, names = np.asarray(times, float), sorted(set(modes) - {None})
    struck = np.array([[mode == name for name in names] for mode in modes])
    with pm.Model(coords={"mode": names}) as model:
        shape = pm.LogNormal("shape", mu=np.log(1.5), sigma=1, dims="mode")
        scale = pm.LogNormal("scale", mu=np.log(times.max()), sigma=2, dims="mode")
        spent = (times[:, None] / scale) ** shape
        log_hazard = pm.math.log(spent * shape / times[:, None])
        pm.Potential("lives", (struck * log_hazard - spent).sum())
        pm.Deterministic("reliability", pm.math.exp(-((mission / scale) ** shape).sum()))
    return model


if __name__ == "__main__":
    hours = [20, 130, 310, 420, 480, 540, 590] + [600] * 13
    causes = ["seal", "seal", "wear", "seal", "wear", "wear", "wear"] + [None] * 13
    print(bp.summary(pm.sample(model=build(hours, causes, mission=300), random_seed=1)))
