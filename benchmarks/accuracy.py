"""The real coverage of each package's 95% intervals, on the same small Weibull samples.

Twenty units of shape 2 are tested until a set number of failures (Type II), or until the time
by which that number is expected (Type I). The targets are the B10 life and R(t) at the true B10.
SurPyval is measured at its default and by its two better methods. Its `fit_bayes` refuses most such
samples and asks for a prior, so it is also given a wide one on the shape. SciPy offers no interval,
and lifelines none for a quantile.
"""

import contextlib
import io
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P

import bayespt as bp

UNITS, SHAPE, SCALE = 20, 2.0, 1000.0
B10 = SCALE * (-np.log(0.9)) ** (1 / SHAPE)
TRUTH = np.array([B10, 0.9])
NONE = (np.nan, np.nan)


def with_bayespt(times, failed, by_time, **options):
    data = bp.Censored(times, failed) if by_time else bp.TypeII(times[failed], UNITS)
    rows = [
        bp.estimate(data, "weibull", t, **{"estimators": "mle", "cautions": False} | options)
        for t in (bp.Quantile(0.1), bp.Reliability(B10))
    ]
    return [(row.lower.item(), row.upper.item()) for row in rows]


def with_lifelines(times, failed, by_time):
    fit = lifelines.WeibullFitter().fit(times, failed, timeline=[B10])
    return [NONE, fit.confidence_interval_survival_function_.to_numpy()[0]]


def with_surpyval(times, failed, by_time, **options):
    fit = surpyval.Weibull.fit(times, c=(~failed).astype(int))
    return [np.ravel(fit.quantile_cb([0.1], **options)), np.ravel(fit.cb([B10], **options))]


def with_surpyval_bayes(times, failed, by_time, priors=None):
    fit = surpyval.Weibull.fit_bayes(times, c=(~failed).astype(int), priors=priors)
    return [np.ravel(fit.quantile_cri([0.1])), np.ravel(fit.cri([B10]))]


def with_reliability(times, failed, by_time):
    fit = Fit_Weibull_2P(
        times[failed],
        times[~failed],
        show_probability_plot=False,
        print_results=False,
        quantiles=[0.1],
    )
    life = fit.quantiles[["Lower Estimate", "Upper Estimate"]].to_numpy()[0]
    try:
        band = fit.distribution.SF(CI_x=[B10], CI_type="reliability", CI=0.95, show_plot=False)
    except ValueError:  # it can have no band for R(t) and still one for the life
        return [life, NONE]
    return [life, (band[0], band[2])]


PACKAGES = {
    "bayespt": with_bayespt,
    "bayespt reference": partial(with_bayespt, prior="reference", estimators="median"),
    "lifelines": with_lifelines,
    "SurPyval": with_surpyval,
    "SurPyval lr": partial(with_surpyval, method="lr"),
    "SurPyval fit_bayes": with_surpyval_bayes,
    "the same, shape 0.5 to 5": partial(
        with_surpyval_bayes, priors={"beta": surpyval.prior.between(0.5, 5)}
    ),
    "reliability": with_reliability,
}


def intervals(failures, by_time, replication):
    """One sample's intervals as (package, target, end), with NaN for no answer."""
    life = np.sort(
        SCALE * np.random.default_rng([failures, by_time, replication]).weibull(SHAPE, UNITS)
    )
    limit = SCALE * (-np.log1p(-failures / UNITS)) ** (1 / SHAPE) if by_time else life[failures - 1]
    found = np.full((len(PACKAGES), 2, 2), np.nan)
    for row, package in enumerate(PACKAGES.values()):
        # Each package refuses in its own way, and a refusal is what is being counted.
        with (
            warnings.catch_warnings(),
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.suppress(Exception),
        ):
            warnings.simplefilter("ignore")
            found[row] = np.sort(
                np.array(package(np.minimum(life, limit), life <= limit, by_time), dtype=float)
            )
    return found


def cell(ends):
    answered = ~np.isnan(ends).any(axis=-1)
    covered = (ends[..., 0] <= TRUTH) & (ends[..., 1] >= TRUTH)
    shares = [
        f"{100 * covered[answered[:, t], t].mean():.1f}" if answered[:, t].any() else "-"
        for t in (0, 1)
    ]
    return f"{' / '.join(shares)} ({100 * (1 - answered[:, 1].mean()):.0f})"


def main(replications=400):
    error = 100 * np.sqrt(0.95 * 0.05 / replications)
    print("Coverage in % of B10 / R(t) among the answers, and (% of samples with no R(t)).")
    print(f"The standard error is {error:.1f}.")
    print(f"| Design | Failures | {' | '.join(PACKAGES)} |\n|{'---|' * (2 + len(PACKAGES))}")
    with ProcessPoolExecutor() as pool:
        for by_time in (False, True):
            for failures in (2, 3, 5, 10):
                jobs = [failures] * replications, [by_time] * replications, range(replications)
                found = np.array(list(pool.map(intervals, *jobs, chunksize=25)))
                cells = " | ".join(cell(found[:, row]) for row in range(len(PACKAGES)))
                print(f"| Type {'I' if by_time else 'II'} | {failures} | {cells} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
