"""The arguments that the grid functions share, and the trial that they describe."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.grids.layout import BLOCK, Check, is_lazy
from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.errors import DataError
from bayespt.exact import bases
from bayespt.exact.bases import BASES, Settings
from bayespt.exact.conjugate import Doubted
from bayespt.exact.guard import has_floor
from bayespt.exact.quantities import EXACT_RISK, quantity_of
from bayespt.exact.risk.designs import INNER_NODES, cost_of, design_of, two_dimensional
from bayespt.exact.risk.estimators import BaseRisk
from bayespt.exact.risk.quadrature import TOLERANCE, Moments
from bayespt.exact.rules import NO_RULE, RULES, Rule, split_name
from bayespt.exact.stages import STAGED, pooled_mle
from bayespt.exact.statistic import PairTotals, Statistic, Totals
from bayespt.exact.trial import ExactTrial
from bayespt.families import LifeFamily, as_family, proportional
from bayespt.notes import note, sentence
from bayespt.priors import InvertedGamma, Prior, Robust
from bayespt.results import attributes
from bayespt.samples import per_side
from bayespt.targets import StressStrength, Target, as_target


def _ratio(name: str, values: Any) -> Array:
    meaning = "a positive number, from 1e-50 to 1e50"
    return arguments.require(name, values, lambda x: (x >= 1e-50) & (x <= 1e50), meaning)


_CHECKS: dict[str, Check] = {
    "ratio": _ratio,
    "events": arguments.whole,
    "stress_events": arguments.whole,
    "second_events": arguments.whole,
    "alpha": arguments.probability,
    "level": arguments.probability,
    "min_efficiency": arguments.probability,
    "weight": arguments.proportion,
}
_OPTIONAL = ("stress_events", "second_events", "stress_theta", "scale", "guess")
_USABLE = 1e-6


@dataclass(frozen=True)
class Estimator:
    """A parsed name. A user's rule travels with it, since a Dask worker has not registered it."""

    name: str
    rule_name: str | None
    base: str
    own_rule: Rule | None

    @classmethod
    def named(cls, name: str) -> Self:
        rule, base = split_name(name, BASES)
        if name in STAGED:
            return cls(name, None, "mle", None)
        own = RULES[rule] if rule is not None and not RULES[rule].built_in else None
        return cls(name, rule, base, own)

    @classmethod
    def listed(cls, names: str | Iterable[str]) -> tuple[Self, ...]:
        if isinstance(names, str) or not isinstance(names, Iterable):
            return (cls.named(names),)
        parsed = {each.name: each for each in map(cls.named, names)}
        if not parsed:
            raise DataError('estimators is empty. Name at least one, such as "pretest_mle".')
        return tuple(parsed.values())

    @property
    def staged(self) -> bool:
        return self.name in STAGED

    def single_stage(self) -> Self:
        """The estimator, for a function that has no figures for two stages."""
        if self.staged:
            raise DataError(sentence("stages_only_risk", name=self.name))
        return self

    @property
    def rule(self) -> Rule:
        return self.own_rule or (NO_RULE if self.rule_name is None else RULES[self.rule_name])


