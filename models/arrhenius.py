"""An accelerated test: lognormal lives, the Arrhenius law, and a prior on the activation energy.

The log life is flat at the mean of 1/kT, where it is nearly independent of the energy.
"""

import numpy as np
import pymc as pm

import bayespt as bp


def inverse_kt(celsius):
    return 11604.518 / (np.asarray(celsius, float) + 273.15)


def build(times, failed, celsius, use):
    times, failed, x = np.asarray(times, float), np.asarray(failed, bool), inverse_kt(celsius)
    with pm.Model() as model:
        sigma = pm.LogNormal("sigma", np.log(0.7), 0.5)
        energy = pm.Normal("energy", 0.7, 0.06)
        centre = np.log(times).mean() + pm.Flat("shift")
        life = pm.LogNormal.dist(centre + energy * (x - x.mean()), sigma)
        pm.Censored("lives", life, None, np.where(failed, np.inf, times), observed=times)
        pm.Deterministic("median", pm.math.exp(centre + energy * (inverse_kt(use) - x.mean())))
    return model


if __name__ == "__main__":
    # Simulated, with an energy of 0.7 eV. The test stops at 2000 hours.
    celsius = np.repeat([85, 105, 125], 8)
    logs = -14 + 0.7 * inverse_kt(celsius) + 0.6 * np.random.default_rng(1).normal(size=24)
    hours = np.exp(logs)
    model = build(np.minimum(hours, 2000), hours < 2000, celsius, use=40)
    print(bp.summary(pm.sample(model=model, random_seed=1)))
