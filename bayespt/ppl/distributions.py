"""The PyMC variables that hold data: plain lifetimes, and the observations of any design."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats
from bayespt.families import Law
from bayespt.ppl.observations import Observations
from bayespt.ppl.pointwise import contributions, log_density
from bayespt.ppl.tensors import PYTENSOR, plain, provided, symbolic, tensor
from bayespt.samples import Complete, Fleet

_NEW_DATA = "For other data, build the model again."


def _as_inputs(law: Law) -> tuple[list[Values], Callable[[Sequence[Values], Namespace], Law]]:
    """What varies in a law, as a variable's inputs, and the way back from their values."""
    varying = {n: v for n, v in law.family.values.items() if symbolic(v) or np.ndim(v)}
    inputs = [tensor(value) for value in (law.log_theta, *varying.values())]
    inputs = [value.squeeze() if value.type.shape == (1,) else value for value in inputs]
    # The closure must not hold on to the model's graph.
    family = law.family.given(**dict.fromkeys(varying))
    names, ndims = tuple(varying), [value.ndim for value in inputs]

    def law_from(values: Sequence[Values], xp: Namespace) -> Law:
        values = [np.asarray(value) for value in values] if xp is NUMPY else values
        log_theta, *others = (v if n else v.squeeze() for v, n in zip(values, ndims, strict=True))
        return Law(family.given(**dict(zip(names, others, strict=True))), log_theta, xp)

    return inputs, law_from


def _where_allowed(law: Law, log_likelihood: Values) -> Values:
    allowed = [
        pt.all(law.family[p.name] >= 0 if p.zero_allowed else law.family[p.name] > 0)
        for p in law.family.parameters
        if symbolic(law.family[p.name])
    ]
    return pt.where(pt.all(allowed), log_likelihood, -np.inf) if allowed else log_likelihood


def lifetimes_variable(name: str, times: Array | None, law: Law, dimension: str | None) -> Any:
    """Independent lives, seen or not. They have no design, so their number follows the law's."""
    inputs, law_from = _as_inputs(law)

    def logp(value: Values, *values: Values) -> Values:
        law = law_from(values, PYTENSOR)
        return _where_allowed(law, log_density(law, plain(value)) + pt.zeros_like(value))

    def random(*values: Array, rng: np.random.Generator, size: Any) -> Array:
        size = np.broadcast(*values).shape if size is None else size
        return floats(law_from(values, NUMPY).time_at(np.log(rng.exponential(size=size))))

    def median(variable: Values, _: Values, *values: Values) -> Values:
        return pt.zeros_like(variable) + law_from(values, PYTENSOR).quantile(0.5)

    several = any(value.ndim for value in inputs)
    return pm.CustomDist(
        name,
        *inputs,
        logp=logp,
        random=random,
        support_point=median,
        shape=tuple(pt.broadcast_shape(*inputs)) if several else None,
        dims=dimension,
        class_name="Lifetimes",
        **{"default_transform": pm.distributions.transforms.log} if times is None else {},
        observed=times,
    )


def _readable(value: Values, observations: Observations, fixed: bool) -> Values:
    """The value, provided that the flags and the weights of the data apply to it as well.

    `pm.observe` can put any numbers in the place of the data, and nothing else changes with them.
    """
    data = observations.values
    same = pt.eq if symbolic(value) else np.equal
    if (rows := np.flatnonzero(observations.flagged | fixed)).size:
        reason = (
            "the range of the family's threshold was set by the first failure"
            if fixed
            else "ages alone do not say which units failed"
        )
        value = provided(
            value,
            same(value[rows], data[rows]).all(),
            f"These observations cannot be replaced, as {reason}. {_NEW_DATA}",
        )
    earlier, later = observations.successive
    if earlier.size:
        steps, tied = value[later] - value[earlier], data[later] == data[earlier]
        value = provided(
            value,
            (steps >= 0).all() & same(steps * tied, 0).all(),
            f"New values for this design must keep the order and the ties of the data. {_NEW_DATA}",
        )
    return value


def observed_variable(
    name: str, observations: Observations, law: Law, dimension: str | None, fixed: bool = False
) -> Any:
    """The observed variable, for a law whose vectors run over rows, or over a fleet's units.

    With `fixed`, the rest of the model holds for these values alone, and others are refused.
    """
    data, terms, counted = observations.data, observations.terms, observations.counted
    if isinstance(data, Complete) and not fixed:
        return lifetimes_variable(name, data.times, law, dimension)
    rows = observations.rows
    inputs, law_from = _as_inputs(
        law.take(data.unit_of_row[rows] if isinstance(data, Fleet) else rows)
    )
    pointwise = observations.independent and bool(
        observations.by_unit or np.all(observations.units <= 1)
    )

    def logp(value: Values, _: Values, *values: Values) -> Values:
        value, law = _readable(plain(value), observations, fixed), law_from(values, PYTENSOR)
        times, failures = value, terms.exact
        if (timeless := counted | observations.found_failed).any():
            times = PYTENSOR.where(timeless, terms.time, value)
        if counted.any():
            failures = PYTENSOR.where(counted, value, terms.exact)
        total = pt.zeros(rows.size if pointwise else ())
        for where, part in contributions(terms, law, times, failures):
            if not pointwise:
                total += tensor(part).sum()
            else:
                total = total + part if where.size == rows.size else total[where].inc(part)
        return _where_allowed(law, total)

    def random(_: Array, *values: Array, rng: np.random.Generator, size: Any) -> Array:
        return observations.draw(law_from(values, NUMPY), rng)

    core = ",".join("(n)" if value.ndim else "()" for value in inputs)
    return pm.CustomDist(
        name,
        tensor(observations.values),  # tells PyMC the length
        *inputs,
        logp=logp,
        random=random,
        signature=None if pointwise else f"(n),{core}->(n)",
        shape=rows.shape,
        dims=dimension,
        observed=observations.values,
        class_name="Lifetimes",
    )
