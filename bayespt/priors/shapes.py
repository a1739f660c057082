"""Priors on the parameters other than θ: the user's own, or weak defaults."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.errors import DataError
from bayespt.families import LifeFamily, Parameter
from bayespt.notes import note
from bayespt.samples import Data, Terms, groups_of

_TYPICAL_SHAPE = 1.5


class _LogFlat:
    """The improper prior that is level in a parameter's log, in the form of a SciPy one."""

    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    def logpdf(self, x: Array) -> Array:
        return floats(-np.log(x))

    def sf(self, x: Values) -> Array:
        """1, like `isf`: searches then start from the value 1."""
        return np.ones(np.shape(x))

    isf = sf


LOG_FLAT = _LogFlat()


@dataclass(frozen=True)
class Reciprocal:
    """The prior of 1/x that follows from a frozen SciPy prior of x, cut off at 0."""

    prior: Any

    @with_limits
    def support(self) -> tuple[float, float]:
        low, high = 1 / np.maximum(self.prior.support(), 0.0)[::-1]
        return low, high

    def logpdf(self, x: Array) -> Array:
        return floats(self.prior.logpdf(1 / x) - 2 * np.log(x) - self.prior.logsf(0))

    @with_limits
    def sf(self, x: Values) -> Array:
        return floats(1 - self.prior.sf(1 / floats(x)) / self.prior.sf(0))

    @with_limits
    def isf(self, q: Values) -> Array:
        return floats(1 / np.maximum(self.prior.isf((1 - q) * self.prior.sf(0)), 0.0))


def carried(given: Mapping[str, Any], source: LifeFamily, family: LifeFamily) -> dict[str, Any]:
    """The priors of one family of an average as those of another, with the same prior on s."""
    if not given or family is source:
        return dict(given)
    if not (source.spread_power and family.spread_power):
        raise DataError(
            f"The {source.name} and the {family.name} family have no parameter in common, so one "
            "prior on the shape cannot serve both. Leave it out, or average other families."
        )
    (prior,) = given.values()
    same = source.spread_power == family.spread_power
    return {family.free[0]: prior if same else Reciprocal(prior)}


def _terms(data: Data) -> Terms:
    parts = [group.terms for group in groups_of(data).values()]
    return Terms.join(parts) if parts[1:] else parts[0]


def reference_time(data: Data) -> float:
    """A time amid the data: the geometric mean of the failure times, if there are any."""
    terms = _terms(data)
    for times in (terms.ends[terms.failed], terms.time):
        if (times > 0).any():
            return float(np.exp(np.log(times[times > 0]).mean()))
    return 1.0


def latest_threshold(data: Data) -> float:
    """The first failure, which a threshold cannot exceed; inf if nothing has failed."""
    terms = _terms(data)
    return float(terms.ends[terms.failed].min(initial=np.inf))


def default(parameter: Parameter, family: LifeFamily, time: float, latest: float) -> Any:
    """The weak prior of a parameter, for data around `time` whose first failure is at `latest`.

    A pure number is lognormal with median 1.5, and within 0.2 to 11 with probability 0.95. A sigma
    is 1 over that. A time or a rate is lognormal about the data's own, within a factor of 50. A
    threshold is uniform.
    """
    if parameter.threshold:
        if latest == 0:
            raise DataError(f"A failure at 0 leaves no room for a {parameter.name}. Set it to 0.")
        return stats.uniform(0, latest if np.isfinite(latest) else time)
    if parameter.raised_to in family.values:
        return stats.lognorm(2, scale=time ** family[parameter.raised_to])
    if parameter.raised_to:
        # Its unit depends on another unknown, so the prior has to span that one's range too.
        return stats.lognorm(2 + 3 * abs(np.log(time)), scale=time**_TYPICAL_SHAPE)
    if parameter.time_power:
        return stats.lognorm(2, scale=time**parameter.time_power)
    return _pure_number(_TYPICAL_SHAPE ** -(family.spread_power or -1))


@cache
def _pure_number(median: float) -> Any:
    """Freezing a distribution costs as much as a small posterior, so this one is shared."""
    return stats.lognorm(1, scale=median)


def checked(family: LifeFamily, given: Any) -> dict[str, Any]:
    """The user's priors, each for a free parameter and with mass on positive values."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise DataError(
            'shape_priors maps a parameter to its prior, as in {"shape": scipy.stats.gamma(2)}.'
        )
    for name, prior in given.items():
        if name not in family.free:
            raise DataError(
                f"shape_priors names {name!r}, which is not free in the {family} family. "
                f"Its free parameters are: {', '.join(family.free) or 'none'}."
            )
        if not hasattr(getattr(prior, "dist", None), "pdf"):
            raise DataError(
                f"The prior of {name} must be a frozen continuous SciPy distribution, such as "
                f"scipy.stats.gamma(2, scale=0.5), not {prior!r}."
            )
        if np.ndim(prior.support()[1]) or not prior.support()[1] > 0:
            raise DataError(
                f"The prior of {name} must have valid single parameters, and allow positive values."
            )
    return dict(given)


def resolve(data: Data, family: LifeFamily, given: Any = None) -> dict[str, Any]:
    """A frozen SciPy distribution for each free parameter. It is cut off at 0 when it is used."""
    own = dict(given or {})
    missing = [p for p in family.free_parameters if p.name not in own]
    if missing:
        time, latest = reference_time(data), latest_threshold(data)
        own |= {p.name: default(p, family, time, latest) for p in missing}
    return {name: own[name] for name in family.free}


def by_group(given: Any, families: Mapping[str, LifeFamily]) -> list[dict[str, Any]]:
    """The priors of groups with separate families: "shape_stress" for one, or "shape" for all."""
    if not isinstance(given, Mapping):
        return [checked(family, given) for family in families.values()]
    known = {f"{n}{end}" for g, f in families.items() for n in f.free for end in ("", f"_{g}")}
    if unknown := [name for name in given if name not in known]:
        raise DataError(
            f"shape_priors names {unknown[0]!r}, which is free in none of the families. "
            f"It can name: {', '.join(sorted(known)) or 'nothing'}."
        )
    return [
        checked(f, {n: given[k] for n in f.free for k in (n, f"{n}_{group}") if k in given})
        for group, f in families.items()
    ]


def notes(priors: Mapping[str, Any], given: Any) -> list[str]:
    """A sentence for each prior that the user did not choose."""
    return [
        note("default_shape_prior", name=name, low=low, high=high)
        for name, prior in priors.items()
        if name not in (given or {}) and prior is not LOG_FLAT
        for low, high in [prior.ppf([0.025, 0.975])]
    ]
