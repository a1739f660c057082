"""The time and memory of a forecast at ten times the units, up to 100,000."""

import sys
from functools import partial

import numpy as np
from measuring import peak_bytes, timed

import bayespt as bp

SIZES = (1_000, 10_000, 100_000)
TARGET = 12
SHAPE, SCALE, AHEAD = 2.0, 6000.0, 600


def lifetimes(size):
    """Units that each have an age of their own, and the failures that are truly to be expected."""
    rng = np.random.default_rng(1)
    ages, lives = rng.uniform(0, 1500, size), SCALE * rng.weibull(SHAPE, size)
    working = ages[lives > ages] / SCALE
    expected = -np.expm1(working**SHAPE - (working + AHEAD / SCALE) ** SHAPE).sum()
    return bp.Censored(np.minimum(ages, lives), lives <= ages), expected


def counts(size):
    rng = np.random.default_rng(1)
    rates, exposure = rng.gamma(2, 1 / 2000, size), rng.uniform(500, 3000, size)
    return bp.Fleet.from_counts(rng.poisson(rates * exposure), exposure), AHEAD * rates.sum()


def forecast(data, expected):
    """A forecast, whose expected failures are within the width of its interval of the truth."""
    last = bp.forecast(data, period=AHEAD / 12).isel(period=-1)
    assert abs(last.cumulative_estimate - expected) < last.cumulative_upper - last.cumulative_lower


WORK = {
    "forecast, lifetimes": (lifetimes, forecast),
    "forecast, a fleet of counts": (counts, forecast),
    "remaining life at every age": (lifetimes, lambda data, _: bp.remaining_life(data, period=50)),
}


def main():
    print("| Work | Units | Seconds | MB | Time ratio | Memory ratio | Target | |")
    print("|---|---|---|---|---|---|---|---|")
    missed = False
    for name, (simulate, function) in WORK.items():
        works = [partial(function, *simulate(size)) for size in SIZES]
        costs = [np.array([timed(work, 1)[0], peak_bytes(work)]) for work in works]
        for size, small, large in zip(SIZES[1:], costs, costs[1:], strict=False):
            ratios = large / small
            missed |= ratios.max() > TARGET
            print(
                f"| {name} | {size // 10:,} to {size:,} | {large[0]:.2f} | {large[1] / 1e6:.0f} | "
                f"{ratios[0]:.1f} | {ratios[1]:.1f} | at most {TARGET} | "
                f"{'met' if ratios.max() <= TARGET else 'MISSED'} |",
                flush=True,
            )
    return missed


if __name__ == "__main__":
    sys.exit(int(main()))
