"""Intervals and bands beside SciPy's bare fit and SurPyval's best, and on large samples.

The small sample has 70 units in service, of which about a dozen have failed.
"""

import sys
import warnings

import numpy as np
import surpyval
from measuring import peak_bytes, timed
from scipy import stats

import bayespt as bp

AGES = np.linspace(200, 20_000, 50)
BAND, B10 = bp.Reliability(AGES), bp.Quantile(0.1)


def field(units):
    rng = np.random.default_rng(units)
    lives, ages = 26_000 * rng.weibull(1.06, units), rng.uniform(400, 11_500, units)
    return np.minimum(lives, ages), lives < ages


def small():
    times, failed = field(70)
    data, flags = bp.Censored(times, failed), (~failed).astype(int)

    def bare():
        return stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)

    def our_bayes():
        options = {"prior": "reference", "estimators": "median", "cautions": False}
        return [bp.estimate(data, "weibull", target, **options) for target in (B10, BAND)]

    def their_bayes():
        fit = surpyval.Weibull.fit_bayes(times, c=flags)
        return fit.quantile_cri([0.1]), fit.cri(AGES)

    yield "averaged band, SciPy's fit", lambda: bp.estimate(data, "auto", BAND), bare, 1 / 3
    yield (
        "calibrated band, SurPyval's likelihood ratio",
        lambda: bp.estimate(data, "weibull", BAND, estimators="mle"),
        lambda: surpyval.Weibull.fit(times, c=flags).cb(AGES, method="lr"),
        1,
    )
    yield "Bayes interval and band, SurPyval's", our_bayes, their_bayes, 30


def main():
    warnings.simplefilter("ignore")
    met = []
    for name, ours, theirs, target in small():
        mine, other = timed(ours, 5)[0], timed(theirs, 5)[0]
        met.append(other / mine >= target)
        print(
            f"{name}: {1e3 * mine:.0f} ms, {other / mine:.2f} times as fast (target {target:.2g})"
        )
    seconds = []
    for units in (100_000, 1_000_000):
        data = bp.Censored(*field(units))
        seconds.append(timed(lambda data=data: bp.estimate(data, "auto", BAND), 1)[0])
    peak = peak_bytes(lambda: bp.estimate(data, "auto", BAND)) / 1e9
    met += [seconds[1] <= 12 * seconds[0], peak <= 1]
    print(f"averaged band, a million rows: {seconds[1]:.1f} s and {peak:.2f} GB (target 1 GB),")
    print(f"which is {seconds[1] / seconds[0]:.1f} times the time of 100,000 (target 12)")
    print("met" if all(met) else "MISSED")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
