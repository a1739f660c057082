"""How often each end of a 95% interval holds, for all modes together and for the MTBF.

    python validation/modes_and_repairs.py [--quick] [ROW ...]

The data are Weibull, and are drawn without the package. Beside ours stands Wald's interval on the
log of the target, for the same samples. Samples without a fit, as when a mode has not struck, are
counted apart. The script exits non-zero if an interval holds less than 92% of the time, or one end
of it less than 95%, by a binomial test at 2.5%.
"""

import sys
from functools import partial

import numpy as np
from _beside_wald import judge, print_heading
from scipy import optimize

import bayespt as bp

REPLICATIONS = 500


def modes(rng, *, shapes, failures, units=40):
    """A test that the clock stops at 1, by when each mode has the same cumulative hazard."""
    shapes = np.array(shapes)
    hazard = -np.log1p(-failures / units) / shapes.size
    lives = (rng.exponential(size=(units, shapes.size)) / hazard) ** (1 / shapes)
    first = lives.min(axis=1)
    names = [f"mode {i}" for i in range(shapes.size)]
    struck = [names[row.argmin()] if row.min() < 1 else None for row in lives]
    data = bp.Modes(
        [*np.minimum(first, 1), *[1] * len(names)],
        [*struck, *names],
        counts=[1] * units + [0] * len(names),
    )
    b10 = optimize.brentq(lambda t: hazard * np.sum(t**shapes) + np.log(0.9), 0, 99)
    return data, bp.Quantile(0.1), b10


def repairs(rng, *, shape, failures, ends):
    """Systems watched until `ends`, with that many repairs expected; with none, until the last."""
    if not ends:
        ages = np.cumsum(rng.exponential(size=failures)) ** (1 / shape)
        return bp.Repairs(ages), bp.MTBF(), ages[-1] ** (1 - shape) / shape
    rate = failures / np.sum(np.power(ends, shape))
    counts = rng.poisson(rate * np.power(ends, shape))
    systems = [
        bp.Repairs(end * np.sort(rng.random(count)) ** (1 / shape), end=end)
        for end, count in zip(ends, counts, strict=True)
    ]
    return bp.Pooled(systems) if ends[1:] else systems[0], bp.MTBF(1), 1 / (rate * shape)


ROWS = {
    "two-modes-6": partial(modes, shapes=(0.8, 3), failures=6),
    "two-modes-12": partial(modes, shapes=(0.8, 3), failures=12),
    "three-modes-24": partial(modes, shapes=(0.7, 1.5, 4), failures=24),
    "last-repair-5": partial(repairs, shape=0.6, failures=5, ends=()),
    "clock-5": partial(repairs, shape=0.6, failures=5, ends=(1,)),
    "clock-15": partial(repairs, shape=2, failures=15, ends=(1,)),
    "pooled-8": partial(repairs, shape=2, failures=8, ends=(0.4, 0.7, 1)),
    "auto-modes-6": partial(modes, shapes=(0.8, 3), failures=6),
    "auto-modes-24": partial(modes, shapes=(0.7, 1.5, 4), failures=24),
}


def intervals(data, family, target, seed):
    """Our interval and Wald's, each as (lower, upper). For modes, the last cell is all of them."""
    row = "bayes" if family == "auto" else "mle"
    ours = bp.estimate(data, family, target, estimators=row, cautions=False, seed=seed)
    wald = bp.estimate(data, "weibull", target, estimators="mle", cautions=False, test="wald")
    estimate, upper = wald.estimate.values.flat[-1], wald.upper.values.flat[-1]
    on_logs = estimate * np.exp(np.array([-1, 1]) * (upper / estimate - 1))
    return [(ours.lower.values.flat[-1], ours.upper.values.flat[-1]), on_logs]


def study(name, replications):
    rng, held = np.random.default_rng(list(ROWS).index(name)), []
    for seed in range(replications):
        data, target, truth = ROWS[name](rng)
        try:
            found = intervals(data, "auto" if "auto" in name else "weibull", target, seed)
        except bp.NoEstimateError:
            continue
        held.append([[lower <= truth, truth <= upper] for lower, upper in found])
    return judge(f"{name:15}", held, replications)


def main(words):
    names = [word for word in words if word != "--quick"] or ROWS
    print_heading(f"{'':15} answered refused")
    met = [study(name, 12 if "--quick" in words else REPLICATIONS) for name in names]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
