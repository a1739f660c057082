"""The speed of a whole plan, with both of its curves, beside SciPy's bare Weibull fit.

    python benchmarks/plans.py

The fit is a quick one, of ten complete lives. The script exits non-zero if a target is missed.
"""

import sys
from functools import partial

import numpy as np
from measuring import timed
from scipy import stats

import bayespt as bp

MOST_FITS = 5
PRIOR = bp.InvertedGamma(mu=25, nu=2, at=1000)
R90 = partial(bp.plan_test, bp.Reliability(1000), 0.9, duration=1500, allowed=1)
KNOWN = partial(R90, family=bp.family("weibull", shape=2))
RANGE = partial(R90, family="weibull", shape_range=(1.5, 3))
DEMANDS = partial(bp.plan_test, bp.FailureProbability(), 0.02, allowed=1)
PLANS = {
    "Weibull": KNOWN,
    "Weibull with a prior": partial(KNOWN, prior=PRIOR),
    "Weibull with a robust prior": partial(KNOWN, prior=bp.robust(PRIOR)),
    "lognormal with a prior": partial(R90, family=bp.family("lognormal", sigma=0.7), prior=PRIOR),
    "demands with a prior": partial(DEMANDS, prior=bp.Beta(a=1.5, b=100)),
    "a range of shapes": RANGE,
    "a range of shapes with a prior": partial(RANGE, prior=PRIOR),
}


def main():
    lives = 1000 * np.random.default_rng(1).weibull(2, 10)
    fit = timed(lambda: stats.weibull_min.fit(lives, floc=0), 10)[0]
    print(f"SciPy's fit takes {1e3 * fit:.3g} ms.\n")
    print("| Plan | ms | SciPy's fits | Target | |\n|---|---|---|---|---|")
    missed = False
    for name, plan in PLANS.items():
        ours = timed(plan, 5)[0]
        missed |= not (met := ours < MOST_FITS * fit)
        verdict = f"under {MOST_FITS} | {'met' if met else 'MISSED'}"
        print(f"| {name} | {1e3 * ours:.3g} | {ours / fit:.2g} | {verdict} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
