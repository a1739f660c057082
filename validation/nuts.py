"""NUTS on real and awkward data: no failed diagnostic, and agreement with the exact draws.

    python validation/nuts.py [--only PATTERN | --quick] [FILE ...]

Each FILE of lifetimes is fitted as a Weibull too, as it is and with its times multiplied by 3600.
"""

import argparse
import re
import sys
import warnings

import numpy as np
from scipy import stats

import bayespt as bp

LARGEST_Z = 4.5
LARGEST_R_HAT, LEAST_ESS = 1.01, 400
# The most divergences of 4,000 draws, in the cases that are known to have some. They show as
# missed. Every other bound holds for them as it does for the rest.
MOST_DIVERGENCES = {
    "hard: sparse fleet": 20,
    "family: exponentiated_weibull": 40,  # at the ends of a curved ridge in its three parameters
}
NO_EXACT_ROUTE = ("family: ljubo",)
QUICK = "^robust: lognormal$"


def rescaled(sample, unit):
    return bp.Censored(sample.times * unit, sample.failed, counts=sample.counts)


def cases(files):
    for file in files:
        for unit in (1, 3600):
            yield f"field file, times × {unit}", rescaled(bp.read(file), unit), "weibull", {}
    data, prior = bp.datasets, bp.InvertedGamma(mu=2, nu=4)
    fluid, records = data.insulating_fluid(), data.insulating_fluid_records()
    yield (
        "bundled records, known shape",
        records,
        bp.family("weibull", shape=0.7708),
        {"prior": prior},
    )
    yield "bundled records", records, "weibull", {}
    yield "bundled fluid", fluid, "weibull", {}
    yield "bundled progressive", data.insulating_fluid_progressive(), "weibull", {}
    yield "bundled pumps", data.pumps(), "exponential", {}
    yield "bundled fibres", data.carbon_fibres(), "weibull", {}
    few = bp.Censored(np.arange(1, 7), [True] * 5 + [False], counts=[1] * 5 + [2])
    for unit in (1e-9, 1e12):
        yield f"hard: times × {unit:g}", rescaled(few, unit), "weibull", {}
    conflict = bp.Censored([100, 200, 300], [True, True, False])
    yield (
        "hard: prior in conflict",
        conflict,
        "exponential",
        {"prior": bp.InvertedGamma(mu=9, nu=10)},
    )
    yield (
        "hard: no failures",
        bp.Censored([1000], [False], counts=[10]),
        "weibull",
        {"prior": bp.InvertedGamma(mu=0.5, nu=0.2, at=1000)},
    )
    sparse = bp.Fleet.from_counts([0, 0, 1, 0, 7], [10, 40, 25, 5, 12])
    yield "hard: sparse fleet", sparse, "exponential", {}
    sparser = bp.Fleet.from_counts([3] + [0] * 39, [100] * 40)
    yield "hard: three failures in forty units", sparser, "exponential", {}
    valves = bp.Fleet.from_demands([0, 1, 7, 2, 12], [30, 45, 50, 20, 60])
    yield "demands: a fleet", valves, "exponential", {}
    rare = bp.Fleet.from_demands([2] + [0] * 9, [1000] * 10)
    yield "demands: a sparse fleet", rare, "exponential", {}
    yield "demands: no failures", bp.Demands(0, 59), "exponential", {}
    yield "hard: identical units", bp.Fleet.from_counts([3] * 5, [10] * 5), "exponential", {}
    yield (
        "hard: one failure in a fleet",
        bp.Fleet.from_counts([1, 0, 0], [5, 9, 4]),
        "exponential",
        {},
    )
    inspected = bp.Intervals([0, 100, 200, 300], [100, 200, 300, np.inf], counts=[1, 3, 2, 16])
    yield "hard: inspections", inspected, "weibull", {}
    yield "hard: lower records", bp.Records([14, 9, 5, 2], kind="lower"), "weibull", {}
    shared = bp.Fleet({"a": few, "b": records, "c": bp.Censored([9], [False])})
    yield "hard: fleet with a free shape", shared, "weibull", {}
    yield (
        "hard: a prior that PyMC lacks",
        fluid,
        "weibull",
        {"shape_priors": {"shape": stats.fisk(4, scale=1.5)}},
    )
    yield from scale_families(few, fluid, records, inspected)
    for name in ("shifted_exponential", "gompertz", "lomax", "chen", "inverse_weibull"):
        yield f"family: {name}", few, name, {}
    for name in ("modified_weibull", "exponentiated_weibull", "scaled_burr", "ljubo"):
        yield f"family: {name}", fluid, name, {}


