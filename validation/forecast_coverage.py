"""How often a forecast's 90% interval holds the failures that follow, beside the plug-in one's.

    python validation/forecast_coverage.py [--quick]

A hundred units went into service in each of 12 months, and 3, 6 or 15 are expected to have failed.
The forecast is for the next 12 months, with every default. The plug-in forecast takes the maximum
likelihood fit of the true family as the truth, and so needs two failures. Data without a failure
give no forecast, and are drawn again. Each interval is scored by its exact chance under the truth.

The script exits non-zero if a row, over all three laws, covers less than 88%: with --quick, by more
than 3 standard errors.
"""

import sys
from functools import reduce

import numpy as np
from scipy import optimize, stats

import bayespt as bp

AGES, COHORT, AHEAD = np.arange(1.0, 13), 100, 12
LIVES = {
    "Weibull, shape 0.8": ("weibull", 0.8),
    "Weibull, shape 2.5": ("weibull", 2.5),
    "lognormal, sigma 1": ("lognormal", 1.0),
}
FAILURES = (3, 6, 15)
TARGET = 0.88


def law(family, spread, scale):
    return {"weibull": stats.weibull_min, "lognormal": stats.lognorm}[family](spread, scale=scale)


def field_data(truth, rng):
    """A sample in which something has failed, and the survivors of each cohort."""
    while True:
        lives = truth.rvs((AGES.size, COHORT), random_state=rng)
        if (failed := lives < AGES[:, None]).any():
            break
    working, times = COHORT - failed.sum(axis=1), lives[failed]
    flags = np.arange(times.size + AGES.size) < times.size
    return bp.Censored([*times, *AGES], flags, counts=[*np.ones(times.size), *working]), working


def future_cdf(life, working):
    """The distribution function of the failures to come, a sum of binomials."""
    chances = -np.expm1(life.logsf(AGES + AHEAD) - life.logsf(AGES))
    masses = stats.binom.pmf(np.arange(COHORT + 1), working[:, None], chances[:, None])
    return np.cumsum(reduce(np.convolve, masses))


def misses(cdf, lower, upper):
    """The chances of fewer failures than the interval allows, and of more."""
    return cdf[lower - 1] if lower else 0.0, 1 - cdf[upper]


def trial(family, truth, rng):
    """The misses of the forecast and, if there is one, of the plug-in forecast."""
    data, working = field_data(truth, rng)
    cdf = future_cdf(truth, working)
    result = bp.forecast(data, period=AHEAD, periods=1, seed=rng.integers(2**32))
    ours = misses(cdf, result.lower.item(), result.upper.item())
    if data.n_failed < 2:
        return *ours, np.nan, np.nan
    fit = bp.fit(data, family)
    fitted = law(family, fit["shape" if family == "weibull" else "sigma"].item(), fit.scale.item())
    return *ours, *misses(cdf, *np.searchsorted(future_cdf(fitted, working), [0.05, 0.95]))


def trials(family, spread, failures, size, rng):
    """The misses in percent, at the scale that makes this many failures expected."""

    def excess(scale):
        return COHORT * law(family, spread, scale).cdf(AGES).sum() - failures

    truth = law(family, spread, optimize.brentq(excess, 1, 1e9))
    return 100 * np.array([trial(family, truth, rng) for _ in range(size)])


def covered(found):
    """The coverage and its standard error."""
    shares = 100 - found[:, :2].sum(axis=1)
    return shares.mean(), stats.sem(shares)


def main(quick):
    print(f"| Failures | {' | '.join(LIVES)} | All | Fewer came | More came | Plug-in | 88% |")
    print("|---" * (len(LIVES) + 6) + "|")
    failed = False
    for failures in FAILURES:
        rng = np.random.default_rng(failures)
        each = [trials(*life, failures, 5 if quick else 100, rng) for life in LIVES.values()]
        found = np.concatenate(each)
        fewer, more, *plug_in = np.nanmean(found, axis=0)
        share, error = covered(found)
        missed = not share + 3 * error * quick >= 100 * TARGET
        failed |= missed
        shares = " | ".join("{:.1f} ± {:.1f}".format(*covered(some)) for some in [*each, found])
        print(
            f"| {failures} | {shares} | {fewer:.1f} | {more:.1f} | {100 - sum(plug_in):.0f} | "
            f"{'MISSED' if missed else 'met'} |",
            flush=True,
        )
    return failed


if __name__ == "__main__":
    sys.exit(int(main("--quick" in sys.argv[1:])))
