"""Our likelihoods as observed variables of any PyMC model."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayespt import arguments
from bayespt.arrays import NUMPY, Array, Namespace, Values
from bayespt.errors import DataError
from bayespt.families import FamilyLike, Law, LifeFamily, as_family
from bayespt.likelihood import check_support
from bayespt.ppl.observations import Observations
from bayespt.ppl.pointwise import contributions
from bayespt.ppl.tensors import PYTENSOR, plain, symbolic, tensor
from bayespt.samples import Fleet, Pair, Sample, as_data


def observe(
    name: str,
    data: Sample | Fleet,
    family: FamilyLike = "exponential",
    *,
    theta: Values = None,
    log_theta: Values = None,
    **parameters: Values,
) -> Any:
    """Add the likelihood of `data` to the current `pm.Model`, as an observed variable.

    Give `theta` or `log_theta`, and each parameter that the family leaves free. Each may be a
    number or a PyMC variable: one for all, one for each unit of a Fleet, or, where the rows are
    independent (Complete, Censored, Intervals, Exposure), one for each row. Prefer `log_theta`,
    as θ = scale^shape easily overflows.

    The variable holds the age at which each unit was last known to work (for an Exposure stopped
    by time, the failures), and its predictive draws repeat the design. Its log-likelihood is
    pointwise where the observations are independent, and joint where they are not.

    >>> import bayespt as bp
    >>> with pm.Model() as regression:
    ...     slope = pm.Normal("slope")
    ...     lives = bp.Censored([3, 8, 9], failed=[True, True, False])
    ...     _ = observe("life", lives, "weibull", log_theta=slope * [1, 2, 3], shape=1.5)
    >>> regression.observed_RVs
    [life]
    """
    if pm.Model.get_context(error_if_none=False) is None:
        raise DataError("bp.observe adds to a PyMC model. Call it inside `with pm.Model():`.")
    if isinstance(as_data(data), Pair):
        raise DataError("Observe pair.strength and pair.stress separately, each with its own θ.")
    if (theta is None) == (log_theta is None):
        raise DataError("Give either theta or log_theta.")
    family = as_family(family)
    parameters = _checked_parameters(family, parameters)
    numbers = {n: float(v) for n, v in parameters.items() if not symbolic(v) and not v.ndim}
    check_support(data, family.given(**numbers))
    family = family.given(**parameters)
    if theta is not None:
        log_theta = PYTENSOR.log(_checked("theta", theta, arguments.positive))
    else:
        log_theta = _checked("log_theta", log_theta, arguments.finite)

    observations = Observations.of(data)
    for label, value in {"theta": log_theta, **family.values}.items():
        _check_length(label, value, observations)
    return observed_variable(name, observations, Law(family, log_theta, PYTENSOR))


def _checked(name: str, value: Values, check: Any) -> Values:
    return value if symbolic(value) else check(name, value)


def _checked_parameters(family: LifeFamily, parameters: dict[str, Values]) -> dict[str, Values]:
    known = {parameter.name: parameter for parameter in family.parameters}
    for name in parameters:
        if name not in family.free:
            free = ", ".join(family.free) or "none"
            raise DataError(f"The {family} family leaves no {name!r} to give. It leaves: {free}.")
    if missing := [name for name in family.free if name not in parameters]:
        raise DataError(
            f"The {family} family needs its {missing[0]}. Give a number or a PyMC variable, as in "
            f"bp.observe(..., {missing[0]}=...)."
        )
    checks = {True: arguments.non_negative, False: arguments.positive}
    return {n: _checked(n, v, checks[known[n].zero_allowed]) for n, v in parameters.items()}


def _check_length(name: str, value: Values, observations: Observations) -> None:
    value, data = tensor(value), observations.data
    shape = value.type.shape
    if None in shape:
        shape = tuple(value.shape.eval(mode="FAST_COMPILE").tolist())
    if shape == () or value.type.shape == (1,):
        return
    if isinstance(data, Fleet):
        size, each = len(data), "units"
    elif observations.independent:
        size, each = observations.units.size, "rows"
    else:
        raise DataError(
            f"{name} must be a single value, as the rows of a {type(data).__name__} sample depend "
            "on each other. Give units that differ as bp.Censored, or samples that differ as a "
            "bp.Fleet."
        )
    if shape != (size,):
        raise DataError(
            f"{name} has the shape {shape}. Give one value, or one for each of the {size} {each}."
        )


def observed_variable(name: str, observations: Observations, law: Law) -> Any:
    """The observed variable, for a law whose vectors run over rows, or over a fleet's units."""
    data, terms, counted = observations.data, observations.terms, observations.counted
    rows = observations.rows
    law = law.take(data.unit_of_row[rows] if isinstance(data, Fleet) else rows)
    varying = {n: v for n, v in law.family.values.items() if symbolic(v) or np.ndim(v)}
    inputs = [tensor(value) for value in (law.log_theta, *varying.values())]
    inputs = [value.squeeze() if value.type.shape == (1,) else value for value in inputs]
    # The closures below must not hold on to the model's graph.
    family = law.family.given(**dict.fromkeys(varying))
    names, ndims = tuple(varying), [value.ndim for value in inputs]
    pointwise = observations.independent and bool(
        observations.by_unit or np.all(observations.units <= 1)
    )

    def law_from(values: tuple[Values, ...], xp: Namespace) -> Law:
        log_theta, *others = (v if n else v.squeeze() for v, n in zip(values, ndims, strict=True))
        return Law(family.given(**dict(zip(names, others, strict=True))), log_theta, xp)

    def logp(value: Values, _: Values, *values: Values) -> Values:
        value, law = plain(value), law_from(values, PYTENSOR)
        times, failures = value, terms.exact
        if (fixed := counted | observations.found_failed).any():
            times = PYTENSOR.where(fixed, terms.time, value)
        if counted.any():
            failures = PYTENSOR.where(counted, value, terms.exact)
        total = pt.zeros(rows.size if pointwise else ())
        for where, part in contributions(terms, law, times, failures):
            if not pointwise:
                total += tensor(part).sum()
            else:
                total = total + part if where.size == rows.size else total[where].inc(part)
        allowed = [
            pt.all(law.family[p.name] >= 0 if p.zero_allowed else law.family[p.name] > 0)
            for p in family.parameters
            if p.name in names
        ]
        return pt.where(pt.all(allowed), total, -np.inf) if allowed else total

    def random(_: Array, *values: Array, rng: np.random.Generator, size: Any) -> Array:
        return observations.draw(law_from(tuple(map(np.asarray, values)), NUMPY), rng)

    core = ",".join("(n)" if ndim else "()" for ndim in (1, *ndims))
    return pm.CustomDist(
        name,
        tensor(observations.values),  # tells PyMC the length
        *inputs,
        logp=logp,
        random=random,
        signature=None if pointwise else f"{core}->(n)",
        observed=observations.values,
        class_name="Lifetimes",
    )
