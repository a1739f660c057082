"""From the observations of one unit to the sample that its scheme calls for."""

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files import limits
from bayespt.files.reading.messages import option
from bayespt.files.reading.options import Options
from bayespt.notes import sentence
from bayespt.samples import (
    Censored,
    Complete,
    Demands,
    Exposure,
    Intervals,
    Progressive,
    Records,
    Repairs,
    Sample,
    TypeII,
    columns,
)

_KINDS = {"exposure": "exposures", "demands": "demands", "upper": "intervals"}
_KINDS |= {"removed": "units removed", "mode": "modes", "truncation": "truncation"}
# These only choose a layout, or make two samples.
_PLAIN = ("stress_strength", "lifetimes", "inspections", "lots", "readouts", "cumulative_readouts")


def scheme_of(implied: str | None, options: Options) -> str | None:
    """The scheme that makes a particular sample of the times, if there is one."""
    scheme = None if options.scheme in _PLAIN else options.scheme
    return scheme or ("type2" if options.n is not None or options.skipped else implied)


def sample_of(
    arrays: dict[str, Array], scheme: str | None, options: Options
) -> tuple[Sample, Array]:
    """The sample of these observations, and the observation behind each of its rows.

    A `RowError` counts among the observations.
    """
    for name, kind in _KINDS.items():
        if scheme and name in arrays:
            raise DataError(f"The scheme {scheme} needs times, and the file has {kind}.")
    if "failures" in arrays:
        total, name = (Exposure, "exposure") if "exposure" in arrays else (Demands, "demands")
        return total(arrays["failures"].sum(), arrays[name].sum()), np.zeros(1, dtype=int)
    times, counts = arrays["time"], arrays.get("count")
    every = np.arange(times.size)
    entry = arrays["entry"] if np.any(arrays.get("entry", 0)) else None
    if np.isfinite(arrays.get("truncation", np.inf)).any():
        # The sample has a row for each unit's window as well as for the unit.
        window = {"entry": entry, "seen_by": arrays["truncation"]}
        if "upper" in arrays:
            return Intervals(times, arrays["upper"], counts=counts, **window), every.repeat(2)
        failed = arrays.get("failed", np.ones(times.size, dtype=bool))
        return Censored(times, failed, counts=counts, **window), every.repeat(2)
    if "upper" in arrays:
        return Intervals(times, arrays["upper"], counts=counts, entry=entry), every
    if "removed" in arrays:
        return Progressive(times, arrays["removed"]), every

    failed = arrays.get("failed", np.ones(times.size, dtype=bool))
    units = columns.multiplicities(counts, times.size)
    if scheme is None:
        if entry is None and failed[units > 0].all() and units.sum() <= limits.MAX_ROWS:
            rows = every if counts is None else np.repeat(every, units.astype(int))
            return Complete(times[rows]), rows
        return Censored(times, failed, counts=counts, entry=entry), every
    if entry is not None:
        columns.refuse(
            entry > 0, lambda _: f"the scheme {scheme} has no late entry. Leave out the scheme."
        )
    if scheme == "repairs":
        return _repairs(times, failed)
    if scheme == "type2":
        return _type2(times, failed, units, options), np.repeat(every, (units * failed).astype(int))
    columns.refuse(
        ~failed | (units != 1),
        lambda _: "records are single, exact values, and this row is censored or has a count.",
    )
    records = _records(times, scheme)
    return records, pd.Series(every, times).groupby(level=0).min()[records.values].to_numpy()


def _repairs(times: Array, failed: Array) -> tuple[Repairs, Array]:
    """The rows may come in any order, and one that is no repair ends the observation."""
    ends, repairs = np.flatnonzero(~failed), np.flatnonzero(failed)
    repairs = repairs[np.argsort(times[repairs], kind="stable")]
    if ends.size > 1:
        problem = f"another row already ends this observation, at {times[ends[0]]:.10g}."
        raise columns.RowError(int(ends[1]), f"{problem} Give each unit a name of its own.")
    try:
        made = Repairs(times[repairs], times[ends[0]] if ends.size else None)
    except columns.RowError as error:
        raise columns.RowError(int(repairs[error.index]), error.problem) from None
    return made, np.append(repairs, ends)


def _records(values: Array, scheme: str) -> Records:
    kind = "lower" if scheme.startswith("lower") else "upper"
    if scheme.endswith("series"):
        return Records.from_series(values, kind)
    wrong = np.diff(values) * (1 if kind == "upper" else -1) <= 0
    if wrong.any():
        row = int(np.argmax(wrong)) + 1
        other = "records" if kind == "lower" else "lower_records"
        advice = sentence(
            "records_out_of_order",
            value=values[row],
            beat="exceed" if kind == "upper" else "fall below",
            before=values[row - 1],
            give=option("scheme", scheme.replace("records", "series")),
        )
        if wrong.all() and np.diff(values).all():
            advice += f" For records that run the other way, give {option('scheme', other)}."
        raise columns.RowError(row, advice)
    return Records(values, kind)


def _type2(times: Array, failed: Array, units: Array, options: Options) -> TypeII:
    seen, working = failed & (units > 0), ~failed & (units > 0)
    if not seen.any():
        raise DataError(
            "A Type II test stops at a failure, and there is none. Leave out the scheme."
        )
    last = times[seen].max()
    columns.refuse(
        working & (times != last),
        lambda i: (
            f"a unit was last seen working at {times[i]:.10g}, but a Type II test stops at its "
            f"last failure, {last:.10g}. Leave out the scheme, and n, to read it as censored."
        ),
    )
    on_test = int(units.sum()) + options.skipped
    if options.n is None and not working.any() and not options.skipped:
        raise DataError(f"Say how many units went on test, with {option('n')}.")
    if working.any() and options.n not in (None, on_test):
        raise DataError(f"n is {options.n}, but the file has {on_test:,} units. Leave n out.")
    limits.check("failures", int(units[seen].sum()), limits.MAX_ROWS, "Leave out the scheme.")
    failures = np.repeat(times[seen], units[seen].astype(int))
    return TypeII(failures, options.n or on_test, skipped=options.skipped)
