"""A censored Weibull or lognormal fit beside SciPy, lifelines, SurPyval and reliability.

Each package's CPU time is taken from the same two arrays to its default fit.
"""

import itertools
import sys
import time
import warnings
from importlib.metadata import version

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Lognormal_2P, Fit_Weibull_2P
from scipy import stats

import bayespt as bp

TARGET = 10
FAMILIES = ("weibull", "lognormal")


def with_bayespt(times, failed, weibull):
    fit = bp.fit(bp.Censored(times, failed), "weibull" if weibull else "lognormal")
    return float(fit["scale"]), float(fit["shape" if weibull else "sigma"])


def with_scipy(times, failed, weibull):
    data = stats.CensoredData.right_censored(times, ~failed)
    shape, _, scale = (stats.weibull_min if weibull else stats.lognorm).fit(data, floc=0)
    return scale, shape


def with_lifelines(times, failed, weibull):
    fit = (lifelines.WeibullFitter if weibull else lifelines.LogNormalFitter)().fit(times, failed)
    return (fit.lambda_, fit.rho_) if weibull else (np.exp(fit.mu_), fit.sigma_)


def with_surpyval(times, failed, weibull):
    family = surpyval.Weibull if weibull else surpyval.LogNormal
    first, second = family.fit(times, c=(~failed).astype(int)).params
    return first if weibull else np.exp(first), second


def with_reliability(times, failed, weibull):
    fit = (Fit_Weibull_2P if weibull else Fit_Lognormal_2P)(
        times[failed], times[~failed], show_probability_plot=False, print_results=False
    )
    return (fit.alpha, fit.beta) if weibull else (np.exp(fit.mu), fit.sigma)


PEERS = {
    "scipy": with_scipy,
    "lifelines": with_lifelines,
    "surpyval": with_surpyval,
    "reliability": with_reliability,
}


def best_time(fit, *data):
    """The answer, and the best of up to twenty runs in two seconds."""
    seconds = []
    while len(seconds) < 20 and sum(seconds) < 2:
        start = time.process_time()
        answer = fit(*data)
        seconds.append(time.process_time() - start)
    return answer, min(seconds)


def main():
    warnings.simplefilter("ignore")
    print(", ".join(f"{name} {version(name)}" for name in PEERS))
    rng = np.random.default_rng(1)
    for name, size in itertools.product(sys.argv[1:] or FAMILIES, (100, 10_000, 1_000_000)):
        life = rng.weibull(1.7, size) if name == "weibull" else rng.lognormal(-0.3, 0.7, size)
        life, limit = 1000 * life, rng.uniform(0, 1500, size)
        data = np.minimum(life, limit), life <= limit, name == "weibull"
        ours, our_seconds = best_time(with_bayespt, *data)
        ratios = {}
        for peer, fit in PEERS.items():
            theirs, seconds = best_time(fit, *data)
            np.testing.assert_allclose(theirs, ours, rtol=1e-3, err_msg=f"{peer} disagrees")
            ratios[peer] = seconds / our_seconds
        shown = ", ".join(f"{name} {ratio:.1f}x" for name, ratio in ratios.items())
        verdict = "met" if min(ratios.values()) >= TARGET else "MISSED"
        print(
            f"{name}, {size:,} units, {1e3 * our_seconds:.2f} ms: {shown}",
            f"(target {TARGET}x: {verdict})",
            flush=True,
        )


if __name__ == "__main__":
    main()
