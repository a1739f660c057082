"""What to lead with when the family or the target was left unsaid."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from bayespt.errors import DataError, NoEstimateError
from bayespt.families import as_averaged
from bayespt.notes import note, sentence
from bayespt.report.findings import B10, Findings, Origin, observed
from bayespt.report.kinds import kind_of
from bayespt.targets import Power, Target

_OF_ONE_FAMILY = {"estimators": None, "nu": None, "scale": None, "test": "auto"}
"""Options that an average has no use for, with the values that leave them out."""


def first_answer(
    data: Any, family: Any, target: Target | None, options: Callable[[Any], Any], origin: Origin
) -> Findings:
    """The findings that people are shown, with those that programs rely on as their `plain`.

    With no family the answer is averaged over families, and with no target it is an overview,
    unless the kind of data or an option needs a constant rate or θ. `options` gives the keywords
    of `estimate` in a family, on which a prior made from a range depends.
    """
    kind = kind_of(data := observed(data))
    named, family = family is not None, kind.default_family if family is None else family
    given = options(family)
    theta = isinstance(target, Power) or getattr(given.get("prior"), "at", 1.0) is None
    one_family = theta or any(given.get(n, v) != v for n, v in _OF_ONE_FAMILY.items())
    if one_family and not named and as_averaged(family):
        given = options(family := "weibull")
    average = not named and not one_family and kind.averages(data)
    overview = target is None and not one_family and given.get("guess") is None
    overview = overview and kind.has_overview(data)
    if as_averaged(family):
        found = Findings.of(data, family, B10 if overview else target, origin, **given)
        return replace(found, overview=overview)
    if average and (overview or target is not None):
        plain = Findings.of(data, family, target, origin, **given | {"shape_priors": None})
        family = "auto"
    else:
        if not named and given.get("shape_priors") and family == "exponential":
            raise DataError(sentence("constant_rate_has_no_shape"))
        plain = Findings.of(data, family, target, origin, **given)
        # At a constant rate θ is the mean life, and needs no stand-in.
        if not overview or plain.result.attrs["family"] == "exponential":
            return plain
    try:
        given = options(family) | {"interval": "equal_tail"}
        given |= {"prior": None} if plain.prior_unused else {}
        found = Findings.of(data, family, target or B10, origin, **given)
    except (DataError, NoEstimateError) as error:
        if not as_averaged(family):
            return plain
        if given.get("shape_priors"):
            raise
        return plain.noting(note("not_averaged", error=error))
    found = replace(found, overview=overview, plain=plain).noting(*plain.prior_unused)
    return found.noting(note("which_is_which")) if found.averaged else found
