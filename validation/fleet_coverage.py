"""How often a fleet's default intervals and bounds hold each unit's true rate or failure chance.

    python validation/fleet_coverage.py [--quick | ROW ...]

"Interval" is the 95% interval, and "Lower" and "Upper" are the one-sided 95% bounds, each averaged
over the units. "Worst" is the upper bound of the unit that really is the worst, which has no aim.
The last columns are the textbook's: the plug-in interval, or for demands Wald's on the unit alone.

The interval and the upper bound aim at 92% or more, and for demands the lower bound too. With 2
failures a unit or more, the interval also aims at 98% or less. Every miss is marked. The script
exits non-zero on one, with two exceptions: exactly identical units may be covered too often, and a
figure other than those intervals may fall short by two standard errors, as some lie at about 92%.
"""

import itertools
import sys
from functools import partial

import numpy as np
from scipy import special

import bayespt as bp
from bayespt.inference.fleets.hierarchy import Hierarchy
from bayespt.inference.fleets.intervals import degenerate
from bayespt.inference.fleets.marginal import fit_prior
from bayespt.inference.fleets.mixture import Mixture

SPREADS = {"identical": np.inf, "alike": 16.0, "different": 3.0, "very different": 0.7}
QUICK = 11, 33, 50  # a row of each kind
LEAST, MOST = 0.92, 0.98
FAMILY = bp.family("exponential")
NEGLIGIBLE = 1e-8
"""Leaving out nodes of less weight halves the work, and moves no probability by 1e-4."""


def rates(size, nu, rng):
    return np.ones(size) if np.isinf(nu) else rng.gamma(nu, 1 / nu, size)


def to_third_failure(size, nu, rng):
    """The true values, the failures and the totals of a fleet."""
    truth = rates(size, nu, rng)
    return truth, np.full(size, 3), rng.gamma(3, 1 / truth)


def counts(mean, size, nu, rng):
    truth, total = rates(size, nu, rng), rng.uniform(1, 3, size) * mean / 2
    return truth, rng.poisson(truth * total), total


def demands(chance, typical, size, nu, rng):
    truth = np.full(size, chance)
    if np.isfinite(nu):
        truth = rng.beta(nu / (1 - chance), nu / chance, size)
    total = rng.integers(typical // 2, 3 * typical // 2 + 1, size)
    return truth, rng.binomial(total, truth), total


DENSE = {"3 failures each": to_third_failure, "counts, mean 2": partial(counts, 2)}
SPARSE = {f"counts, mean {mean}": partial(counts, mean) for mean in (0.05, 0.2, 0.5)}
DEMANDS = {
    f"{typical} demands, p = {chance}": partial(demands, chance, typical)
    for chance, typical in ((0.004, 50), (0.04, 50), (0.3, 10))
}
DESIGNS = DENSE | SPARSE | DEMANDS
CELLS = [
    (design, size, fleets[size], spread)
    for designs, fleets, spreads in (
        (DENSE, {5: 800, 10: 800, 30: 200}, SPREADS),
        (SPARSE, {10: 300, 40: 120}, ("identical", "different", "very different")),
        (DEMANDS, {5: 250, 20: 100}, ("identical", "different", "very different")),
    )
    for design, size, spread in itertools.product(designs, fleets, spreads)
]


def simulate(design, size, nu, rng):
    """A fleet in which something has failed, since there is no interval otherwise."""
    while True:
        truth, events, total = DESIGNS[design](size, nu, rng)
        if events.any():
            return truth, events, total


def held(below):
    """Whether the interval, the lower and the upper bound hold, from the true value's quantile."""
    return np.array([(below > 0.025) & (below < 0.975), below > 0.05, below < 0.95])


def covered(design, truth, events, total, check):
    """`held` for each unit. One distribution function is cheaper than four quantiles."""
    fleet = (bp.Fleet.from_demands if design in DEMANDS else bp.Fleet.from_counts)(events, total)
    target = bp.FailureProbability() if design in DEMANDS else bp.Power(-1)
    hierarchy = Hierarchy(fleet, FAMILY)
    nodes = hierarchy.nodes.keep(hierarchy.nodes.weights > NEGLIGIBLE)
    quick = held(Mixture(nodes, hierarchy.units).cdf(target, truth))
    if not (check or degenerate(hierarchy)):
        return quick
    ask = partial(bp.estimate, fleet, target=target, estimators="hierarchical")
    wide, narrow = (ask(level=level).squeeze("estimator") for level in (0.95, 0.9))
    inside = (wide.lower < truth) & (truth < wide.upper)
    shown = np.array([inside, narrow.lower < truth, truth < narrow.upper])
    assert degenerate(hierarchy) or np.array_equal(quick, shown)
    return shown


def plug_in(truth, events, total):
    """The quantile under the fitted prior. On the boundary it is NaN: a point holds nothing."""
    found = []
    for block in np.array_split(np.arange(len(truth)), 10):
        peak = fit_prior(events[block], total[block])
        nu, mu = peak.nu[:, None], np.exp(peak.log_mu)[:, None]
        found.append(special.gammainc(events[block] + nu, truth[block] * (total[block] + mu)))
    return np.concatenate(found)


def wald(truth, events, total):
    share = events / total
    with np.errstate(divide="ignore"):
        return special.ndtr((truth - share) / np.sqrt(share * (1 - share) / total))


def verdict(design, spread, shares, errors):
    """The words for a row, and whether it fails the script."""
    interval, aimed = shares[0], [0, 1, 2] if design in DEMANDS else [0, 2]
    if low := [i for i in aimed if not shares[i] >= LEAST]:
        slack = 2 * errors * [design not in DENSE, 1, 1, 1]
        names = " and ".join(("interval", "lower", "upper")[i] for i in low)
        return f"MISSED: {names} too low", not np.all((shares + slack)[low] >= LEAST)
    if design in DENSE and interval > MOST:
        return "MISSED: interval too high", spread != "identical"
    return "met", False


def main(rows):
    names = "Row|Design|Units|Spread|Interval|Lower|Upper|Worst|Textbook|Its lower|Its upper|Aim"
    print("|", names.replace("|", " | "), "|\n" + "|---" * (names.count("|") + 1) + "|")
    failed = False
    for cell in [row - 1 for row in rows] or range(len(CELLS)):
        design, size, count, spread = CELLS[cell]
        rng = np.random.default_rng(cell)
        fleets = [simulate(design, size, SPREADS[spread], rng) for _ in range(count)]
        each = np.array([covered(design, *fleet, check=i < 1) for i, fleet in enumerate(fleets)])
        truth, events, total = (np.array(column) for column in zip(*fleets, strict=True))
        worst = each[np.arange(count), 2, truth.argmax(axis=1)]
        shares = np.column_stack([each.mean(axis=2), worst])
        means, errors = shares.mean(axis=0), shares.std(axis=0) / np.sqrt(count)
        textbook = held((wald if design in DEMANDS else plug_in)(truth, events, total))
        words, fails = verdict(design, spread, means, errors)
        failed |= fails
        figures = [f"{100 * m:.1f} ± {100 * e:.1f}" for m, e in zip(means, errors, strict=True)]
        figures += [f"{100 * share:.0f}" for share in textbook.mean(axis=(1, 2))]
        print(f"| {cell + 1} | {design} | {size} | {spread} | {' | '.join(figures)} | {words} |")
        sys.stdout.flush()
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(QUICK if "--quick" in sys.argv else map(int, sys.argv[1:])))
