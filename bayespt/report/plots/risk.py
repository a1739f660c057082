"""Efficiency, coverage and length against the ratio of the guessed θ to the true one."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.report.plots.canvas import COLOURS, GREY, canvas, plain

_STYLES = ("-", "--")
_MOST_CURVES = len(COLOURS) * len(_STYLES)
_DASHED: dict[str, Any] = {"linestyle": (0, (4, 3)), "zorder": 3}
_NAMES = ("estimator", "interval")
_SHOWN = ("events", "stress_events", "theta", "alpha", "level")


def efficiency(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Efficiency against ratio from `bp.risk`, with a curve for each of its other settings.

    A bar under the curves marks each superiority interval, the stretch around 1 in which the
    guess helps. Its ends are read off the grid, and `bp.superiority` gives them exactly.
    """
    values = _checked(result, "efficiency", "risk")
    baseline = result.attrs.get("baseline")
    if "estimator" in values.dims:
        # What the others are measured against is the line at 1.
        names = [str(name) for name in values["estimator"].values]
        ruled = [name for name in names if (name != baseline if baseline else "_" in name)]
        values = values.sel(estimator=ruled) if ruled else values
    ax, bars = canvas(ax, height=4.8), 0
    ax.axhline(1, color=GREY, linewidth=0.8)
    for ratio, curve, style in _curves(values):
        if (ends := _superiority(ratio, curve)) is not None:
            bars += 1
            ax.plot(
                ends,
                [0.025 * bars] * 2,
                color=style["color"],
                linestyle=style["linestyle"],
                linewidth=3,
                solid_capstyle="butt",
                transform=ax.get_xaxis_transform(),
            )
            start = "≤" * bool(ends[0] == ratio[0])
            end = "≥" * bool(ends[1] == ratio[-1])
            style["label"] += f" ({start}{ends[0]:.3g} to {end}{ends[1]:.3g})"
        ax.plot(ratio, curve, **style)
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    ax.set_ylim(low * (low / high) ** (0.03 * bars), high)
    _plain_ticks(ax.yaxis, *ax.get_ylim())
    legend = "Bars: the ratios at which efficiency exceeds 1" if bars else None
    return _finished(ax, result, f"Efficiency against {baseline or 'the base'}", legend)


