"""One member of every family and one sample of every design, for the conformance suites."""

import numpy as np
from scipy import stats

import bayespt as bp

FAMILIES = {
    "exponential": bp.family("exponential"),
    "weibull": bp.family("weibull", shape=1.7),
    "rayleigh": bp.family("rayleigh"),
    "burr12": bp.family("burr12", shape=2.5),
    "pareto": bp.family("pareto", location=0.2),
    "lomax": bp.family("lomax", scale=2.0),
    "scaled_burr": bp.family("scaled_burr", shape=2.2, scale=1.5),
    "modified_weibull": bp.family("modified_weibull", shape=0.8, rate=0.3),
    "ljubo": bp.family("ljubo", location=0.1, weight=0.7, offset=1.5),
    "linear_exponential": bp.family("linear_exponential", slope=0.6),
    "power_weibull": bp.family("power_weibull", shape=1.4, power=0.6),
    "gompertz": bp.family("gompertz", rate=0.4),
    "chen": bp.family("chen", shape=0.7),
    "shifted_exponential": bp.family("shifted_exponential", location=0.15),
    "own_g": bp.family(lambda x: x + x**3, shape=0.6),
    "exponentiated_exponential": bp.family("exponentiated_exponential", scale=1.3),
    "exponentiated_weibull": bp.family("exponentiated_weibull", shape=1.6, scale=1.2),
    "exponentiated_rayleigh": bp.family("exponentiated_rayleigh", scale=1.4),
    "exponentiated_lomax": bp.family("exponentiated_lomax", shape=3.0, scale=2.0),
    "inverse_weibull": bp.family("inverse_weibull", shape=2.4),
    "shifted_weibull": bp.family("shifted_weibull", shape=1.8, location=0.15),
    "lognormal": bp.family("lognormal", sigma=0.8),
    "loglogistic": bp.family("loglogistic", shape=2.6),
    "gamma": bp.family("gamma", shape=2.3),
    "exponentiated_scipy": bp.exponentiated(stats.lognorm(0.6, scale=1.1)),
}

# G exactly as the methods page defines it, for the parameters above.
PLAIN_G = {
    "exponential": lambda x: x,
    "weibull": lambda x: x**1.7,
    "rayleigh": lambda x: x**2,
    "burr12": lambda x: np.log(1 + x**2.5),
    "pareto": lambda x: np.log(x / 0.2),
    "lomax": lambda x: np.log(1 + x / 2),
    "scaled_burr": lambda x: np.log(1 + x**2.2 / 1.5),
    "modified_weibull": lambda x: x**0.8 * np.exp(0.3 * x),
    "ljubo": lambda x: x - 0.1 + 0.7 * np.log((x + 1.5) / 1.6),
    "linear_exponential": lambda x: x + 0.3 * x**2,
    "power_weibull": lambda x: (1 + x**1.4) ** 0.6 - 1,
    "gompertz": lambda x: (np.exp(0.4 * x) - 1) / 0.4,
    "chen": lambda x: np.exp(x**0.7) - 1,
    "shifted_exponential": lambda x: x - 0.15,
    "shifted_weibull": lambda x: (x - 0.15) ** 1.8,
    "own_g": lambda x: (x + x**3) ** 0.6,
    "exponentiated_exponential": lambda x: -stats.expon.logcdf(x, scale=1.3),
    "exponentiated_weibull": lambda x: -stats.weibull_min.logcdf(x, 1.6, scale=1.2),
    "exponentiated_rayleigh": lambda x: -np.log(1 - np.exp(-((x / 1.4) ** 2))),
    "exponentiated_lomax": lambda x: -stats.lomax.logcdf(x, 3, scale=2),
    "inverse_weibull": lambda x: -stats.invweibull.logcdf(x, 2.4),
    "exponentiated_scipy": lambda x: -stats.lognorm.logcdf(x, 0.6, scale=1.1),
}

WITH_G = {name: FAMILIES[name] for name in PLAIN_G}

_SCIPY = {
    "exponential": lambda theta: stats.expon(scale=theta),
    "weibull": lambda theta: stats.weibull_min(1.7, scale=theta ** (1 / 1.7)),
    "shifted_weibull": lambda theta: stats.weibull_min(1.8, 0.15, theta ** (1 / 1.8)),
    "burr12": lambda theta: stats.burr12(2.5, 1 / theta),
    "pareto": lambda theta: stats.pareto(1 / theta, scale=0.2),
    "lomax": lambda theta: stats.lomax(1 / theta, scale=2),
    "gompertz": lambda theta: stats.gompertz(1 / (0.4 * theta), scale=2.5),
    "exponentiated_weibull": lambda theta: stats.exponweib(1 / theta, 1.6, scale=1.2),
    "inverse_weibull": lambda theta: stats.invweibull(2.4, scale=theta ** (-1 / 2.4)),
    "lognormal": lambda theta: stats.lognorm(0.8, scale=theta),
    "loglogistic": lambda theta: stats.fisk(2.6, scale=theta),
    "gamma": lambda theta: stats.gamma(2.3, scale=theta),
}


def scipy_law(name, theta):
    """The family at θ as a SciPy distribution: SciPy's own, or else one made from the plain G."""
    if name in _SCIPY:
        return _SCIPY[name](theta)

    class FromG(stats.rv_continuous):
        def _cdf(self, x):
            tail = np.exp(-PLAIN_G[name](x) / theta)
            return 1 - tail if FAMILIES[name].rising else tail

        def _pdf(self, x):
            return (self._cdf(x + 1e-6) - self._cdf(x - 1e-6)) / 2e-6

    return FromG(a=FAMILIES[name].start)()


TIMES = [0.4, 0.7, 1.1, 1.9]
SAMPLES = {
    "complete": bp.Complete(TIMES),
    "type2": bp.TypeII(TIMES, n=7),
    "left_type2": bp.TypeII(TIMES, n=6, skipped=2),
    "double_type2": bp.TypeII(TIMES, n=8, skipped=1),
    "progressive": bp.Progressive(TIMES, [1, 0, 2, 1]),
    "upper_records": bp.Records(TIMES),
    "lower_records": bp.Records(TIMES[::-1], kind="lower"),
    "censored": bp.Censored(TIMES, [True, False, True, False], counts=[1, 2, 2, 3]),
    "late_entry": bp.Censored(TIMES, [True, False, True, True], entry=[0, 0.3, 0.5, 0.3]),
    "intervals": bp.Intervals([0, 0.4, 1.1, 1.9], [0.4, 1.1, 1.9, np.inf], counts=[1, 2, 1, 3]),
    "pooled": bp.Pooled([bp.Records(TIMES), bp.TypeII(TIMES[:2], n=4)]),
}
