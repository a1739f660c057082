"""`rank_families`: which family do the data favour?"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayespt.errors import DataError, NoEstimateError
from bayespt.families import FAMILIES, LifeFamily, as_family
from bayespt.inference.checks.lives import with_ages
from bayespt.inference.fits.fitted import fitted
from bayespt.inference.problem import Problem
from bayespt.notes import note
from bayespt.results import attributes
from bayespt.samples import Data, Sample, as_data, groups_of

# These have no parameter that takes up a change of the time unit.
_TIED_TO_THE_UNIT = ("burr12", "chen", "power_weibull")


# A default table keeps its rows from one release to the next.
_ON_REQUEST = ("lognormal", "loglogistic", "gamma", "shifted_weibull")


def rank_families(data: Data, families: Any = None) -> xr.Dataset:
    """Families in order of AICc, the best first.

    AICc = -2·log-likelihood + 2p + 2p(p + 1)/(n - p - 1), where p counts θ and the free
    parameters. n is the number of failures (or records), not of units: working units say little
    about the shape of a law, and counting them would remove the correction where it is needed.
    The best family need not fit, so test it with `goodness_of_fit`.

    Args:
        data: A sample, or a `Pair`, for which one family is fitted to each side on its own and
            the two AICc are added.
        families: Names or `family(...)` objects. "all" is every family that has a name. By
            default the lognormal, loglogistic, gamma and shifted_weibull are left out.

    Returns:
        Over `family`: `aicc`, `delta` (its excess over the best), the Akaike `weight`,
        `log_likelihood` and the number of `parameters`. A family that cannot be ranked comes
        last, with NaN and its `reason`.

    >>> import bayespt as bp
    >>> ranked = rank_families(bp.datasets.carbon_fibres().stress, ["exponential", "weibull"])
    >>> ranked["family"].values.tolist(), ranked["weight"].values.round(2).tolist()
    (['weibull', 'exponential'], [1.0, 0.0])
    """
    data = as_data(data)
    sides = [with_ages(s) for s in groups_of(data).values()]
    samples = [sample for sample, _ in sides]
    candidates = _candidates(families)
    rows = [_row(samples, family) for family in candidates.values()]
    table = xr.Dataset(
        {name: ("family", [row[name] for row in rows]) for name in rows[0]},
        coords={"family": list(candidates)},
    )
    aicc = table["aicc"].values
    if np.isnan(aicc).all():
        raise NoEstimateError(
            f"No family can be ranked. {next(iter(candidates))}: {rows[0]['reason']}"
        )
    delta = aicc - np.nanmin(aicc)
    weight = special.softmax(np.where(np.isnan(delta), -np.inf, -delta / 2))
    table = table.assign(
        delta=("family", delta), weight=("family", np.where(np.isnan(delta), np.nan, weight))
    )
    table = table[["aicc", "delta", "weight", "log_likelihood", "parameters", "reason"]]
    table = table.isel(family=np.argsort(aicc, kind="stable"))
    notes = [note for _, said in sides for note in said] + list(_notes(table, candidates, samples))
    table.attrs = attributes("rank_families", notes, data=data.describe(), scheme=data.scheme)
    return table


def _candidates(families: Any) -> dict[str, LifeFamily]:
    if families is None:
        families = [name for name in FAMILIES if name not in _ON_REQUEST]
    if isinstance(families, str) and families == "all":
        families = list(FAMILIES)
    if isinstance(families, str) or not isinstance(families, Iterable):
        families = [families]
    candidates: dict[str, LifeFamily] = {}
    for family in map(as_family, families):
        if family not in candidates.values():
            # Two functions g of the user's own go by one name.
            label = str(family)
            candidates[f"{label} #{len(candidates) + 1}" if label in candidates else label] = family
    if not candidates:
        raise DataError("families is empty. Name at least one, or leave it out.")
    return candidates


def _row(samples: list[Sample], family: LifeFamily) -> dict[str, Any]:
    count = 1 + len(family.free)
    row = {"aicc": np.nan, "log_likelihood": np.nan, "parameters": count * len(samples)}
    if min(sample.n_failed for sample in samples) < count + 2:
        return row | {"reason": f"AICc needs at least {count + 2} failures for this family."}
    try:
        fits = [fitted(sample, Problem.of(sample, family).families)[1] for sample in samples]
    except (DataError, NoEstimateError) as error:
        return row | {"reason": str(error)}
    value = sum(float(fit.log_likelihood) for fit in fits)
    penalty = sum(2 * count * s.n_failed / (s.n_failed - count - 1) for s in samples)
    return row | {"aicc": penalty - 2 * value, "log_likelihood": value, "reason": ""}


def _notes(
    table: xr.Dataset, candidates: dict[str, LifeFamily], samples: list[Sample]
) -> Iterator[str]:
    events = " and ".join(f"{sample.n_failed:,}" for sample in samples)
    yield note("aicc_count", events=events)
    close = table["family"].values[table["delta"].values < 2].tolist()
    if len(close) > 1:
        yield (note("aicc_close", close=", ".join(close)))
    ranked = [candidates[name] for name in table["family"].values[table["aicc"].notnull().values]]
    early = [f.name for f in ranked if any(p.threshold and p.name in f.free for p in f.parameters)]
    if early:
        yield (note("aicc_threshold", early=", ".join(early)))
    if tied := [family.name for family in ranked if family.name in _TIED_TO_THE_UNIT]:
        yield note("aicc_unit", tied=", ".join(tied))
    if unranked := table.sizes["family"] - len(ranked):
        yield note("aicc_unranked", unranked=unranked)