@dataclass(frozen=True)
class Setting:
    """A target in a family. It turns one block of a grid's arguments into a trial."""

    target: Target
    """Without its arguments, which come from the grid."""
    family: LifeFamily
    anchors: dict[str, float]
    """What turns each prior's mu into a scale of θ, by the prefix of its arguments."""
    nu_name: str
    described: dict[str, Any]

    @classmethod
    def of(
        cls,
        target: Any,
        family: Any,
        *,
        prior: Any = None,
        nu: Any = None,
        true_prior: Any = None,
        **values: Any,
    ) -> tuple[Self, dict[str, tuple[Any, Check]]]:
        """The setting, and the arguments of its grid with their checks."""
        target, family = as_target(target), proportional(as_family(family), *EXACT_RISK)
        pair = isinstance(target, StressStrength)
        if pair and values.get("stress_events") is None:
            raise DataError(sentence("needs_stress_events"))
        if not pair and values.get("stress_events") is not None:
            raise DataError(sentence("stray_stress_events", label=target.label))
        if not pair:
            values.pop("stress_theta", None)
        checks = {**_CHECKS, "guess": target.check}
        given = {
            name: (value, checks.get(name, arguments.positive))
            for name, value in values.items()
            if value is not None or name not in _OPTIONAL
        }
        given |= {name: (value, _as_it_is) for name, value in target.arguments.items()}
        anchors = {}
        own = "" if true_prior is None else "assumed_"
        for prefix, one in (_sides("", true_prior, pair) | _sides(own, prior, pair)).items():
            if isinstance(one, Robust):
                given[f"{prefix}doubt"], one = (one.doubt, _as_it_is), one.prior
            anchors[prefix] = float(InvertedGamma(mu=1, nu=1, at=one.at).scale(family))
            given |= {f"{prefix}mu": (one.mu, _as_it_is), f"{prefix}nu": (one.nu, _as_it_is)}
        nu_name = "eb_nu" if "nu" in given else "nu"
        if nu is not None:
            given[nu_name] = (nu, lambda _, value: arguments.positive("nu", value))
        described = {"target": target.label, "family": str(family)}
        blank = target.given(**dict.fromkeys(target.arguments))
        return cls(blank, family, anchors, nu_name, described), given

    def attrs(self, kind: str, notes: Iterable[str], **more: Any) -> dict[str, Any]:
        return attributes(kind, notes, **self.described, **more)

    def prior(self, cells: Mapping[str, Array], prefix: str = "") -> Statistic | None:
        """A prior as the data that it is worth."""

        def side(name: str) -> Totals:
            nu, mu = cells[f"{name}nu"], cells[f"{name}mu"] * self.anchors[name]
            doubt = cells.get(f"{name}doubt")
            return Totals(nu, mu) if doubt is None else Doubted(nu, mu, doubt=doubt)

        sides = [side(name) for name in (prefix, f"{prefix}stress_") if name in self.anchors]
        if not sides:
            return None
        return PairTotals(sides[0], sides[-1]) if "stress_events" in cells else sides[0]

    def trial(self, cells: Mapping[str, Array], base: str) -> ExactTrial:
        """The design of a block of cells, whose guess is `guess`, or `ratio` times `theta`."""
        target = self.target.given(**{name: cells[name] for name in self.target.arguments})
        quantity = quantity_of(target, self.family)
        chosen = {n: cells[n] for n in ("alpha", "weight", "min_efficiency", "scale") if n in cells}
        prior = self.prior(cells, "assumed_") or self.prior(cells)
        if prior is None and BASES[base] in bases.WITH_PRIOR:
            raise DataError(sentence("no_prior"))
        settings = Settings(prior=prior, nu=cells.get(self.nu_name), **chosen)
        guessed: Values = floats(cells.get("theta", 1.0) * cells.get("ratio", 1.0))
        if "guess" in cells:
            guessed = quantity.theta(cells["guess"])
            if not np.all(np.isfinite(guessed) & (guessed > 0)):
                raise DataError(
                    f"guess is not a value that {self.described['target']} can take in the "
                    f"{self.family} family. Check it, and its unit."
                )
        design = design_of(cells["events"], cells.get("stress_events"))
        return ExactTrial(
            design, quantity, BASES[base], guessed, quantity.value(guessed), settings, BaseRisk()
        )

    @with_limits
    def block(
        self, given: Mapping[str, tuple[Any, Check]], estimators: Iterable[Estimator], work: int = 1
    ) -> int:
        """How many cells to take at once, so that slow ones still show progress."""
        if is_lazy(given):
            return max(BLOCK // work, 1)
        cells = {name: floats(0.5) for name in given if name != "guess"}
        cells |= {name: floats(given[name][0]).flat[0] for name in self.target.arguments}
        cost = 1.0
        for each in estimators:
            trial = self.trial(cells, each.base)
            slow = 1 if each.rule.weights(trial) else 4 if each.rule.smooth else 32
            if each.staged:
                slow = 8 if STAGED[each.name].continued is pooled_mle else 2 * INNER_NODES
            cost = max(cost, slow * cost_of(trial) * (100 if two_dimensional(trial) else 1))
        return max(int(BLOCK / (cost * work)), 1)


def _as_it_is(name: str, values: Any) -> Array:
    """For the arguments of a target or a prior, which its constructor has checked."""
    return floats(values)


def _sides(prefix: str, prior: Any, pair: bool) -> dict[str, InvertedGamma | Robust]:
    if prior is None:
        return {}
    sides = per_side("prior", prior) if pair and not isinstance(prior, Prior) else (prior,)
    for one in sides:
        if not isinstance(one, InvertedGamma | Robust):
            raise DataError(f"prior must be a bp.InvertedGamma(mu=..., nu=...), not {one!r}.")
    return dict(zip((prefix, f"{prefix}stress_"), sides, strict=False))


def without_unused(
    result: xr.Dataset, rules: Collection[str | None], base_names: Collection[str]
) -> xr.Dataset:
    """The result without the scalar settings that none of these rules and bases reads."""
    if any(rule is not None and not RULES[rule].built_in for rule in rules):
        return result
    readers = {
        "alpha": {"pretest", "blend", "reversed", "scaled", *STAGED},
        "weight": {"blend", *STAGED},
        "min_efficiency": {"guarded"},
        "stress_theta": {"bayes", "median"},
    }
    unused = [name for name, names in readers.items() if names.isdisjoint({*rules, *base_names})]
    return result.drop_vars([n for n in unused if n in result.coords and result[n].ndim == 0])


def vetted(
    name: str, moments: Moments, cells: Mapping[str, Array], caveats: Counter[str]
) -> tuple[Array, Array]:
    """The two moments, with NaN where they cannot be trusted. Each such cell is counted."""
    first, second, error = moments
    missing = np.isnan(second) | np.isnan(first)
    lost = ~missing & ~(error < _USABLE)
    flags = {
        note("risk_undefined", name=name): missing,
        note("risk_uncomputed", name=name): lost,
        note("risk_six_digits", name=name): (~missing & ~lost & (error > TOLERANCE)),
    }
    for text, flag in flags.items():
        count(text, flag, cells, caveats)
    return where(missing | lost, np.nan, first), where(missing | lost, np.nan, second)


def note_floor(
    estimator: Estimator, trial: ExactTrial, cells: Mapping[str, Array], caveats: Counter[str]
) -> None:
    """Count the cells in which the guarded rule does not promise its `min_efficiency`."""
    if estimator.rule_name == "guarded" and not has_floor(trial):
        count(note("no_floor"), np.array(True), cells, caveats)


def count(text: str, flag: Array, cells: Mapping[str, Array], caveats: Counter[str]) -> None:
    """Count the flagged cells of a block under a caveat."""
    shape = np.broadcast_shapes(*(values.shape for values in cells.values()))
    caveats[text] += int(np.count_nonzero(flag)) * int(np.prod(shape)) // np.size(flag)
