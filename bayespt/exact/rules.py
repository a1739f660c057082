"""The rules by which a guess changes a base, and the names `<rule>_<base>`."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, Values, floats
from bayespt.errors import DataError
from bayespt.exact import guard, moments
from bayespt.exact.bases import BASES
from bayespt.exact.stages import STAGED
from bayespt.exact.trial import ExactTrial, Trial, exact_trial

Weights: TypeAlias = Sequence[tuple[Values, Values]]
_Function = TypeVar("_Function", bound=Callable[[Any], Array])


@dataclass(frozen=True)
class Rule:
    """A vectorised estimate, and the totals at which it jumps or bends."""

    apply: Callable[[Trial], Array]
    breaks: Callable[[ExactTrial], Sequence[Array]]
    weights: Callable[[ExactTrial], Weights | None] = lambda trial: None
    """The weights on the guess and the base in each stretch of totals, if they are constant."""
    smooth: bool = True
    """Whether `breaks` lists every jump and bend. If not, the quadrature hunts for the rest."""
    built_in: bool = True
    """A built-in rule gives the same answer whether it works on R or on 1 - R."""
    share: Callable[[Trial], Array] | None = None
    """The weight on the guess, if it depends on total/guessed θ alone and has one bend."""


def pretest(trial: Trial) -> Array:
    """The guess if the test accepts it, and otherwise the base."""
    return np.where(trial.accepted, trial.guess, trial.estimate)


def blend(trial: Trial) -> Array:
    """A weighted mean of the guess and the base if the test accepts, and otherwise the base."""
    return np.where(trial.accepted, _towards(trial, trial.settings.weight), trial.estimate)


def reversed_pretest(trial: Trial) -> Array:
    """The base if the test accepts the guess, and otherwise the refuted guess."""
    return np.where(trial.accepted, trial.estimate, trial.guess)


def pvalue(trial: Trial) -> Array:
    """A weighted mean of the guess and the base, with the p-value as the weight of the guess."""
    return _towards(trial, trial.p_value)


def _towards(trial: Trial, weight: Array) -> Array:
    return floats(weight * trial.guess + np.where(weight < 1, (1 - weight) * trial.estimate, 0.0))


def _acceptance(trial: ExactTrial) -> Sequence[Array]:
    return trial.acceptance


def _median(trial: ExactTrial) -> Sequence[Array]:
    return [trial.guessed_theta * trial.statistic.pivot.ppf(0.5)]


def _blend_weights(trial: ExactTrial) -> Weights:
    return (0, 1), (trial.settings.weight, 1 - trial.settings.weight), (0, 1)


NO_RULE = Rule(lambda trial: trial.estimate, lambda trial: (), lambda trial: [(0, 1)])
RULES: dict[str, Rule] = {
    "pretest": Rule(pretest, _acceptance, lambda trial: [(0, 1), (1, 0), (0, 1)]),
    "blend": Rule(blend, _acceptance, _blend_weights),
    "reversed": Rule(reversed_pretest, _acceptance, lambda trial: [(1, 0), (0, 1), (1, 0)]),
    "pvalue": Rule(pvalue, _median, share=lambda trial: trial.p_value),
    "shrink": Rule(moments.shrink, moments.shrink_breaks, smooth=False),
    "guarded": Rule(guard.guarded, guard.breaks, guard.weights),
}


def register_rule(
    name: str, *, breaks: Callable[[ExactTrial], Sequence[Array]] | None = None
) -> Callable[[_Function], _Function]:
    """A decorator that makes a function available as the estimators `<name>_<base>`.

    The function takes a trial and returns the estimate, elementwise with NumPy. A trial has the
    arrays `estimate`, `guess`, `p_value` and `accepted`, and the user's `settings`. With a
    sufficient statistic it also has `statistic`, `guessed_theta` and `acceptance`.

    The exact risk always splits its integral where the test changes its verdict and where the
    p-value peaks, and searches for other jumps. `breaks` takes a trial and lists the totals at
    which they lie, which is quicker, and is needed if two are so close that the search could
    step over both.

    >>> import bayespt as bp
    >>> @bp.register_rule("halfway")
    ... def halfway(trial):
    ...     return (trial.guess + trial.estimate) / 2
    >>> round(bp.risk(bp.Power(1), "halfway_mle", events=7).efficiency.item(), 6)
    4.0
    """
    if not (isinstance(name, str) and name.isidentifier()):
        raise DataError(
            f'A rule needs a plain name, as in @bp.register_rule("mine"), not {name!r}.'
        )
    if name in (*BASES, "two_stage") or (name in RULES and RULES[name].built_in):
        raise DataError(f"{name!r} is built in. Choose another name for the rule.")

    def all_breaks(trial: ExactTrial) -> Sequence[Array]:
        return [*trial.acceptance, *_median(trial), *(breaks(trial) if breaks else ())]

    def register(function: _Function) -> _Function:
        def apply(trial: Trial) -> Array:
            try:
                return floats(function(trial))
            except AttributeError as error:
                if error.obj is trial and error.name in {
                    *dir(ExactTrial),
                    *ExactTrial.__match_args__,
                }:
                    exact_trial(trial)
                raise

        RULES[name] = Rule(apply, all_breaks, smooth=False, built_in=False)
        return function

    return register


def split_name(name: str, bases: Collection[str]) -> tuple[str | None, str]:
    """The rule, if there is one, and the base in an estimator's name."""
    if not isinstance(name, str):
        raise DataError(f'An estimator is a name such as "mle" or "pretest_mle", not {name!r}.')
    if name in STAGED:
        return None, name
    if name in RULES:
        raise DataError(f'{name!r} is a rule, which needs a base, as in "{name}_mle".')
    rule, _, base = name.rpartition("_")
    return arguments.choice("rule", rule, RULES) if rule else None, arguments.choice(
        "base estimator", base, bases
    )
