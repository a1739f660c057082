"""Repeats of a test with covariates, from known coefficients."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bayespt import arguments
from bayespt.arrays import with_limits
from bayespt.errors import DataError
from bayespt.families import Law, as_family
from bayespt.families.stretching import Stretching, log_theta_of
from bayespt.inference.regression.conditions import term_index
from bayespt.likelihood import check_support
from bayespt.notes import sentence
from bayespt.samples.plans import Plan
from bayespt.samples.regression import Regression


def regression_drawer(
    data: Regression, family: Any, coefficients: Any
) -> Callable[[np.random.Generator], Regression]:
    """What draws one repeat, given the coefficients in the order of the terms or by name."""
    family = Stretching(as_family(family)).family
    check_support(data.sample, family)
    if family.free:
        raise DataError(sentence("parameter_needed", name=family.free[0], family=family.name))
    if isinstance(coefficients, Mapping):
        placed = {term_index(data, name): value for name, value in coefficients.items()}
        coefficients = [placed[index] for index in sorted(placed)]
    if np.shape(coefficients) != (len(data.names),):
        raise DataError(sentence("coefficients_needed", terms=", ".join(data.names)))
    locations = data.matrix @ arguments.finite("coefficients", coefficients)
    laws = Law(family, log_theta_of(family, locations))

    @with_limits
    def draw(rng: np.random.Generator) -> Regression:
        return Plan.of(data, rng).draw(data, laws, rng)

    return draw
