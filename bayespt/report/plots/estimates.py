"""The estimators side by side, and the reliability curve."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from bayespt.errors import DataError
from bayespt.report import bands, tables
from bayespt.report.bands import Answer, mark_of
from bayespt.report.formatting import percent
from bayespt.report.plots.canvas import COLOURS, GREY, canvas, plain, plain_log_ticks, plain_ticks
from bayespt.report.plots.marks import (
    FAMILY_STYLES,
    draw_mark,
    legend_below,
    mark_working,
    shade_beyond,
)

_BANDS = (COLOURS[0], GREY, *COLOURS[2:6])


def _require(result: xr.Dataset, dims: set[str], wanted: str) -> None:
    if result.attrs.get("kind") not in ("estimate", "predict_unit"):
        raise DataError("This plot takes a result of bp.estimate.")
    if set(result.estimate.dims) != dims:
        raise DataError(
            f"This plot takes {wanted}, but the result has the dimensions "
            f"{', '.join(map(str, result.estimate.dims))}. Narrow it with .sel()."
        )


def forest(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Each estimator's estimate and interval, or each family's beside their average.

    An arrow is an end without a finite bound.
    """
    _require(result, {"estimator"}, "one value for each estimator")
    if {"family", "shape"} & set(result.dims):
        lines = tables.by_family(result, result.isel(estimator=0))
        result = lines.rename(family="estimator").assign_attrs(result.attrs)
    names = [str(name) for name in result.estimator.values]
    ax = canvas(ax, height=1.3 + 0.3 * len(names))
    values = np.stack([result[name].values for name in ("lower", "estimate", "upper")])
    seen = np.append(values, result.get("guess", []))
    seen = seen[np.isfinite(seen) & (seen > 0)]
    low, high = (seen.min(), seen.max()) if seen.size else (0.5, 1.0)
    if logarithmic := high > 8 * low and high > 1:
        ax.set(xscale="log", xlim=(low / 1.5, high * 1.5))
    else:
        margin = 0.12 * (high - low or high)
        ax.set_xlim(max(low - margin, 0), min(high + margin, 1.0 if high <= 1 else np.inf))
    left, right = ax.get_xlim()
    for row, (name, (lower, estimate, upper)) in enumerate(zip(names, values.T, strict=True)):
        colour = COLOURS[1] if "_" in name else COLOURS[0]
        if "averaged" in names and name != "averaged":
            colour = GREY
        ax.plot(np.clip([lower, upper], left, right), [row, row], color=colour, linewidth=2)
        # Without failures the MLE is a limit, and no estimate.
        if left <= estimate <= right and (name != "mle" or np.any(result.get("events", 1))):
            ax.plot(
                estimate,
                row,
                "o",
                color=colour,
                markeredgecolor="white",
                markersize=8,
                clip_on=False,
            )
        for beyond, edge, marker in ((lower < left, left, "<"), (upper > right, right, ">")):
            if beyond:
                ax.plot(edge, row, marker, color=colour, clip_on=False)
    if "guess" in result:
        ax.axvline(float(result.guess), color=GREY, linestyle="--", linewidth=1, zorder=1)
        ax.text(
            float(result.guess),
            1,
            "guess",
            color=GREY,
            ha="center",
            va="bottom",
            transform=ax.get_xaxis_transform(),
        )
    (plain_log_ticks if logarithmic else plain_ticks)(ax.xaxis)
    ax.set_yticks(range(len(names)), [plain(name) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    kind = "intervals" if result.attrs["side"] == "both" else f"{result.attrs['side']} bounds"
    ax.set_xlabel(plain(f"{result.attrs['target']}, with {percent(result.attrs['level'])} {kind}"))
    return ax


def reliability(
    result: xr.Dataset, ax: Axes | None = None, *, data: Any = None, answer: Answer | None = None
) -> Axes:
    """R(t) with its pointwise band, from an estimate of `Reliability` at many times.

    An average shows each family's line too or, with no failures, the bound for each shape.

    Args:
        data: The sample. Its working units are ticked, and the ages beyond it are set apart.
        answer: A target and the result of `estimate` for it, to mark on the curve.
    """
    _require(result, {"estimator", "t"}, "estimates of bp.Reliability at several times")
    ax = canvas(ax, 4.4)
    result, level = result.sortby("t"), percent(result.attrs["level"])
    styles, what = cycle(FAMILY_STYLES), f"Reliability, with {level} band"
    if "shape" in result.dims:
        for shape, style in zip(tables.stated_shapes(result), styles, strict=False):
            bound = result.shape_lower.sel(shape=shape)
            ax.plot(result.t, bound, label=f"if the shape is {shape:.3g}", **style)
        what = f"Reliability, {tables.one_sided(result)} lower bound"
    else:
        for name, colour in zip(result.estimator.values, cycle(_BANDS)):
            averaged = "family" in result.dims and name == "bayes"
            _draw_band(ax, result.sel(estimator=name), "averaged" if averaged else name, colour)
    if "family" in result.dims:
        for family, style in zip(result.family.values, styles, strict=False):
            own = result.sel(family=family)
            ax.plot(own.t, own.family_estimate, label=plain(family), **style)
    ax.set(xlabel="Time", ylabel=what, xlim=(0, float(result.t.max())))
    ax.set_ylim(max(ax.dataLim.y0 - 0.08 * (1 - ax.dataLim.y0), -0.06 * (data is not None)), 1)
    if (mark := mark_of(answer)) is not None:
        draw_mark(ax, mark)
    if data is not None and not data.exponential_only:
        mark_working(ax, data)
        shade_beyond(ax, bands.oldest(data))
    plain_ticks(ax.xaxis)
    ax.ticklabel_format(axis="y", useOffset=False)
    legend_below(ax, 4 if "family" in result.dims else 3)
    return ax


def _draw_band(ax: Axes, row: xr.Dataset, name: str, colour: str) -> None:
    ax.fill_between(row.t, row.lower, row.upper, color=colour, alpha=0.14, linewidth=0)
    # Without failures the estimate is a flat 1, which is a limit and no estimate.
    if (row.estimate == 1).all() or ("interval" in row and (row.interval == "bound").all()):
        ax.plot(row.t, row.lower, "--", color=colour, linewidth=2, label="lower bound")
    else:
        ax.plot(row.t, row.estimate, color=colour, linewidth=2.2, zorder=2.5, label=plain(name))
