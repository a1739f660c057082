"""The map of a sensitivity study."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bayespt import arguments
from bayespt.errors import DataError
from bayespt.inference.posteriors.prior_checks import CONFLICT
from bayespt.priors import Beta, InvertedGamma
from bayespt.report.plots.canvas import canvas, plain, plain_log_ticks, plain_ticks

_FLIP = "#D55E00"


def sensitivity(
    result: xr.Dataset,
    ax: Axes | None = None,
    *,
    variable: str = "estimate",
    prior: InvertedGamma | Beta | None = None,
) -> Axes:
    """A `sensitivity` result as a map, with the empirical-Bayes point and the flip contour.

    The priors that the data reject are veiled, and `prior` is marked. Select one unit or time
    first, if there are several.
    """
    if result.attrs.get("kind") != "sensitivity":
        raise DataError("This plot takes a result of bp.sensitivity.")
    across, up = ("mu", "nu") if "mu" in result.dims else ("prior_mean", "prior_strength")
    if set(result.estimate.dims) != {across, up} or min(result.estimate.shape) < 2:
        raise DataError(
            "A map needs several priors in both directions, and no other dimension. "
            f"This result has {dict(result.estimate.sizes)}: narrow it with .sel()."
        )
    result = result.sortby([across, up]).transpose(up, across, ...)
    mappable = [str(name) for name, values in result.items() if values.ndim == 2]
    values = result[arguments.choice("variable", variable, mappable)].values.astype(float)
    x, y = result[across].values, result[up].values
    ax = canvas(ax, height=4.6)
    ax.grid(False)
    wide = values.min() > 0 and values.max() > 20 * values.min() and values.max() > 1
    mesh = ax.pcolormesh(
        x, y, values, shading="gouraud", cmap="viridis", norm=LogNorm() if wide else None
    )
    mesh.set_rasterized(True)
    name = f"Bayes estimate of {result.attrs['target']}" if variable == "estimate" else variable
    bar = ax.figure.colorbar(mesh, ax=ax, label=plain(name))
    (plain_log_ticks if wide else plain_ticks)(bar.ax.yaxis)

    keys = _mark_rejected(ax, x, y, result) + _mark_flip(ax, x, y, result)
    keys += _mark_best_fit(ax, x, y, result, by_mean=across == "prior_mean")
    if prior is not None:
        if isinstance(prior, Beta):
            place = prior.mean, prior.a
        else:
            place = prior.mu if across == "mu" else prior.mean, prior.nu
        keys += ax.plot(
            *place, "o", color=_FLIP, markeredgecolor="white", markersize=9, label="The prior used"
        )
    theta = f"θ/G({result.attrs['at']:g})" if "at" in result.attrs else "θ"
    strength = "ν"
    if result.attrs.get("family") == "binomial":
        theta, strength = "the failure probability", "a"
    ax.set(xscale="log", yscale="log", xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    ax.set_xlabel("Prior scale μ" if across == "mu" else f"Prior mean of {theta}")
    ax.set_ylabel(f"Prior strength {strength}, in failures")
    plain_log_ticks(ax.xaxis)
    plain_log_ticks(ax.yaxis)
    if keys:
        ax.legend(
            handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.17), frameon=False, ncols=2
        )
    return ax


def _mark_rejected(ax: Axes, x: Any, y: Any, result: xr.Dataset) -> list[Any]:
    if result.plausible.all():
        return []
    logs = np.log(np.maximum(result.prior_p_value.values, 1e-12))
    ax.contourf(x, y, logs, [-30, np.log(CONFLICT)], colors="white", alpha=0.65, hatches=["//"])
    return [Patch(facecolor="white", edgecolor="#555555", hatch="//", label="Rejected by the data")]


def _mark_flip(ax: Axes, x: Any, y: Any, result: xr.Dataset) -> list[Any]:
    if "meets" not in result or result.meets.all() or not result.meets.any():
        return []
    ax.contour(
        x, y, result.probability.values, [result.attrs["level"]], colors=_FLIP, linewidths=2.5
    )
    side = "right" if result.meets[:, -1].sum() >= result.meets[:, 0].sum() else "left"
    # Robust priors give way at both edges, so neither side need be the good one.
    label = "The decision changes" if "doubt" in result.attrs else f"Requirement met to the {side}"
    return [Line2D([], [], color=_FLIP, linewidth=2.5, label=label)]


def _mark_best_fit(ax: Axes, x: Any, y: Any, result: xr.Dataset, by_mean: bool) -> list[Any]:
    """A point beyond the map is drawn at its edge, on the ridge that leads to it."""
    if "eb_a" in result:
        best, mean = float(result.eb_a), float(result.eb_mean)
        scale, nu = np.clip(mean, x[0], x[-1]), np.clip(best, y[0], y[-1])
        beyond = " (a → ∞)" if np.isinf(best) else " (off the map)" * ((scale, nu) != (mean, best))
        return _star(ax, scale, nu, beyond)
    if "eb_nu" not in result:
        return []
    best = float(result.eb_nu)
    nu = np.clip(best, y[0], y[-1])
    scale = float(result.eb_ratio) * nu / (nu - 1 if by_mean else 1)
    if not x[0] <= scale <= x[-1]:
        nu = min(nu, x[-1] / float(result.eb_ratio)) if not by_mean else nu
        scale, nu = np.clip(scale, x[0], x[-1]), np.clip(nu, y[0], y[-1])
        best = best if np.isinf(best) else np.nan
    beyond = " (ν → ∞)" if np.isinf(best) else " (off the map)" * bool(best != nu)
    return _star(ax, scale, nu, beyond)


def _star(ax: Axes, scale: float, nu: float, beyond: str) -> list[Any]:
    style: dict[str, Any] = {
        "markersize": 15,
        "markerfacecolor": "white",
        "markeredgecolor": "black",
    }
    return ax.plot(
        scale, nu, "*", clip_on=False, zorder=5, label=f"Empirical Bayes{beyond}", **style
    )
