"""`forecast`: the failures to come, the spares that they take, and the units most at risk."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.prediction import futures
from bayespt.analyses.prediction.futures import Futures
from bayespt.analyses.prediction.outlook import Outlook, outlook_of
from bayespt.analyses.prediction.preparation import (
    beyond_the_data,
    default_family,
    heeded,
    in_service,
)
from bayespt.analyses.prediction.service import Service
from bayespt.arrays import Array, Seed, floats, with_limits
from bayespt.errors import DataError
from bayespt.exact.confidence import Tails
from bayespt.notes import note, sentence
from bayespt.numerics.draws import generator
from bayespt.samples import Fleet, Sample

_MOST_PERIODS = 240
_DRAWS = 4_000, 50_000
_WORK = 4_000_000  # draws times rows times periods, unless that leaves too few draws
_RAREST = 0.001
_UNSETTLED = 0.2
"""A mean cannot be trusted if the `_RAREST` share of the draws make up this much of it."""
_WORN = 0.1
"""With this share of the units failed, their replacements begin to matter."""


def forecast(
    data: Sample | Fleet,
    family: Any = None,
    *,
    period: float | None = None,
    periods: int = 12,
    warranty: float | None = None,
    units: int | None = None,
    names: Sequence[Any] | None = None,
    prior: Any = None,
    shape_priors: Any = None,
    level: float = 0.9,
    spares_level: float = 0.95,
    seed: Seed = None,
) -> xr.Dataset:
    """The failures among the units in service, period by period, with prediction intervals.

    Every unit still working runs on from its present age. One that fails is lost, unless the data
    are repairs or counts. The intervals carry both chance and the uncertainty of the fit.

    Args:
        data: Lifetimes, repairs or counts, as one sample or a `Fleet`.
        family: By default "auto" for one sample of lifetimes, the exponential for counts, and
            otherwise the Weibull.
        period: How much each unit ages in a period. By default a round number, with which the
            forecast reaches about as far ahead as the units are old.
        periods: How many of them.
        warranty: The age at which cover ends. Later failures are not counted.
        units: A number of new units to forecast for, in place of those in service.
        names: An identifier for each row of the data, such as `Reading.identifiers`.
        prior: By default "reference", or for a fleet the hierarchical one.
        shape_priors: Frozen SciPy distributions for the free parameters.
        level: The level of the intervals.
        spares_level: The chance with which the spares have to suffice.
        seed: For the simulation, which repeats its answer without one.

    Returns:
        Over `period`: the `time` at its end; the expected failures in it, `estimate`, with `lower`
        and `upper`; the same three until its end, as `cumulative_estimate` and so on, with their
        `first_quartile` and `third_quartile`; and the `spares` that last until then. Over `rank`,
        the rows of units from the most at risk down: their `age` and `counts`, any `name` and fleet
        `unit`, and for one of them the `probability` of failing within the forecast and the
        `expected` failures.

    >>> import bayespt as bp
    >>> result = forecast(bp.Exposure(3, 12_000), period=4_000, periods=2)
    >>> result.cumulative_estimate.values.round(1).tolist(), result.spares.values.tolist()
    ([1.0, 2.0], [3, 6])
    """
    data = in_service(data)
    level = arguments.single("level", level, arguments.probability)
    spares_level = arguments.single("spares_level", spares_level, arguments.probability)
    if warranty is not None:
        warranty = arguments.single("warranty", warranty, arguments.positive)
    service, notes = _covered(data, units, warranty)
    labels = {} if units else _labels(data, service, names)
    steps = int(arguments.single("periods", periods, arguments.whole))
    if steps > _MOST_PERIODS:
        raise DataError(sentence("forecast_too_many_periods", most=_MOST_PERIODS))
    if period is None:
        period = _round_period(data, service, steps, warranty)
        notes.append(note("forecast_period", period=period))
    period = arguments.single("period", period, arguments.positive)
    span = arguments.single("period times periods", period * steps, arguments.positive)
    times, last_age = period * np.arange(1, steps + 1), warranty or np.inf

    family = default_family(data) if family is None else family
    outlook = outlook_of(data, family, prior, shape_priors, seed)
    bins, index = service.binned(period, last_age - times)
    mixture = _Mixture.of(outlook, bins, times, last_age, generator(seed))
    tails = Tails.of(level)
    over_periods, settled = mixture.by_period(tails, spares_level, service.fate == "lost")

    def by_row(values: Array) -> Array:
        return _interpolated(values, bins, index, service, span, last_age)

    rows = {"age": service.ages, "counts": service.counts.astype(int)}
    rows["probability"] = np.minimum(by_row(mixture.mean([f.chance for f in mixture.parts])), 1)
    each = by_row(mixture.mean([f.each for f in mixture.parts]))
    order = np.argsort(-(each if settled else rows["probability"]), kind="stable")
    if settled:
        rows["expected"] = rows["probability"] if service.fate == "lost" else each
    else:
        notes.append(note("forecast_medians"))
    if service.fate == "replaced":
        del rows["age"]
    else:
        notes += beyond_the_data(data, min(service.ages.max() + span, last_age))
    if (
        service.fate == "lost"
        and over_periods["cumulative_estimate"][-1] > _WORN * service.counts.sum()
    ):
        notes.append(note("forecast_replacements"))
    if len(mixture.parts) > 1:
        notes.append(note("forecast_cautious_spares"))
    notes += futures.draw_notes(mixture.draws, [*tails, 1 - spares_level])

    variables = {name: ("period", values) for name, values in over_periods.items()}
    variables |= {name: ("rank", values[order]) for name, values in rows.items()}
    coords: dict[str, Any] = {"period": np.arange(1, steps + 1), "time": ("period", times)}
    coords["rank"] = np.arange(1, order.size + 1)
    coords |= {name: ("rank", values[order]) for name, values in labels.items()}
    asked = {"period_length": period, "warranty": warranty, "level": level}
    asked |= {"spares_level": spares_level, "in_service": int(service.counts.sum())}
    return outlook.labelled("forecast", variables, coords, notes, asked)


def _covered(
    data: Sample | Fleet, units: int | None, warranty: float | None
) -> tuple[Service, list[str]]:
    """The units that the forecast is for, and notes that say which those are."""
    new = None if units is None else arguments.single("units", units, arguments.whole)
    if new and isinstance(data, Fleet):
        raise DataError(sentence("forecast_new_fleet"))
    remedy = sentence("forecast_pool" if isinstance(data, Fleet) else "forecast_give_units")
    service, notes = Service.of(data, new).required(remedy), []
    if warranty is not None:
        if service.fate == "replaced":
            raise DataError(sentence("forecast_no_ages"))
        if not (covered := service.ages < warranty).any():
            youngest = service.ages.min()
            raise DataError(sentence("forecast_all_expired", warranty=warranty, youngest=youngest))
        expired, service = service.counts[~covered].sum(), service[covered]
        notes.append(note("forecast_warranty", warranty=warranty))
        notes += [note("forecast_expired", expired=expired)] * bool(expired)
    if service.fate == "replaced" and not (new or isinstance(data, Fleet)):
        notes.append(note("forecast_one_unit"))
    count = service.counts.sum()
    whose = f"{count:,.0f} {'new ' * bool(new)}unit{'s' * int(count != 1)}"
    codes = {"lost": "forecast_lost", "repaired": "forecast_repaired", "replaced": "forecast_rate"}
    return service, [note(codes[service.fate], whose=whose), *notes]


def _labels(data: Sample | Fleet, service: Service, names: Any) -> dict[str, Array]:
    labels = {"unit": np.array(data.names)[service.groups]} if isinstance(data, Fleet) else {}
    if names is None or (labels and service.fate != "lost"):  # a unit is then one row, and named
        return labels
    given, rows = np.asarray(names, dtype=object), data.terms.time.size
    if given.shape != (rows,):
        raise DataError(f"names must hold one identifier for each of the {rows:,} rows of data.")
    # As objects, since one long name would otherwise widen every cell.
    own = np.array([str(name) for name in given[service.rows]], dtype=object)
    if labels and own.tolist() == [str(unit) for unit in labels["unit"]]:
        return labels
    return labels | {"name": own}


def _round_period(
    data: Sample | Fleet, service: Service, steps: int, warranty: float | None
) -> float:
    """1, 2, 3 or 5 times a power of ten: up to reach the end of a warranty, and otherwise down."""
    if warranty:
        reach = warranty - service.ages.min()
    else:
        reach = np.average(service.ages, weights=service.counts) or data.terms.time.mean() or 1.0
    power = int(np.floor(np.log10(step := reach / steps)))
    rounded = floats([f"{digit}e{power}" for digit in (0.5, 1, 2, 3, 5, 10, 20)])
    return float(rounded[rounded >= step][0] if warranty else rounded[rounded <= step][-1])


def _interpolated(
    values: Array, bins: Service, index: Array, service: Service, span: float, last_age: float
) -> Array:
    """A value for each row from those of the bins. Per time at risk it is smooth in age."""
    if np.array_equal(bins.ages[index], service.ages):
        return floats(values[index])
    width = 2 * service.ages.max()
    (place, at_risk), (places, bins_at_risk) = (
        (each.groups + each.ages / width, np.minimum(last_age - each.ages, span))
        for each in (service, bins)
    )
    return floats(np.interp(place, places, values / bins_at_risk) * at_risk)


@dataclass(frozen=True)
class _Mixture:
    """The futures under each family, with the families' weights."""

    parts: list[Futures]
    weights: Array

    @classmethod
    def of(
        cls,
        outlook: Outlook,
        bins: Service,
        times: Array,
        last_age: float,
        rng: np.random.Generator,
    ) -> "_Mixture":
        draws = np.clip(_WORK // (bins.ages.size * times.size), *_DRAWS)
        weights = floats([weight for weight, _ in outlook.families])
        # A family whose own bound may stand needs draws enough to place it.
        sizes = np.ceil(draws * np.maximum(weights, heeded(weights) / 3)).clip(1).astype(int)
        parts = [
            futures.simulate(bins, batches(bins, size, rng), times, size, rng, last_age)
            for (_, batches), size in zip(outlook.families, sizes, strict=True)
        ]
        return cls(parts, weights)

    @property
    def draws(self) -> int:
        return sum(part.log_none.size for part in self.parts)

    @with_limits
    def mean(self, values: Sequence[Array]) -> Array:
        return floats(self.weights[self.weights > 0] @ floats(values)[self.weights > 0])

    @with_limits
    def by_period(
        self, tails: Tails, spares_level: float, bounded: bool
    ) -> tuple[dict[str, Array], bool]:
        """The table, and whether its estimates are means and not medians."""
        sizes = np.array([part.log_none.size for part in self.parts])
        weights = np.repeat(self.weights / sizes, sizes)
        failures = np.concatenate([part.failures for part in self.parts], axis=1)
        expected = np.concatenate([part.expected for part in self.parts], axis=1)
        shares = [tails.below, 0.5, 1 - tails.above, spares_level, 0.25, 0.75]
        (lower, median, upper, *_), (least, middle, most, spares, first, third) = (
            np.quantile(counts, shares, axis=1, weights=weights, method="inverted_cdf")
            for counts in (failures, failures.cumsum(axis=0))
        )
        for part, counts in zip(self.parts, heeded(self.weights), strict=True):
            if counts:
                own = np.quantile(part.failures.cumsum(0), spares_level, 1, method="inverted_cdf")
                spares = np.maximum(spares, own)
        futures.check_size(max(most[-1], spares[-1]))
        terms = np.sort(expected.sum(axis=0) * weights)
        rarest = terms[-int(np.ceil(_RAREST * terms.size)) :].sum()
        settled = bounded or bool(rarest <= _UNSETTLED * terms.sum() < np.inf)
        mean = expected @ weights
        table = {"estimate": mean if settled else floats(median), "lower": lower, "upper": upper}
        table["cumulative_estimate"] = mean.cumsum() if settled else floats(middle)
        table |= {"cumulative_lower": least, "cumulative_upper": most, "spares": spares}
        table |= {"first_quartile": first, "third_quartile": third}
        return table, settled
