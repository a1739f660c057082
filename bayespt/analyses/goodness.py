"""`goodness_of_fit`: could this family have given these data?"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.arrays import Array, Seed, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law, LifeFamily
from bayespt.inference.checks.discrepancy import limiting_weights, statistic
from bayespt.inference.checks.lives import Lives, units_of, with_ages
from bayespt.inference.fits.fitted import fitted
from bayespt.inference.fits.maximum import fit_batch
from bayespt.inference.problem import Problem, within
from bayespt.notes import as_note, note
from bayespt.numerics.batches import blocks
from bayespt.numerics.draws import generator
from bayespt.results import attributes
from bayespt.samples import (
    Censored,
    Data,
    Intervals,
    Modes,
    Pooled,
    Sample,
    Terms,
    groups_of,
    parts_of,
)

MANY_FAILURES = 200
"""From here up, the large-sample law of the statistic stands in for the bootstrap."""
FEW_FAILURES = 30
_TYPICAL_FAILURES = 5000
_WORKING_ROWS = 400
_BATCH_CELLS = 200_000


def goodness_of_fit(
    data: Data, family: Any = "exponential", *, replications: int = 999, seed: Seed = None
) -> xr.Dataset:
    """A test of whether the data could have come from the family.

    The statistic, of the Anderson-Darling kind, compares the failures seen by each age with those
    that the fitted law expects of the units at risk, so it suits every kind of censoring, late
    entry and records. Its law comes from a parametric bootstrap: samples of the same design are
    drawn from the fit, and each is fitted again. From 200 failures up, and for inspections with
    no common schedule, its large-sample law is used instead.

    A small p-value is evidence against the family. A large one is not evidence for it.

    Args:
        data: A sample, or a `Pair` or `Modes`, whose parts are each fitted and tested on their own.
        family: A name or a `family(...)`. θ and the parameters left out are fitted.
        replications: The size of the bootstrap. The least p-value is 1/(replications + 1).
        seed: The default is fixed, so answers repeat.

    Returns:
        `p_value` with its Monte Carlo standard error `p_value_se`, `statistic`, `events`, the
        `method`, and the `replications` that could be fitted. For a pair they lie along `side`,
        and for modes along `mode`.

    Raises:
        NoEstimateError: There is nothing to check (no more failures than fitted parameters, an
            `Exposure` or a `Fleet`), or the family cannot be fitted.

    >>> import bayespt as bp
    >>> fibres = bp.datasets.carbon_fibres().stress
    >>> [float(goodness_of_fit(fibres, f)["p_value"]) > 0.05 for f in ("exponential", "weibull")]
    [False, True]
    """
    problem = Problem.of(data, family)
    size = int(arguments.single("replications", replications, _at_least_19))
    rng = generator(seed)
    results: list[xr.Dataset] = []
    notes: list[str] = []
    for group in problem.groups:
        with within(group.name):
            sample, left_out = with_ages(group.data)
            result, said = _test(sample, group.family, size, rng)
        results.append(result)
        notes += [as_note(each).about(group.name) for each in left_out + said]
    if isinstance(data, Modes):
        result = xr.concat(results, "mode", join="outer").assign_coords(mode=list(data.names))
    elif len(results) > 1:
        result = xr.concat(results, "side", join="outer").assign_coords(side=list(groups_of(data)))
        notes.insert(0, note("sides_fitted_apart"))
    result.attrs = attributes("goodness_of_fit", notes, **problem.described())
    return result


def _at_least_19(name: str, values: Any) -> Array:
    return arguments.whole(name, values, 19)


def _test(
    sample: Sample, family: LifeFamily, size: int, rng: np.random.Generator
) -> tuple[xr.Dataset, list[str]]:
    units = units_of(sample.terms)
    _require_something_to_check(sample, units, family)
    law = fitted(sample, (family,))[1].laws[0]
    observed = float(statistic(units, law))
    if not np.isfinite(observed):
        raise NoEstimateError(
            f"The fitted {family.name} law cannot be evaluated at all of these times. Check the "
            "times, their unit and the family's parameters."
        )
    notes = list(_caveats(sample, units))
    null, typical = None, units
    try:
        if sample.n_failed < MANY_FAILURES:
            null = _bootstrap(_thinned(sample, law), family, law, size, rng)
        elif sample.n_failed < _TYPICAL_FAILURES:
            typical = _typical(_thinned(sample, law), law, rng)
    except NoEstimateError as error:
        if sample.n_failed < FEW_FAILURES:
            raise NoEstimateError(
                f"{error} A test without a bootstrap needs {FEW_FAILURES} failures. Judge the fit "
                "from the probability plot."
            ) from None
        notes.append(note("fit_test_large_sample", error=error))
    method = "large-sample" if null is None else "bootstrap"
    if null is None:
        weights = limiting_weights(units, typical, law, family.free)
        null = rng.chisquare(1, (size, weights.size)) @ weights
    if null.size < 19:
        raise NoEstimateError(
            f"Only {null.size} of {size} samples drawn from the fit could be fitted again, too few "
            "for a test. Fix a parameter, or choose a family with fewer."
        )
    if null.size < 0.95 * size:
        notes.append(note("fit_test_set_aside", lost=size - null.size, size=size))
    # Inspections give ties, which must not be broken by the rounding in a fit.
    p_value = (1 + np.count_nonzero(null >= observed * (1 - 1e-6) - 1e-9)) / (1 + null.size)
    if p_value < 0.05 and sample.n_failed >= 1000:
        notes.append(note("fit_test_too_keen"))
    variables = {
        "p_value": p_value,
        "p_value_se": np.sqrt(p_value * (1 - p_value) / null.size),
        "statistic": observed,
        "events": sample.n_failed,
        "method": method,
        "replications": null.size,
    }
    return xr.Dataset(variables), notes


def _require_something_to_check(sample: Sample, units: list[Lives], family: LifeFamily) -> None:
    """Refuse data that the fitted parameters could match, whatever the family."""
    fitted_count = 1 + len(family.free)
    exact = sum(kind.count.sum() for kind in units if kind.exact)
    if exact > fitted_count:
        return
    seen = [end for kind in units for end in (kind.lower, kind.upper) if end is not None]
    looks = np.unique(np.concatenate(seen)) if sample.n_failed > exact else floats([])
    looks = np.setdiff1d(looks, sample.terms.time[sample.terms.exact > 0])
    if exact + min(looks.size, sample.n_failed - exact) <= fitted_count:
        what = "failures" if exact or looks.size > fitted_count else "inspection times"
        raise NoEstimateError(
            f"The {family.name} family has {fitted_count} to fit (θ and its free parameters), and "
            f"the data have no more {what} than that, so nothing is left to test it with. Fix a "
            "parameter, or choose the family from how such units are known to fail."
        )


def _caveats(sample: Sample, units: list[Lives]) -> Iterator[str]:
    if sample.n_failed < FEW_FAILURES:
        yield (note("fit_test_little_power", n_failed=sample.n_failed))
    for kind in units:
        if kind.exact and np.unique(floats(kind.lower)).size < 0.8 * kind.count.sum():
            yield (note("fit_test_ties"))


def _bootstrap(
    design: Sample, family: LifeFamily, law: Law, size: int, rng: np.random.Generator
) -> Array:
    """The statistics of those new samples that could be tested, as the data themselves could."""
    found = [floats([])]
    for block in blocks(size, design.terms.time.size + design.n_failed, _BATCH_CELLS):
        terms = design.replicate(law, rng, block.stop - block.start)
        failures = terms.failures.sum(axis=-1)
        if (enough := failures > 1 + len(family.free)).any():
            terms = terms if enough.all() else terms[enough]
            fits = fit_batch(terms, family, start=law.family)
            values = statistic(units_of(terms), fits.law)
            found.append(values[fits.converged & np.isfinite(values)])
    return np.concatenate(found)


def _typical(design: Sample, law: Law, rng: np.random.Generator) -> list[Lives]:
    """Several new samples as one. A few hundred units' own scores would reject too often."""
    terms = design.replicate(law, rng, -(-_TYPICAL_FAILURES // design.n_failed))
    return units_of(Terms(*(column.ravel() for column in vars(terms).values())))


@with_limits
def _thinned(sample: Sample, law: Law) -> Sample:
    """A design with few rows, whose working units expect the same failures at the same ages.

    Rows are kept in proportion to the failures expected of them, and stand for the rest.
    """
    terms = sample.terms
    if np.count_nonzero(terms.above) <= 2 * _WORKING_ROWS:
        return sample
    if isinstance(sample, Pooled):
        return Pooled([_thinned(part, law) for part in parts_of(sample)])
    if not (isinstance(sample, Censored | Intervals) and sample.independent_rows):
        return sample
    rows = np.flatnonzero(terms.above)
    rows = rows[np.argsort(terms.time[rows])]
    spent = law.log_reliability(terms.entry[rows]) if terms.entry.any() else 0.0
    chance = -np.expm1(law.log_reliability(terms.time[rows]) - spent)
    running = np.cumsum(terms.above[rows] * chance)
    share = running[-1] / _WORKING_ROWS
    if not share > 0:
        return sample
    picks = np.searchsorted(running, share * (np.arange(_WORKING_ROWS) + 0.5))
    others = np.flatnonzero(terms.above == 0)
    kept = np.append(others, rows[picks])
    stand_for = np.diff(np.round(np.cumsum(share / chance[picks])), prepend=0)
    counts = np.append(sample.counts[others], stand_for)
    if isinstance(sample, Intervals):
        lower, upper = sample.lower[kept], sample.upper[kept]
        return Intervals(lower, upper, counts=counts, entry=terms.entry[kept])
    return Censored(sample.times[kept], sample.failed[kept], counts=counts, entry=terms.entry[kept])
