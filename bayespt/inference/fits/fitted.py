"""The fit of one set of data, or the reason why there is none."""

from typing import Any

import numpy as np

from bayespt import arguments
from bayespt.arrays import with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import LifeFamily
from bayespt.inference.fits.diagnosis import caveats, explanation
from bayespt.inference.fits.maximum import Fits, maximum
from bayespt.likelihood.model import Model
from bayespt.notes import note
from bayespt.samples import Data, Pair, groups_of


def known_log_theta(data: Data, theta: Any) -> float:
    """The log of a θ that the user holds fixed."""
    if isinstance(data, Pair):
        raise DataError("A Pair has two values of θ. To hold one fixed, fit that side on its own.")
    return float(np.log(arguments.single("theta", theta, arguments.positive)))


def fitted(
    data: Data, families: tuple[LifeFamily, ...], log_theta: float | None = None
) -> tuple[Model, Fits]:
    """The model and its fit, or a NoEstimateError that says why there is none."""
    model = Model.of([side.terms for side in groups_of(data).values()], families)
    fits = maximum(model, log_theta=log_theta)
    if not fits.converged:
        raise NoEstimateError(explanation(model, fits, log_theta))
    return model, fits


@with_limits
def fitted_values(model: Model, fits: Fits) -> tuple[dict[str, float], list[str]]:
    """A converged fit by name, and the notes that qualify it."""
    values: dict[str, float] = {}
    notes = caveats(model, fits)
    for prefix, given, law in zip(("", "stress_"), model.families, fits.laws, strict=False):
        own = () if prefix and model.common else given.free
        found = {"theta": np.exp(law.log_theta), "log_theta": law.log_theta}
        found |= {name: law.family[name] for name in own} | law.family.conventional(law.log_theta)
        values |= {prefix + name: float(value) for name, value in found.items()}
        if abs(law.log_theta) > 708:
            notes.append(note("theta_overflows"))
    return values | {"log_likelihood": float(fits.log_likelihood)}, notes
