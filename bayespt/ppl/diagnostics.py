"""What posterior draws are worth: ArviZ's diagnostics, and the notes that they call for."""

import itertools
from typing import Any

import numpy as np
import xarray as xr

from bayespt.arrays import Array, floats, with_limits
from bayespt.notes import note
from bayespt.ppl import compat

LARGEST_R_HAT = 1.01
LEAST_EFFECTIVE_DRAWS = 400


def flattened(variables: xr.Dataset) -> tuple[list[str], Array]:
    """A label for each scalar, such as theta[A], and their draws as (chain, draw, scalar)."""
    labels, columns = [], []
    for name, variable in variables.data_vars.items():
        variable = variable.transpose("chain", "draw", ...)
        axes = ([_shown(label) for label in variable[dim].values] for dim in variable.dims[2:])
        labels += [
            f"{name}[{', '.join(at)}]" if at else str(name) for at in itertools.product(*axes)
        ]
        columns.append(floats(variable).reshape(*variable.shape[:2], -1))
    return labels, np.concatenate(columns, axis=-1)


def _shown(label: Any) -> str:
    return f"{label:.10g}" if isinstance(label, float) else str(label)


@with_limits
def rescaled(draws: Array) -> tuple[Array, Array]:
    """The draws at a size near 1 and that size. ArviZ takes tiny numbers for constants."""
    size = np.max(np.abs(draws), axis=(0, 1), where=np.isfinite(draws), initial=0.0)
    size = np.where(size > 0, size, 1.0)
    return draws / size, size


def as_group(draws: Array) -> xr.Dataset:
    """Flattened draws as ArviZ takes them."""
    coords = {dim: np.arange(n) for dim, n in zip(("chain", "draw", "x"), draws.shape, strict=True)}
    return xr.Dataset({"draws": (tuple(coords), draws)}, coords)


@with_limits
def convergence(draws: Array) -> dict[str, Array]:
    """The columns of a summary that concern the sampler, for flattened draws."""
    chains, length, scalars = draws.shape
    if length < 8:
        names = ("mcse_mean", "ess_bulk", "ess_tail", "r_hat")
        return {name: np.full(scalars, np.nan) for name in names}
    az = compat.arviz()
    scaled, size = rescaled(draws)
    # Ranks are all that the other diagnostics use, and asinh keeps a wide range from rounding.
    typical = np.median(np.abs(scaled), axis=(0, 1))
    ordered = np.arcsinh(np.clip(scaled / np.maximum(typical, 1e-300), -1e300, 1e300))
    # R-hat wants two chains, and compares their halves anyway.
    halves = ordered if chains > 1 else ordered[:, : length // 2 * 2].reshape(2, -1, scalars)
    finite = np.isfinite(scaled).all(axis=(0, 1))
    error = az.mcse(as_group(np.where(finite, scaled, 0.0)), method="mean")["draws"].values
    return {
        "mcse_mean": np.where(finite, error * size, np.inf),
        "ess_bulk": az.ess(as_group(ordered), method="bulk")["draws"].values,
        "ess_tail": az.ess(as_group(ordered), method="tail", prob=(0.05, 0.95))["draws"].values,
        "r_hat": az.rhat(as_group(halves))["draws"].values,
    }


def sampler_notes(variables: xr.Dataset, statistics: xr.Dataset) -> list[str]:
    """A sentence for each diagnostic that the chains fail."""
    labels, draws = flattened(variables)
    found = convergence(draws)
    remedy = "Take more draws, give firmer priors, or fix some of the family's parameters."
    notes = []
    if divergences := int(statistics["diverging"].sum()):
        notes.append(
            note("divergences", divergences=divergences, size=statistics["diverging"].size)
        )
    r_hat = np.nan_to_num(found["r_hat"], nan=np.inf)
    if r_hat.max() > LARGEST_R_HAT:
        notes.append(
            note(
                "chains_disagree",
                r_hat=r_hat.max(),
                labels=labels[r_hat.argmax()],
                largest_r_hat=LARGEST_R_HAT,
                remedy=remedy,
            )
        )
    effective = np.nan_to_num(np.minimum(found["ess_bulk"], found["ess_tail"]))
    if effective.min() < LEAST_EFFECTIVE_DRAWS:
        notes.append(
            note(
                "few_effective",
                labels=labels[effective.argmin()],
                effective=effective.min(),
                least_effective_draws=LEAST_EFFECTIVE_DRAWS,
                remedy=remedy,
            )
        )
    return notes


@with_limits
def tail_notes(variables: xr.Dataset) -> list[str]:
    """A sentence on the positive variables whose average of draws is not to be relied on."""
    infinite, unsteady = [], []
    for name, variable in variables.data_vars.items():
        if str(name).startswith(("log_", "prior_weight")):
            continue
        draws = variable.values.reshape(-1, *variable.shape[2:])
        largest = draws.max(axis=0)
        if not np.isfinite(largest).all():
            infinite.append(str(name))
        elif np.any(largest > max(0.02, 30 / len(draws)) * draws.sum(axis=0)):
            unsteady.append(str(name))
    notes = []
    if infinite:
        notes.append(note("draws_infinite", infinite=", ".join(infinite)))
    if unsteady:
        notes.append(note("draws_heavy", unsteady=", ".join(unsteady)))
    return notes
