"""The real size and the power of `goodness_of_fit` at a nominal 5%.

Run with ``python validation/studies.py [samples per row | --quick]``. The data are drawn here, from
plain lifetimes, and not by the code that the bootstrap uses.
"""

import sys

import numpy as np
from scipy.special import ndtri

import bayespt as bp

SIZE_LIMIT = 0.065
QUICK = ["complete, 10", "Type I, about 9 of 40"]


def complete(n):
    return lambda life, rng: bp.Complete(life(rng.random(n)))


def type2(events, n):
    return lambda life, rng: bp.TypeII(np.sort(life(rng.random(n)))[:events], n)


def records(events, kind):
    def draw(life, rng):
        tail = np.cumprod(rng.random(events))
        return bp.Records(life(1 - tail if kind == "upper" else tail), kind)

    return draw


def censored(n, watch, entry=0.0):
    """Units that enter at up to the age `entry`, each watched for a time from `watch`."""

    def draw(life, rng):
        lives, start = life(rng.random(n)), rng.uniform(0, entry, n)
        end, seen = start + rng.uniform(*watch, n), lives > start
        return bp.Censored(np.minimum(lives, end)[seen], (lives <= end)[seen], entry=start[seen])

    return draw


def inspected(n, gaps, times=5):
    """Each unit is inspected so many `times`, with a wait from `gaps` before each."""

    def draw(life, rng):
        looks = np.c_[
            np.zeros(n), rng.uniform(*gaps, (n, times)).cumsum(axis=1), np.full(n, np.inf)
        ]
        after, unit = (looks < life(rng.random((n, 1)))).sum(axis=1), np.arange(n)
        return bp.Intervals(looks[unit, after - 1], looks[unit, after])

    return draw


def pooled(*parts):
    return lambda life, rng: bp.Pooled([part(life, rng) for part in parts])


DESIGNS = {
    "complete, 4": complete(4),
    "complete, 10": complete(10),
    "complete, 30": complete(30),
    "complete, 200 (large-sample)": complete(200),
    "Type II, 10 of 40": type2(10, 40),
    "Type I, about 9 of 40": censored(40, (0.5, 0.5)),
    "late entry, random limits, about 15 of 35": censored(40, (0, 1), entry=0.6),
    "late entry, about 250 of 550 (large-sample)": censored(620, (0, 1), entry=0.6),
    "about 25 of 3,000, random limits": censored(3000, (0, 0.16)),
    "7 upper records": records(7, "upper"),
    "7 lower records": records(7, "lower"),
    "40 units on one schedule": inspected(40, (0.3, 0.3)),
    "50 units, each on its own schedule (large-sample)": inspected(50, (0.1, 0.5)),
    "60 units, each inspected once": inspected(60, (0.1, 1.8), times=1),
    "55 units, each inspected twice (large-sample)": inspected(55, (0.1, 0.9), times=2),
    "5 × 4 records, pooled": pooled(*[records(4, "upper")] * 5),
}


def weibull(share):
    return np.sqrt(-np.log1p(-share))


def lognormal(share):
    """The lognormal law whose log has the mean and the variance of that Weibull's."""
    return np.exp(-np.euler_gamma / 2 + np.pi / np.sqrt(24) * ndtri(share))


def rejections(draw, life, family, samples, rng):
    p_values = []
    for _ in range(samples):
        try:
            result = bp.goodness_of_fit(draw(life, rng), family, replications=99, seed=rng)
        except bp.NoEstimateError:
            continue
        p_values.append(float(result["p_value"]))
    return np.mean(np.array(p_values) <= 0.05), len(p_values)


def main(samples, names=DESIGNS):
    rng, missed = np.random.default_rng(5), False
    print("| Sample | Size | Refused | Power: exponential fitted | Power: lognormal lives |")
    print("|---|---|---|---|---|")
    for name in names:
        draw = DESIGNS[name]
        size, tested = rejections(draw, weibull, "weibull", samples, rng)
        miss = size - 2 * np.sqrt(size * (1 - size) / tested) > SIZE_LIMIT
        missed |= miss
        powers = [
            rejections(draw, life, family, samples // 2, rng)[0]
            for life, family in ((weibull, "exponential"), (lognormal, "weibull"))
        ]
        print(
            f"| {name} | {size:.1%}{' MISSED' * int(miss)} | {1 - tested / samples:.1%} | "
            f"{powers[0]:.0%} | {powers[1]:.0%} |",
            flush=True,
        )
    return int(missed)


if __name__ == "__main__":
    if sys.argv[1:] == ["--quick"]:
        sys.exit(main(60, QUICK))
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 500))
