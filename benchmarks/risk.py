"""The speed and memory of exact risk. Run it with `python benchmarks/risk.py`.

The loop that it is set against is a lean one: `scipy.integrate.quad` on plain `math` functions,
split at the test's limits, for the same bias and MSE to the same eight digits. The script
checks that the answers agree, and exits non-zero if a target is missed.
"""

import math
import subprocess
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import xarray as xr
from measuring import peak_bytes, timed
from scipy import integrate, special

import bayespt as bp

ALPHA = 0.05
STRESS_EVENTS = 8
EVENTS = [2, 3, 5, 7, 10, 15, 20, 30, 50, 100]
LOOPED = 300


def by_quad(base, density, truth, guess, least, most):
    """The bias and MSE of a pretest, and the MSE of its base, which its efficiency needs."""

    def moment(order, start, end):
        def integrand(x):
            return (base(x) - truth) ** order * density(x)

        return integrate.quad(integrand, start, end, epsabs=0, epsrel=1e-9, limit=200)[0]

    accepted = integrate.quad(density, least, most, epsabs=0, epsrel=1e-9)[0]
    bias, mse = (
        moment(n, 0, least) + accepted * (guess - truth) ** n + moment(n, most, math.inf)
        for n in (1, 2)
    )
    base_mse = mse - accepted * (guess - truth) ** 2 + moment(2, least, most)
    return bias, mse, base_mse / mse


def reliability_by_quad(k, ratio, t):
    constant = math.lgamma(k)
    return by_quad(
        lambda x: math.exp(-k * t / x),
        lambda x: math.exp((k - 1) * math.log(x) - x - constant),
        math.exp(-t),
        math.exp(-t / ratio),
        ratio * float(special.gammaincinv(k, ALPHA / 2)),
        ratio * float(special.gammainccinv(k, ALPHA / 2)),
    )


def share_by_quad(k, ratio, odds):
    m = STRESS_EVENTS
    constant = float(special.betaln(k, m))
    limits = (float(special.betaincinv(k, m, q)) for q in (ALPHA / 2, 1 - ALPHA / 2))
    return by_quad(
        lambda x: odds * x * m / (k + odds * x * m),
        lambda x: math.exp((k - 1) * math.log(x) - (k + m) * math.log1p(x) - constant),
        odds / (1 + odds),
        ratio * odds / (1 + ratio * odds),
        *(ratio * b / (1 - b) for b in limits),
    )


def reliability_grid(ratios=200, times=50, estimator="pretest_mle"):
    target = bp.Reliability(np.geomspace(0.05, 3, times))
    return bp.risk(target, estimator, events=EVENTS, ratio=np.geomspace(0.2, 5, ratios))


def share_grid():
    return bp.risk(
        bp.StressStrength(),
        "pretest_mle",
        events=EVENTS,
        stress_events=STRESS_EVENTS,
        ratio=np.geomspace(0.2, 5, 200),
        theta=np.geomspace(0.2, 20, 50),
    )


def pvalue_by_quad(k, ratio, t):
    constant, truth, guess = math.lgamma(k), math.exp(-t), math.exp(-t / ratio)

    def base(x):
        return math.exp(-k * t / x)

    def rule(x):
        below = float(special.gammainc(k, x / ratio))
        weight = 2 * min(below, 1 - below)
        return weight * guess + (1 - weight) * base(x)

    def moment(estimate, order, cut):
        def integrand(x):
            return (estimate(x) - truth) ** order * math.exp((k - 1) * math.log(x) - x - constant)

        parts = pairwise([0, *sorted({k, cut}), math.inf])
        return sum(integrate.quad(integrand, *part, epsabs=0, epsrel=1e-9)[0] for part in parts)

    bias, mse = (moment(rule, n, ratio * float(special.gammaincinv(k, 0.5))) for n in (1, 2))
    return bias, mse, moment(base, 2, k) / mse


