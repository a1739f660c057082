"""What a grid of answers amounts to: their range, and whether the decision flips."""

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.notes import note
from bayespt.targets import FailureProbability, Hazard, Power, Target


def _short(value: xr.DataArray) -> str:
    """Four digits, or enough to keep a high reliability from reading as 1."""
    x = float(value)
    digits = 3 - int(np.log10(1 - x)) if 0.99 < x < 1 else 4
    return f"{x:,.0f}" if 1e3 <= x < 1e9 else f"{x:.{digits}g}"


def direction(target: Target, meets: str | None) -> str:
    """The side of a threshold that meets it: by default below for failures, and else above."""
    if meets is not None:
        return arguments.choice("meets", meets, ("above", "below"))
    rate = isinstance(target, Hazard | FailureProbability) or (
        isinstance(target, Power) and np.all(target.p < 0)
    )
    return "below" if rate else "above"


def add_range(result: xr.Dataset, over: list[str]) -> list[str]:
    """Add the least and the greatest estimate among the plausible priors, and say so."""
    if not result.plausible.any():
        return [note("grid_all_rejected")]
    kept = result.estimate.where(result.plausible)
    result["least"], result["greatest"] = kept.min(over), kept.max(over)
    counted = f"{int(result.plausible.sum()):,} of the {result.plausible.size:,} priors"
    if result.least.ndim:
        return [note("grid_plausible", counted=counted)]
    return [
        note(
            "grid_range",
            counted=counted,
            least=_short(result.least),
            greatest=_short(result.greatest),
        )
    ]


def beyond_the_grid(result: xr.Dataset, nu: Array) -> list[str]:
    """A note if the prior that a fleet's data favour is weaker than all that were tried."""
    if "eb_nu" not in result or not result.eb_nu < nu.min():
        return []
    return [note("grid_too_strong", eb_nu=float(result.eb_nu))]


def add_flip(result: xr.Dataset, over: list[str], scales: xr.DataArray, claim: str) -> list[str]:
    """Add whether plausible priors disagree on the decision, and the scale at which it flips.

    `scales` holds the scale of each prior, under the name of its argument.
    """
    required, scale = result.attrs["level"], str(scales.name)
    result["meets"] = result.probability >= required
    passing, failing = (
        (side & result.plausible).any(over) for side in (result.meets, ~result.meets)
    )
    result["flips"] = passing & failing
    notes = []
    if scales.sizes.get(scale, 1) > 1:
        result["flip_at"] = _crossing(result.probability - required, scales)
        if result.flip_at.isnull().any():
            notes.append(note("grid_no_flip_at", scale=scale))
    claim = f"{claim} with a probability of {required:g} or more"
    if not result.plausible.any():
        return notes
    if result.flips.ndim and not result.flips.any():
        return [note("grid_never_flips", claim=claim), *notes]
    if result.flips.ndim:
        counted = f"{int(result.flips.sum())} of the {result.flips.size} cases"
        return [note("grid_sometimes_flips", claim=claim, counted=counted), *notes]
    if not result.flips:
        who = "every plausible prior," if passing else "no plausible prior is it shown that"
        return [note("grid_does_not_flip", who=who, claim=claim), *notes]
    share = f"{int((result.meets & result.plausible).sum())} of the {int(result.plausible.sum())}"
    where = ""
    if "flip_at" in result and result.flip_at.notnull().any():
        ends = dict.fromkeys(_short(end) for end in (result.flip_at.min(), result.flip_at.max()))
        where = f" The flip lies at a {scale.replace('_', ' ')} of {' to '.join(ends)}."
    return [
        note("grid_flips", share=share, claim=claim, where=where),
        *notes,
    ]


def _crossing(margin: xr.DataArray, scales: xr.DataArray) -> xr.DataArray:
    """The least scale at which the margin changes sign, interpolated in its log."""
    dim = scales.name
    crossing: xr.DataArray = xr.apply_ufunc(
        _first_root, margin, scales.broadcast_like(margin), input_core_dims=[[dim], [dim]]
    )
    return crossing


@with_limits
def _first_root(margin: Array, scales: Array) -> Array:
    order = np.argsort(scales, axis=-1)
    margin, logs = (np.take_along_axis(a, order, -1) for a in (margin, np.log(scales)))
    roots = logs[..., :-1] - margin[..., :-1] * np.diff(logs) / np.diff(margin)
    return floats(np.exp(np.fmin.reduce(np.where(np.diff(margin >= 0), roots, np.nan), axis=-1)))