def coverage(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The real coverage against ratio from `bp.coverage`, with the nominal level as a line.

    With one ratio and several `theta`, as for a credible interval, it is against the true θ.
    To compare intervals, draw each on the same axes.
    """
    ax = _interval_curves(result, "coverage", ax)
    for level in np.atleast_1d(result.coords.get("level", [])):
        ax.axhline(level, color=GREY, linewidth=0.8, linestyle=":", zorder=1)
    ax.set_ylim(0, 1.03)
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    return _finished(ax, result, "Coverage (dotted: the nominal level)")


def length(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The expected length against ratio from `bp.coverage`.

    To compare intervals, draw each on the same axes.
    """
    ax = _interval_curves(result, "length", ax)
    ax.autoscale(axis="y")
    ax.set_ylim(bottom=0)
    return _finished(ax, result, "Expected length")


def _interval_curves(result: xr.Dataset, name: str, ax: Axes | None) -> Axes:
    values = _checked(result, name, "coverage")
    ax = canvas(ax, height=4.4)
    drawn = len(ax.get_legend_handles_labels()[0])
    for ratio, curve, style in _curves(values, result.attrs.get("interval"), drawn):
        # Dashes let a curve show through where another interval's lies on top of it.
        ax.plot(ratio, curve, **style | (_DASHED if style["label"].startswith("pratt") else {}))
    return ax


def _along_theta(result: xr.Dataset) -> bool:
    """Whether the true θ takes the place of the ratio, as it does for a credible interval."""
    return "coverage" in result and "theta" in result.dims and "ratio" not in result.dims


def _checked(result: xr.Dataset, name: str, maker: str) -> xr.DataArray:
    if not isinstance(result, xr.Dataset) or name not in result:
        raise DataError(f"This plot takes a result of bp.{maker}.")
    values = result[name]
    if _along_theta(result):
        values = values.drop_vars("ratio", errors="ignore").rename(theta="ratio")
    if values.sizes.get("ratio", 0) < 2:
        raise DataError(
            f"This plot needs several ratios. Give bp.{maker} ratio=np.geomspace(0.2, 5, 200)."
        )
    if (curves := values.size // values.sizes["ratio"]) > _MOST_CURVES:
        others = ", ".join(str(dim) for dim in values.dims if dim != "ratio")
        raise DataError(
            f"That would be {curves} curves, and {_MOST_CURVES} can be told apart. Choose among "
            f"{others} with result.sel(...)."
        )
    values = values.sortby("ratio").compute()
    if not np.isfinite(values).any():
        raise DataError(f"There is no finite {name} to plot. See the notes of the result.")
    return values


def _curves(
    values: xr.DataArray, name: str | None = None, drawn: int = 0
) -> Iterator[tuple[Array, Array, dict[str, Any]]]:
    others = [str(dim) for dim in values.dims if dim != "ratio"]
    for number, index in enumerate(np.ndindex(*(values.sizes[dim] for dim in others)), drawn):
        curve = values.isel(dict(zip(others, index, strict=True)))
        words = [str(curve[n].item()) for n in _NAMES if n in curve.coords]
        words += [_said(curve[d]) for d in others if d not in _NAMES and values.sizes[d] > 1]
        turn, colour = divmod(number % _MOST_CURVES, len(COLOURS))
        label = plain(", ".join([name, *words] if name else words))
        style = {"color": COLOURS[colour], "linestyle": _STYLES[turn], "label": label}
        yield values["ratio"].values, curve.values, style


def _said(setting: xr.DataArray) -> str:
    value = setting.item()
    return f"{setting.name} = {value if isinstance(value, str) else format(value, 'g')}"


def _superiority(ratio: Array, curve: Array) -> tuple[float, float] | None:
    """Where the curve crosses 1 on either side of a ratio of 1, or else where the grid ends."""
    x, gains = np.log(ratio), curve > 1 + 1e-9
    middle = int(np.argmin(np.abs(x)))
    if not (x[0] <= 0 <= x[-1] and gains[middle]):
        return None

    def end(step: int) -> float:
        at = middle
        while 0 <= at + step < x.size and gains[at + step]:
            at += step
        if not 0 <= at + step < x.size or not 0 < curve[at] * curve[at + step] < np.inf:
            return float(ratio[at])
        return float(np.exp(np.interp(0, np.log(curve[[at + step, at]]), x[[at + step, at]])))

    return end(-1), end(1)


def _plain_ticks(axis: Any, low: float, high: float) -> None:
    """Ordinary numbers on a log axis, as many as its span has room for."""
    span = high / low
    steps = (1, 2, 3, 5) if span < 40 else (1, 2, 5) if span < 2000 else (1,)
    axis.set_major_locator(ticker.MaxNLocator(6) if span < 6 else ticker.LogLocator(subs=steps))
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_locator(ticker.NullLocator())


def _finished(ax: Axes, result: xr.Dataset, label: str, legend: str | None = None) -> Axes:
    ax.set_xscale("log")
    ax.margins(x=0)
    _plain_ticks(ax.xaxis, *ax.get_xlim())
    of = "odds" if "stress_events" in result.coords else "θ"
    ax.set(xlabel="True θ" if _along_theta(result) else f"Guessed {of} / true {of}", ylabel=label)
    fixed = [_said(result[n]) for n in _SHOWN if n in result.coords and result[n].size == 1]
    title = ", ".join([str(result.attrs.get("target", "")), *fixed])
    ax.set_title(plain(textwrap.fill(title, 72)), loc="left", fontsize="medium")
    longest = max(len(text) for text in ax.get_legend_handles_labels()[1])
    ax.legend(
        title=legend,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        ncols=int(np.clip(76 // (longest + 5), 1, 3)),
        frameon=False,
        fontsize="small",
        title_fontsize="small",
    )
    return ax
