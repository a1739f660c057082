"""Our likelihoods as observed variables of any PyMC model."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt

from bayespt import arguments
from bayespt.arrays import Values
from bayespt.errors import DataError
from bayespt.families import FamilyLike, Law, LifeFamily, as_family
from bayespt.likelihood import check_support
from bayespt.notes import sentence
from bayespt.ppl.distributions import lifetimes_variable, observed_variable
from bayespt.ppl.observations import Observations
from bayespt.ppl.tensors import PYTENSOR, provided, symbolic, tensor
from bayespt.samples import Complete, Fleet, Modes, Pair, Sample, as_data


def observe(
    name: str,
    data: Sample | Fleet | None,
    family: FamilyLike = "exponential",
    *,
    theta: Values = None,
    log_theta: Values = None,
    dims: str | tuple[str] | None = None,
    **parameters: Values,
) -> Any:
    """Add the likelihood of `data` to the current `pm.Model`, as an observed variable.

    Give `theta` or `log_theta`, and each parameter that the family leaves free. Each may be a
    number or a PyMC variable: one for all, one for each unit of a Fleet, or, where the rows are
    independent (Complete, Censored, Intervals, Exposure), one for each row. Prefer `log_theta`,
    as θ = scale^shape easily overflows.

    The variable holds the age at which each unit was last known to work (for an Exposure stopped
    by time, the failures), and its predictive draws repeat the design. Its log-likelihood is
    pointwise where the observations are independent, and joint where they are not. `dims` names
    its one dimension.

    With `data=None` it is the unobserved lives of new units, as many as the parameters have
    values. That is how to predict at new covariates once the data are censored.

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
    if data is not None and isinstance(as_data(data), Pair):
        raise DataError("Observe pair.strength and pair.stress separately, each with its own θ.")
    if isinstance(data, Modes):
        raise DataError(sentence("observe_modes"))
    if data is not None and data.on_demand:
        raise DataError("Demands are binomial counts. Observe them with pm.Binomial.")
    if (theta is None) == (log_theta is None):
        raise DataError("Give either theta or log_theta.")
    family = as_family(family)
    parameters = _checked_parameters(family, parameters)
    numbers = {n: float(v) for n, v in parameters.items() if not symbolic(v) and not v.ndim}
    if data is not None:
        check_support(data, family.given(**numbers))
    family = family.given(**parameters)
    if theta is not None:
        log_theta = PYTENSOR.log(_checked("theta", theta, arguments.positive))
    else:
        log_theta = _checked("log_theta", log_theta, arguments.finite)

    law = Law(family, log_theta, PYTENSOR)
    if data is None:
        return lifetimes_variable(name, None, law, _checked_dimension(dims, None))
    observations = Observations.of(data)
    labelled = {"theta": log_theta, **family.values}
    checked = [_of_right_length(label, value, observations) for label, value in labelled.items()]
    dimension = _checked_dimension(dims, observations.rows.size)
    return observed_variable(name, observations, law.holding(iter(checked), PYTENSOR), dimension)


def _checked_dimension(dims: Any, size: int | None) -> str | None:
    if dims is None:
        return None
    names = list(dims) if isinstance(dims, tuple | list) else [dims]
    if len(names) != 1 or not isinstance(names[0], str):
        raise DataError(f"dims must be the name of one dimension, not {dims!r}.")
    model = pm.Model.get_context()
    if size and names[0] not in model.dim_lengths:
        model.add_coord(names[0], length=size)
    if size and (length := int(model.dim_lengths[names[0]].eval(mode="FAST_COMPILE"))) != size:
        raise DataError(
            f"The dimension {names[0]!r} has the length {length}, but the data have {size} values. "
            "A row with a count gives one value for each of its units."
        )
    return names[0]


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


def _of_right_length(name: str, value: Values, observations: Observations) -> Values:
    """The value, with a check on its length that lasts through `pm.set_data`."""
    static, data = tensor(value).type.shape, observations.data
    if static in ((), (1,)):
        return value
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
    shape = tuple(value.shape.eval(mode="FAST_COMPILE").tolist()) if None in static else static
    if shape != (size,):
        raise DataError(
            f"{name} has the shape {shape}. Give one value, or one for each of the {size} {each}."
        )
    if None not in static or isinstance(data, Complete):
        return value
    return provided(
        value,
        pt.eq(value.shape[0], size),
        f"{name} no longer has one value for each of the {size} {each}, whose censoring says "
        "nothing of other units. To predict the lives of new units, add bp.observe(name, None, "
        "family, ...) to the model, and give that name in var_names.",
    )
