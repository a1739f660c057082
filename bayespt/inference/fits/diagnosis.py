"""What a fit that ended badly, or on a boundary, means for the user."""

import numpy as np

from bayespt.arrays import floats, with_limits
from bayespt.families import LifeFamily, has_scale
from bayespt.inference.fits.maximum import Fits, Status, climb, maximum
from bayespt.likelihood.model import Model
from bayespt.notes import note, sentence
from bayespt.samples import SIDES

# The family that another turns into, as a parameter goes to 0 (False) or grows for ever (True).
_LIMITS = {
    ("lomax", "scale", True): "exponential",
    ("gompertz", "rate", False): "exponential",
    ("scaled_burr", "scale", True): "weibull",
    ("linear_exponential", "slope", True): "rayleigh",
    ("linear_exponential", "slope", False): "exponential",
    ("modified_weibull", "rate", False): "weibull",
    ("shifted_weibull", "location", False): "weibull",
    ("ljubo", "weight", False): "shifted_exponential",
    ("ljubo", "offset", True): "shifted_exponential",
    ("exponentiated_lomax", "scale", True): "exponentiated_exponential",
    ("exponentiated_weibull", "scale", False): "inverse_weibull",
}


@with_limits
def explanation(model: Model, fits: Fits, log_theta: float | None = None) -> str:
    """Why one sample, or one pair, has no maximum-likelihood fit, and what would work."""
    if not model.common:
        alone = [(model.side(side), maximum(model.side(side))) for side in range(2)]
        return " ".join(
            f"In the {name} sample: {explanation(*side)}"
            for name, side in zip(SIDES, alone, strict=True)
            if not side[1].converged
        )
    family = model.families[0]
    if fits.status == Status.ONE_SIDED:
        return _one_sided(model)
    if any(side.truncated for side in model.likelihoods) and fits.status != Status.UNBOUNDED:
        return sentence("truncated_no_peak")
    if not family.free:
        return (
            f"The likelihood of these data in the {family} family has no peak in θ. Check the "
            "times, their unit and the family's parameters."
        )
    if model.has_pole() and fits.status == Status.UNBOUNDED:
        return sentence("no_interior_maximum", family=family.name, first=model.axes[0].first)
    first, last = model.axes[0].first, model.axes[0].last
    if first == last and all(side.exact_failures for side in model.likelihoods):
        beyond = any(side.longest > last for side in model.likelihoods)
        if not beyond and fits.status != Status.LEVEL:
            return (
                f"Every failure is at {last:g} and no unit ran for longer, so the likelihood is "
                f"unbounded: the narrower the law, the better it fits. {_remedy(family)}"
            )
    drifting = _drifting(model, fits, log_theta)
    movement = " and ".join(
        f"the {name} {'grows' if grows else 'goes to 0'}" for name, grows in drifting
    )
    if fits.status == Status.UNBOUNDED:
        return (
            f"The likelihood is unbounded: it rises for ever as {movement or 'the law narrows'}, "
            f"so the {family} family has no best fit to these data. {_remedy(family)}"
        )
    if drifting:
        limits = [_LIMITS[key] for one in drifting if (key := (family.name, *one)) in _LIMITS]
        becomes = f", where it becomes the {limits[0]} family" if limits else ""
        instead = f"the {limits[0]} family" if limits else "another family"
        return (
            f"The likelihood has no peak inside the {family} family. It is highest on the "
            f"boundary, as {movement}{becomes}. Use {instead}. Or else: {_remedy(family)}"
        )
    if fits.status == Status.FAILED:
        return (
            f"The search for the best {family} fit did not settle, as happens when the family "
            f"does not suit the data or their unit. Try another family. Or else: {_remedy(family)}"
        )
    return (
        f"These data cannot identify the {' and '.join(family.free)} of the {family} family: "
        f"many values fit them equally well. {_remedy(family)}"
    )


def _remedy(family: LifeFamily) -> str:
    name = family.free[0]
    which = f"the {name}" if len(family.free) == 1 else "a parameter"
    return sentence("fix_parameter", which=which, family=family.name, name=name)


def _one_sided(model: Model) -> str:
    side = next(i for i, likelihood in enumerate(model.likelihoods) if likelihood.one_sided)
    where = f" in the {SIDES[side]} sample" if model.paired else ""
    what = "Nothing has failed"
    if np.isfinite(model.likelihoods[side].span[0]):
        what = "Every unit had failed by its first inspection"
    family = model.families[0]
    remedy = sentence("one_sided_remedy")
    if family.free:
        remedy = sentence("one_sided_free_remedy", remedy=_remedy(family))
    return f"{what}{where}, so there is no finite maximum-likelihood estimate. {remedy}"


def _drifting(model: Model, fits: Fits, log_theta: float | None) -> list[tuple[str, bool]]:
    """The parameters that ran toward a limit, and whether each grew."""
    point = model.point(fits.families, 1)[0]
    if np.isnan(point).any():
        (point,), _ = climb(model, None, log_theta, 1e-10)
    return [
        (axis.parameter.name, bool(coordinate > 0 or axis.folded) and abs(coordinate) > 1)
        for axis, coordinate in zip(model.axes, point, strict=True)
        if not axis.parameter.threshold and (abs(coordinate) > 4.5 or axis.at_fold(coordinate))
    ]


@with_limits
def caveats(model: Model, fits: Fits) -> list[str]:
    """What qualifies a fit that converged."""
    notes = []
    if any(p.zero_allowed or p.threshold for f in model.families for p in f.parameters):
        for axis in model.axes:
            family, name = fits.families[axis.sides[0]], axis.parameter.name
            if axis.parameter.threshold and family[name] >= axis.first * (1 - 1e-12):
                notes.append(note("threshold_at_failure", name=name))
            elif family[name] <= (1e-10 * axis.first if axis.parameter.threshold else 0):
                limit = _LIMITS.get((family.name, name, False))
                simpler = f" The {limit} family fits as well, with less to estimate." * bool(limit)
                notes.append(note("peak_at_zero", name=name, simpler=simpler))
    for family, fitted in zip(model.families, fits.families, strict=True):
        if family.free and not _scales(fitted):
            notes.append(note("no_scale", name=family.name))
    return notes


def _scales(family: LifeFamily) -> bool:
    """Whether a change of time unit leads to another member of the family."""
    if (
        has_scale(family)
        or family.exponent is not None
        or any(p.time_power for p in family.parameters)
    ):
        return True
    times = family.start + floats([0.25, 0.5, 1.0, 2.0])
    early, late = (family.log_theta_at(t, 0.0) for t in (times, 2 * times))
    return bool(np.ptp(late - early) < 1e-9)
