"""The ages that a curve spans, and R(t) over them by the quickest route that keeps its level."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from bayespt.analyses.estimation import estimate
from bayespt.arrays import Array, floats
from bayespt.errors import NoEstimateError
from bayespt.families import LifeFamily, as_averaged, as_family
from bayespt.targets import Reliability, Target

Answer: TypeAlias = tuple[Target, xr.Dataset]
"""A target, and its estimates."""

POINTWISE = "The band is two-sided, and holds at each age on its own."
BASES = {"median": "Bayes, reference prior", "mle": "maximum likelihood"}
"""How a band from the data alone was made, by its row."""

_ROUND = (1, 2, 2.5, 5)
_MOST_AGES = 4
_POINTS = 14
"""On each of a linear and a logarithmic axis."""
_MARGIN = 1.15


def members(family: Any) -> list[Any]:
    """The families of an average, or the one that was named."""
    return [family] if (average := as_averaged(family)) is None else list(average.members)


def oldest(data: Any) -> float:
    """The greatest age seen, or twice a typical life if only the exposure is known."""
    if data.exponential_only:
        return float(2 * data.terms.time.sum() / max(data.n_failed, 1))
    return float(data.terms.ends.max())


def youngest(data: Any) -> float:
    """The age by which the first failure had happened, or 0 if there is none."""
    ages = data.terms.ends[data.terms.failed]
    return float(ages.min()) if ages.size else 0.0


def round_ages(data: Any) -> Array:
    """A few round ages between the first failure and the oldest unit.

    >>> import bayespt as bp
    >>> round_ages(bp.Complete([230, 2050])).tolist()
    [500.0, 1000.0, 1500.0, 2000.0]
    """
    last = oldest(data)
    third = (last - youngest(data) or last) / 3
    power = int(np.floor(np.log10(third)))
    step = max(s for lead in _ROUND if (s := float(f"{lead}e{power}")) <= third * (1 + 1e-9))
    count = int(last / step * (1 + 1e-9))
    return floats(
        [float(f"{step * n:.12g}") for n in range(count - _MOST_AGES + 1, count + 1) if n]
    )


def start(family: LifeFamily) -> float:
    """The age before which the family is known to allow no failure."""
    free = any(parameter.threshold for parameter in family.free_parameters)
    return 0.0 if free else max(float(family.start), 0.0)


def even(family: LifeFamily, last: float, count: int) -> Array:
    """Ages for a linear axis, a little closer where curves bend most."""
    first = start(family)
    return floats(first + (last - first) * np.linspace(0.02, 1, count) ** 1.5)


def band(data: Any, family: Any, times: Array, row: str = "median", **options: Any) -> xr.Dataset:
    """One row of estimates of R at these times.

    With a prior among the `options` it is that `row` of the posterior. Without one it is the
    confidence band where every parameter but θ is known, and otherwise that of the reference prior,
    which is exact when a failure stops the test and needs no bootstrap when the clock does.
    """

    def rows(**chosen: Any) -> xr.Dataset:
        return estimate(data, family, Reliability(times), cautions=False, **options | chosen)

    if as_averaged(family):
        return rows()
    if options.get("prior") is not None or options.get("shape_priors"):
        return rows(estimators=row)
    if as_family(family).free and data.n_failed:
        try:
            return rows(prior="reference", estimators="median")
        except NoEstimateError:
            pass
    return rows(estimators="mle")


@dataclass(frozen=True)
class Mark:
    """An answer on a plot of R against age: rows of its estimate, lower end and upper end.

    A target that is no point on the curve, such as the mean, has only its ages.
    """

    label: str
    times: Array
    reliabilities: Array | None

    @property
    def ages(self) -> list[float]:
        """What the axis has to reach: the estimates, or the bounds where there are none."""
        ages = np.where(np.isnan(self.times[0]), self.times[1], self.times[0])
        return [float(age) for age in ages if 0 < age < np.inf]


def mark_of(answer: Answer | None) -> Mark | None:
    """The mark of an answer's first row, or None for a target that is tied to no age."""
    if answer is None:
        return None
    target, row = answer[0], answer[1].isel(estimator=0, missing_dims="ignore")
    ends = np.stack([row[name].values.ravel() for name in ("estimate", "lower", "upper")])
    ends[0, ends[0] == target.ceiling] = np.nan  # the limit without a failure
    given = {name: np.broadcast_to(np.ravel(v), ends.shape) for name, v in target.arguments.items()}
    if "q" in given:
        return Mark(target.label, ends, 1 - given["q"])
    if "t" in given:
        return Mark(target.label, given["t"], ends if target.ceiling == 1 else None)
    return None if given else Mark(target.label, ends, None)


@dataclass(frozen=True)
class Curves:
    """The bands of one sample, at ages that serve both of its plots, and the answer to mark."""

    sample: Any
    family: Any
    priors: dict[str, Any]
    answer: Answer | None
    options: dict[str, Any]
    """The other arguments of `band`."""

    @property
    def informed(self) -> bool:
        return any(prior is not None for prior in self.priors.values())

    @cached_property
    def _times(self) -> Array:
        family, mark = as_family(members(self.family)[0]), mark_of(self.answer)
        ages = [] if mark is None else mark.ages
        begin, last = start(family), _MARGIN * max([oldest(self.sample), *ages])
        times = even(family, last, _POINTS)
        early = (age for age in (youngest(self.sample), *ages) if age > begin)
        first = min(early, default=times[0])
        return np.union1d(
            times, begin + np.geomspace((first - begin) / 2, last - begin, _POINTS)[:-1]
        )

    @cached_property
    def band(self) -> xr.Dataset:
        """R(t) from all that is known."""
        return band(self.sample, self.family, self._times, **self.priors, **self.options)

    @cached_property
    def alone(self) -> xr.Dataset | None:
        """R(t) from the data alone, if they suffice."""
        try:
            return (replace(self, priors={}) if self.informed else self).band
        except NoEstimateError:
            return None
