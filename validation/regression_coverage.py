"""How often each end of the 95% interval of a B10 at use stress holds, beside Wald's.

    python validation/regression_coverage.py [--quick] [ROW ...]

Units are tested at 80, 100 and 120 °C and used at 40 °C, with an activation energy of 0.7 eV. Each
end should hold 97.5% of the time. The script exits non-zero if one holds less than 95%, or the
interval less than 92%, by a binomial test at 2.5%. Samples that are refused, as for
failures at one level, are counted apart. Wald's interval is the usual one, on the log of B10.
"""

import sys

import numpy as np
from _beside_wald import judge, print_heading

import bayespt as bp

CELSIUS, USE, ENERGY, SPREAD = np.array([80.0, 100.0, 120.0]), 40.0, 0.7, 0.6
B10 = bp.Quantile(0.1)
STANDARD = {
    "weibull": (lambda rng, n: np.log(rng.exponential(size=n)), np.log(-np.log(0.9))),
    "lognormal": (lambda rng, n: rng.normal(size=n), -1.2815515655446004),
}
# The true family, the one fitted, the units at each level, and what stops the test: the clock at
# a multiple of the scale at 120 °C, or a number of failures at each level.
ROWS = {
    "complete-9": ("weibull", "weibull", 3, "failure", 3),
    "type2-12": ("lognormal", "lognormal", 10, "failure", 4),
    "clock-9": ("weibull", "weibull", 10, "clock", 1.1),
    "clock-15": ("lognormal", "lognormal", 12, "clock", 2.3),
    "clock-30": ("weibull", "weibull", 20, "clock", 2.5),
    "auto-15": ("lognormal", "auto", 12, "clock", 2.3),
}


def location(celsius):
    return ENERGY * 11604.518 * (1 / (celsius + 273.15) - 1 / (CELSIUS[-1] + 273.15))


def accelerated_test(rng, truth, units, stop, when):
    """One accelerated test, drawn without the package."""
    logs = location(CELSIUS)[:, None] + SPREAD * STANDARD[truth][0](rng, (CELSIUS.size, units))
    lives = np.exp(logs)
    if stop == "failure":
        sample = bp.Pooled([bp.TypeII(np.sort(level)[:when], n=units) for level in lives])
        return bp.Regression(sample, {"celsius": CELSIUS}, "arrhenius(celsius)")
    sample = bp.Censored(np.minimum(lives, when).ravel(), (lives < when).ravel())
    return bp.Regression(sample, {"celsius": CELSIUS.repeat(units)}, "arrhenius(celsius)")


def study(name, replications):
    truth, family, *design = ROWS[name]
    rng = np.random.default_rng(list(ROWS).index(name))
    true = np.exp(location(USE) + SPREAD * STANDARD[truth][1])
    held, failures = [], []
    for seed in range(replications):
        data = accelerated_test(rng, truth, *design)
        options = {"at": {"celsius": USE}, "cautions": False, "seed": seed}
        try:
            ours = bp.estimate(data, family, B10, **options)
            wald = bp.estimate(data, truth, B10, test="wald", **options)
        except bp.NoEstimateError:
            continue
        held.append([[r.lower.item() <= true, true <= r.upper.item()] for r in (ours, wald)])
        failures.append(data.n_failed)
    return judge(f"{name:11}{np.mean(failures):9.1f}", held, replications)


def main():
    names = [word for word in sys.argv[1:] if word != "--quick"] or ROWS
    replications = 9 if "--quick" in sys.argv else 500
    print_heading(f"{'':11} failures answered refused")
    met = [study(name, replications // (3 if name.startswith("auto") else 1)) for name in names]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
