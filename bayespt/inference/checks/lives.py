"""Any sample as units, each known to have its lifetime in one range, given a wider one."""

from dataclasses import dataclass, fields

import numpy as np

from bayespt.arrays import Array, Values
from bayespt.errors import NoEstimateError
from bayespt.notes import note
from bayespt.samples import Fleet, Pooled, Sample, Terms, parts_of


@dataclass(frozen=True)
class Lives:
    """Rows of one kind along a last axis: `count` lifetimes from `lower` to `upper`.

    They were seen only because they lie between `floor` and `ceiling`: a late entry is a floor,
    and so is the upper record before this one. The age by which a truncated unit had to fail is a
    ceiling. None stands for the end of the support.
    """

    count: Array
    lower: Array | None
    upper: Array | None
    floor: Array | None = None
    ceiling: Array | None = None
    exact: bool = False

    def __getitem__(self, index: Values) -> "Lives":
        columns = (getattr(self, field.name) for field in fields(self))
        return Lives(*(c[..., index] if isinstance(c, np.ndarray) else c for c in columns))  # type: ignore[arg-type]


def units_of(terms: Terms) -> list[Lives]:
    """The exact failures, the working units, and the failures before or between inspections."""
    time, entry = terms.time, terms.entry if terms.entry.any() else None
    floor, ceiling = entry, None
    # A negative weight says where the next row had to lie: beyond a record, or within a window.
    if (beaten := (terms.above < 0) | (terms.between < 0)).any():
        floor = np.maximum(np.roll(np.where(beaten, time, 0.0), 1, axis=-1), terms.entry)
    if (beaten := (terms.below < 0) | (terms.between < 0)).any():
        ceiling = np.roll(np.where(beaten, terms.ends, np.inf), 1, axis=-1)
    kinds = (
        Lives(terms.exact, time, time, floor, ceiling, exact=True),
        Lives(np.maximum(terms.above, 0), time, None, floor),
        Lives(np.maximum(terms.below, 0), None, time, None, ceiling),
        Lives(np.maximum(terms.between, 0), time, terms.upper, floor, ceiling),
    )
    used = (np.any(kind.count != 0, axis=tuple(range(time.ndim - 1))) for kind in kinds)
    return [
        kind if rows.all() else kind[np.flatnonzero(rows)]
        for kind, rows in zip(kinds, used, strict=True)
        if rows.any()
    ]


def with_ages(data: Sample | Fleet) -> tuple[Sample, list[str]]:
    """The part of the data that can show whether a family fits, and a note if it is not all."""
    if data.on_demand:
        raise NoEstimateError("Demands have no ages, so there is no family of lifetimes to check.")
    if isinstance(data, Fleet):
        raise NoEstimateError(
            "Each unit of a fleet has its own θ, so there is no one law to check. Check a unit on "
            "its own (fleet[name]), or bp.Pooled(fleet.units.values()) if they share one θ."
        )
    parts = parts_of(data)
    aged = [part for part in parts if not part.exponential_only]
    if not aged:
        raise NoEstimateError(
            "Failures and exposure do not give the ages at failure, so they cannot show whether "
            "a family fits. Give the lifetimes."
        )
    sample = data if len(aged) == len(parts) else Pooled(aged)
    if sample.n_failed < 2:
        raise NoEstimateError(
            "Fewer than two failures cannot show whether a family fits. Choose the family from "
            "how such units are known to fail."
        )
    left_out = note("exposures_left_out")
    return sample, [left_out] * (sample is not data)
