"""How often a fleet's default 95% intervals cover each unit's true θ, beside the plug-in ones.

    python validation/fleet_coverage.py [ROW ...]

Every row outside 92 to 98% is marked as missed. The script exits non-zero unless the only misses
are exactly identical units covered too often, which errs on the safe side.
"""

import itertools
import sys

import numpy as np
from scipy import special

import bayespt as bp
from bayespt.inference.fleets.hierarchy import Hierarchy
from bayespt.inference.fleets.intervals import degenerate
from bayespt.inference.fleets.marginal import fit_prior
from bayespt.inference.fleets.mixture import Mixture

FLEETS = {5: 1200, 10: 800, 30: 400}
SPREADS = {"identical": np.inf, "alike": 16.0, "different": 3.0, "very different": 0.7}
DESIGNS = ("3 failures each", "counts, mean 2")
TARGET = 0.92, 0.98
FAMILY = bp.family("exponential")


def simulate(design, size, nu, rng):
    """The true rates, failures and totals of a fleet in which something has failed."""
    while True:
        rates = np.ones(size) if np.isinf(nu) else rng.gamma(nu, 1 / nu, size)
        if design == DESIGNS[0]:
            events, total = np.full(size, 3), rng.gamma(3, 1 / rates)
        else:
            total = rng.uniform(1, 3, size)
            events = rng.poisson(rates * total)
        if events.any():
            return rates, events, total


def inside(probability):
    return (probability > 0.025) & (probability < 0.975)


def covered(rates, events, total, check):
    """The share of units covered. One distribution function is cheaper than two quantiles."""
    fleet = bp.Fleet.from_counts(events, total)
    hierarchy = Hierarchy(fleet, FAMILY)
    default = inside(Mixture(hierarchy.nodes, hierarchy.units).cdf(bp.Power(-1), rates))
    stretched = degenerate(hierarchy)
    if check or stretched:
        row = bp.estimate(fleet, target=bp.Power(-1), estimators="eb").squeeze("estimator")
        shown = ((row.lower < rates) & (rates < row.upper)).values
        assert stretched or np.array_equal(default, shown)
        return shown.mean()
    return default.mean()


def plug_in(rates, events, total):
    """The share that the textbook interval covers. On the boundary it is a point, and misses."""
    shares = []
    for block in np.array_split(np.arange(len(rates)), 10):
        peak = fit_prior(events[block], total[block])
        nu, mu = peak.nu[:, None], np.exp(peak.log_mu)[:, None]
        shares.append(
            inside(special.gammainc(events[block] + nu, rates[block] * (total[block] + mu)))
        )
    return np.concatenate(shares).mean()


def main(rows):
    print("| Design | Units | Spread | No failures | Default | Plug-in | 92 to 98% |")
    print("|---|---|---|---|---|---|---|")
    failed = False
    cells = list(itertools.product(DESIGNS, FLEETS, SPREADS))
    for cell in [row - 1 for row in rows] or range(len(cells)):
        design, size, spread = cells[cell]
        rng = np.random.default_rng(cell)
        fleets = [simulate(design, size, SPREADS[spread], rng) for _ in range(FLEETS[size])]
        shares = np.array([covered(*fleet, check=i < 3) for i, fleet in enumerate(fleets)])
        rates, events, total = (np.array(column) for column in zip(*fleets, strict=True))
        share, error = shares.mean(), shares.std() / np.sqrt(shares.size)
        low, high = not share >= TARGET[0], share > TARGET[1]
        verdict = "MISSED: too low" if low else "MISSED: too high" if high else "met"
        failed |= low or (high and spread != "identical")
        print(
            f"| {design} | {size} | {spread} | {np.mean(events == 0):.0%} | {100 * share:.1f} ± "
            f"{100 * error:.1f} | {100 * plug_in(rates, events, total):.0f} | {verdict} |",
            flush=True,
        )
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(map(int, sys.argv[1:])))
