"""The definitions of the methods page, written out plainly, and fleets to try them on."""

import numpy as np
from scipy import optimize, special

import bayespt as bp

LIVES = {
    "a": [1.0, 2.0, 3.3, 2.4],
    "b": [0.3, 0.7, 0.9],
    "c": [4.1, 6.5, 2.2, 8.0],
    "d": [0.5, 1.2],
}


def lifetimes(unit=1.0):
    """Four complete samples, and one whose two units are still working."""
    units = {name: bp.Complete(np.multiply(times, unit)) for name, times in LIVES.items()}
    return bp.Fleet(units | {"e": bp.Censored([3 * unit, 5 * unit], [False, False])})


def weibull_totals(shape):
    """k, S and the log Jacobian of `lifetimes()`."""
    totals = [np.sum(np.power(times, shape)) for times in [*LIVES.values(), [3.0, 5.0]]]
    failures = np.concatenate(list(LIVES.values()))
    jacobian = np.sum(np.log(shape) + (shape - 1) * np.log(failures))
    return np.array([*map(len, LIVES.values()), 0]), np.array(totals), jacobian


def counts(size, nu, mean=2.0, seed=0):
    rng = np.random.default_rng(seed)
    total = mean * rng.lognormal(-0.25, 0.7, size)
    return rng.poisson(total * (1 if np.isinf(nu) else rng.gamma(nu, 1 / nu, size))), total


def log_marginal(events, total, mu, nu):
    return sum(
        -nu * np.log1p(s / mu) - k * np.log(s + mu) + np.log(special.poch(nu, k))
        for k, s in zip(events, total, strict=True)
    )


def hyperposterior(events, total, log_rates, log_nus):
    """mu, nu and the unnormalised log weight, on a grid that is even in log nu."""
    nu = np.exp(log_nus)[:, None]
    mu, mean = nu / np.exp(log_rates), np.mean(events)
    prior = nu * mean / (nu + mean) ** 2 * np.gradient(log_rates)
    sparse = 0.15 * max(0, 1 - mean) / nu
    return mu, nu, log_marginal(events, total, mu, nu) + np.log(prior) - sparse


def far(size):
    """Log rates that reach far into the long tail that a small nu gives them."""
    return np.sinh(np.linspace(-2.8, 7.2, size))


def rate_quantile(k, s, mu, nu, weights, q):
    def excess(log_rate):
        return np.sum(weights * special.gammainc(k + nu, np.exp(log_rate) * (s + mu))) - q

    return np.exp(optimize.brentq(excess, -60, 10, xtol=1e-10))