def scale_families(few, fluid, records, inspected):
    reference, hopeful = {"prior": "reference"}, bp.InvertedGamma(mu=9000, nu=10)
    hours = np.append([230, 330, 420, 990, 1010, 1510], np.linspace(50, 2050, 21))
    counts = np.append(np.ones(6), np.round(np.linspace(160, 2, 21)))
    field = bp.Censored(hours, np.arange(27) < 6, counts=counts)
    for name in ("weibull", "lognormal", "loglogistic", "gamma"):
        yield f"reference: {name}, 6 of 1,700 by the clock", field, name, reference
    yield (
        "reference: lognormal, Type II",
        bp.TypeII([61, 140, 305, 420, 511], 12),
        "lognormal",
        reference,
    )
    yield "reference: lognormal, records", records, "lognormal", reference
    yield "reference: loglogistic, inspections", inspected, "loglogistic", reference
    yield "reference: lognormal, pair", bp.Pair(fluid, few), "lognormal", reference
    anchored = bp.InvertedGamma(mu=40, nu=2, at=500)
    yield "anchored: lognormal", field, "lognormal", {"prior": anchored}
    yield (
        "anchored: gamma, no failures",
        bp.Censored([1000], [False], counts=[10]),
        "gamma",
        {"prior": anchored},
    )
    yield "robust: exponential", bp.Exposure(4, 4320), "exponential", {"prior": bp.robust(hopeful)}
    doubted = {"prior": bp.robust(bp.InvertedGamma(mu=20, nu=5, at=4))}
    for name in ("weibull", "lognormal"):
        yield f"robust: {name}", few, name, doubted
    yield "family: shifted_weibull", fluid, "shifted_weibull", {}


def unknowns(result):
    return [name for name in result.posterior.data_vars if not name.startswith(("theta", "mu"))]


def largest_z(found, exact):
    """The worst gap between the two in the share of draws below a quantile, in standard errors."""
    names = unknowns(exact)
    effective = bp.summary(found, var_names=names)[["ess_bulk", "ess_tail"]].to_numpy().min()
    size = exact.posterior[names[0]].shape
    shares, worst = np.array([0.05, 0.25, 0.5, 0.75, 0.95]), 0.0
    error = np.sqrt(shares * (1 - shares) * (1 / min(effective, 4000) + 1 / (size[0] * size[1])))
    for name in names:
        cuts = np.quantile(exact.posterior[name].values, shares, axis=(0, 1))
        below = (found.posterior[name].values[:, :, None] <= cuts).mean(axis=(0, 1))
        worst = max(worst, np.abs((below.T - shares) / error).max())
    return worst


def holds(label, divergences, ess, r_hat, z):
    """Whether a run is within its bounds. A figure that is NaN is outside them."""
    return (
        divergences <= MOST_DIVERGENCES.get(label, 0)
        and ess >= LEAST_ESS
        and r_hat <= LARGEST_R_HAT
        and (label in NO_EXACT_ROUTE or z <= LARGEST_Z)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--only", default="", help="run the cases whose name matches this")
    parser.add_argument("--quick", dest="only", action="store_const", const=QUICK, help="one case")
    options = parser.parse_args()
    print("| Case | Target acceptance | Divergences | Least ESS | R-hat | Largest z | |")
    print("|---|---|---|---|---|---|---|")
    verdicts = []
    warnings.simplefilter("ignore", bp.ReliabilityWarning)
    for label, data, family, given in cases(options.files):
        if not re.search(options.only, label):
            continue
        found = bp.posterior(data, family, **given, method="nuts", seed=1)
        z = np.nan
        if label not in NO_EXACT_ROUTE:
            exact = bp.posterior(data, family, **given, method="exact", draws=5000, seed=2)
            z = largest_z(found, exact)
        table = bp.summary(found, var_names=unknowns(found))
        divergences = int(found.sample_stats["diverging"].sum())
        ess, r_hat = table[["ess_bulk", "ess_tail"]].to_numpy().min(), table["r_hat"].values.max()
        verdicts.append(holds(label, divergences, ess, r_hat, z))
        verdict = "MISSED" if not verdicts[-1] else "MISSED, as known" if divergences else "met"
        print(
            f"| {label} | {found.posterior.attrs['target_accept']} | {divergences} | {ess:.0f} "
            f"| {r_hat:.3f} | {'no exact route' if np.isnan(z) else f'{z:.1f}'} | {verdict} |",
            flush=True,
        )
    return not (verdicts and all(verdicts))


if __name__ == "__main__":
    sys.exit(int(main()))
