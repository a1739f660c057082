"""The coverage of `family="auto"` beside the Weibull's alone, when any of four families is true.

A tenth of the units fail, so all but B1 and B10 lie beyond the data. Every sample counts, those
with one failure or none too. An interval has to cover 90%, and a one-sided 95% bound 93%. Among so
many cells some fall short by chance, so each that does is run again on fresh samples. The script
exits non-zero if it then falls short by a binomial test at 1%. `--quick` runs a slice.
"""

import itertools
import sys

import numpy as np
import pandas as pd
from scipy import optimize, stats

import bayespt as bp
from bayespt.inference.posteriors.joint import required_posterior
from bayespt.inference.posteriors.summaries import summarise
from bayespt.inference.problem import Problem

LIVES = {
    "weibull": stats.weibull_min(2),
    "lognormal": stats.lognorm(0.8),
    "loglogistic": stats.fisk(2.5),
    "gamma": stats.gamma(3),
}
DESIGNS = ("type II", "type I", "field", "inspections")
FAILURES = (3, 6, 15, 30)
SHARES = np.array([0.01, 0.1, 0.5, 0.9])
TARGET = bp.Quantile(SHARES)
REPLICATIONS, AGAIN = 400, 1500
FLOORS = {"interval": 0.9, "bound": 0.93}
COLUMNS = ["too high", "too low", "bound", "weibull too high", "weibull too low", "weibull bound"]


def drawer(design, law, failures):
    """A function that draws a sample. Field units are of ten ages, and inspections are five."""
    units, b10 = 10 * failures, law.ppf(0.1)
    cohorts = np.repeat(np.arange(1, 11) / 10, failures)
    oldest = optimize.brentq(lambda age: law.cdf(age * cohorts).mean() - 0.1, b10, 9 * b10)

    def draw(rng):
        lives = law.rvs(units, random_state=rng)
        if design == "type II":
            return bp.TypeII(np.sort(lives)[:failures], n=units)
        if design == "inspections":
            edges = np.append(np.linspace(0, b10, 6), np.inf)
            return bp.Intervals(edges[:-1], edges[1:], counts=np.histogram(lives, edges)[0])
        ages = oldest * cohorts if design == "field" else b10
        return bp.Censored(np.minimum(lives, ages), lives < ages)

    return draw


def misses_by_estimate(data, truth):
    both = bp.estimate(data, "auto", TARGET, cautions=False).isel(estimator=0)
    bound = bp.estimate(data, "auto", TARGET, side="lower", cautions=False).isel(estimator=0)
    return np.array([both["lower"] > truth, both["upper"] < truth, bound["lower"] > truth])


def misses(data, truth):
    """The same from the posterior probability below the truth, which needs no search."""
    if not data.n_failed:
        return np.tile(misses_by_estimate(data, truth), (2, 1))
    posterior = required_posterior(Problem.of(data, "auto", average=True), quick=True)
    (block,) = posterior.blocks
    own = np.array([summarise(posterior.given(f), TARGET).cdf(truth) for f in block.families])
    weights = block.weights[:, 0]
    below, cautious = weights @ own, own[weights >= 0.05].max(axis=0)
    pairs = ((below, np.maximum(below, cautious)), (own[0], own[0]))
    return np.concatenate([[p < 0.025, p > 0.975, bound < 0.05] for p, bound in pairs])


def cell(family, design, failures, replications, again=False):
    law, place = LIVES[family], [list(LIVES).index(family), DESIGNS.index(design), failures]
    draw, truth = drawer(design, law, failures), law.ppf(SHARES)
    rng = np.random.default_rng(place + [1] * again)
    samples = [draw(rng) for _ in range(replications)]
    found = np.array([misses(data, truth) for data in samples])
    for data, shortcut in zip(samples[:2], found, strict=False):
        assert (misses_by_estimate(data, truth) == shortcut[:3]).all()
    index = [(family, design, failures, f"B{100 * share:g}") for share in SHARES]
    names = ["family", "design", "failures", "target"]
    table = pd.DataFrame(found.mean(0).T, pd.MultiIndex.from_tuples(index, names=names), COLUMNS)
    for name in ("", "weibull "):
        table[f"{name}interval"] = table[f"{name}too high"] + table[f"{name}too low"]
    return table


def short(table):
    return (table[list(FLOORS)] > 1 - pd.Series(FLOORS) + 1e-9).any(axis=1)


def main(words):
    cases, first, second = list(itertools.product(LIVES, DESIGNS, FAILURES)), REPLICATIONS, AGAIN
    if "--quick" in words:
        cases, first, second = cases[3::17], 25, 60
    table = pd.concat([cell(*case, first) for case in cases])
    for level in table.index.names:
        print(f"\nPercent missed, by {level}: the mean and the worst cell")
        print((100 * table.groupby(level, sort=False).agg(["mean", "max"])).round(1).to_string())
    doubted = table.index[short(table)].droplevel("target").unique()
    print(f"\n{short(table).sum()} of {len(table)} cells fell short.", flush=True)
    if doubted.empty:
        return 0
    table = pd.concat([cell(*case, second, again=True) for case in doubted])
    left = table.loc[short(table), list(FLOORS)]
    print(f"Percent missed in those that do so again:\n{(100 * left).round(1).to_string()}")
    most = stats.binom(second, 1 - pd.Series(FLOORS)).isf(0.01) / second
    return int((left > most).any(axis=None))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