def scattered_cells(share=False):
    """Cells that each have a ratio and a truth of their own, and one of ten numbers of events."""
    rng = np.random.default_rng(1)
    ratio, t = np.exp(rng.uniform(np.log([0.2, 0.05]), np.log([5, 3]), (100_000, 2))).T
    given = {"events": rng.choice(EVENTS, ratio.size), "ratio": ratio, "theta" if share else "t": t}
    cells = xr.Dataset({name: ("cell", values) for name, values in given.items()})
    if share:
        target, more = bp.StressStrength(), {"stress_events": STRESS_EVENTS, "theta": cells.theta}
    else:
        target, more = bp.Reliability(cells.t), {}
    result = bp.risk(target, "pretest_mle", events=cells.events, ratio=cells.ratio, **more)
    return result.assign_coords(cells)


def speed_up(grid, one_cell):
    """The time per cell of the loop, on a random sample of the cells, over that of the grid."""
    ours, result = timed(grid)
    result = result.squeeze("estimator")
    index = tuple(
        np.random.default_rng(0).integers(result.mse.shape, size=(LOOPED, result.mse.ndim)).T
    )
    names = ("events", "ratio", "t" if "t" in result.coords else "theta")
    axes = [result[name].broadcast_like(result.mse).values[index].tolist() for name in names]
    settings = list(zip(*axes, strict=True))
    theirs, looped = timed(lambda: [one_cell(*setting) for setting in settings])
    bias, mse, efficiency = np.transpose(looped)
    np.testing.assert_allclose(result.mse.values[index], mse, rtol=1e-8)
    np.testing.assert_allclose(result.efficiency.values[index], efficiency, rtol=2e-8)
    assert np.all(np.abs(result.bias.values[index] - bias) < 1e-8 * np.sqrt(mse))
    return theirs / LOOPED, ours / result.mse.size


def guarded_row(events):
    """The time of a first call, which has to search for the limits."""
    lives = bp.Complete(np.arange(1, events + 1))
    pair = bp.Pair(strength=lives, stress=lives)
    return timed(lambda: bp.estimate(pair, guess=0.9, estimators="guarded_umvue"), repeats=1)[0]


def resident_gigabytes():
    """The peak memory of a whole process that computes ten million cells."""
    code = (
        f"import resource, sys; sys.path.insert(0, {str(Path(__file__).parent)!r});"
        "from risk import reliability_grid as grid;"
        "assert grid(2000, 500).mse.notnull().sum() == 10**7;"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    peak = int(subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout)
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def report(work, measured, target, met):
    print(f"| {work} | {measured} | {target} | {'met' if met else 'MISSED'} |", flush=True)
    return [met]


def main():
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    met = []
    for name, grid, one_cell in (
        ("R(t)", reliability_grid, reliability_by_quad),
        ("P", share_grid, share_by_quad),
        ("R(t), scattered and not on a grid", scattered_cells, reliability_by_quad),
        ("P, scattered and not on a grid", partial(scattered_cells, share=True), share_by_quad),
        ("R(t) by pvalue_mle", partial(reliability_grid, estimator="pvalue_mle"), pvalue_by_quad),
    ):
        theirs, ours = speed_up(grid, one_cell)
        measured = (
            f"{theirs / ours:.0f} times ({1e6 * ours:.2f} against {1e6 * theirs:.0f} µs a cell)"
        )
        work = f"exact risk, 100,000 cells of {name}"
        met += report(work, measured, "300 times a `quad` loop", theirs / ours >= 300)
    seconds = max(map(guarded_row, (1, 7, 100)))
    met += report(
        "a guarded row for P, with its price", f"{seconds:.2f} s", "under 1 s", seconds < 1
    )
    for name, measure in (("time", lambda work: timed(work)[0]), ("memory", peak_bytes)):
        growth = measure(lambda: reliability_grid(2000)) / measure(reliability_grid)
        met += report(
            f"a risk grid ten times the size: {name}",
            f"{growth:.1f} times",
            "at most 12",
            growth <= 12,
        )
    gigabytes = resident_gigabytes()
    met += report(
        "ten million cells, whole process", f"{gigabytes:.2f} GB", "under 1 GB", gigabytes < 1
    )
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
