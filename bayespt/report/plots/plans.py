"""A demonstration test: who passes it, and what else would demonstrate as much."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes

from bayespt.errors import DataError
from bayespt.report.formatting import percent
from bayespt.report.plans import described, failures_allowed, requirement
from bayespt.report.plots.canvas import COLOURS, GREY, canvas, plain, plain_log_ticks, plain_ticks


def pass_chance(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The chance of passing each plan of `bp.plan_test`, against the true value of the target.

    With a range of shapes, a band spans the chances over that range.
    """
    plans, ax = list(_each(result, "pass_chance", "true_value")), canvas(ax)
    attrs = result.attrs
    for plan, colour in plans:
        ax.plot(plan.true_value, plan.pass_chance, color=colour, label=plain(described(plan)))
        if "best_pass_chance" in plan:
            band: dict[str, Any] = {"color": colour, "alpha": 0.2, "linewidth": 0}
            ax.fill_between(plan.true_value, plan.pass_chance, plan.best_pass_chance, **band)
    ax.axvline(attrs["requirement"], color=GREY, linestyle=":", linewidth=1)
    ax.axhline(1 - attrs["level"], color=GREY, linestyle=":", linewidth=1)
    ax.margins(x=0)
    values = result.true_value.values
    if values.max() > 20 * values.min():
        ax.set_xscale("log")
        plain_log_ticks(ax.xaxis)
    else:
        plain_ticks(ax.xaxis)
    ax.set(xlabel=plain(f"True {attrs['target']}"), ylabel="Chance of passing", ylim=(0, 1.02))
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    dotted = f"Dotted: {requirement(result)}, and a chance of {percent(1 - attrs['level'])}"
    return _finished(ax, dotted)


def trade(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The duration that each number of units takes, with the plans of `bp.plan_test` as dots."""
    if isinstance(result, xr.Dataset) and "pass_chance" in result and "trade_units" not in result:
        raise DataError("This plan has no trade: it counts demands, or its shape is not given.")
    curves = list(_each(result, "trade_duration", "trade_units"))
    if not (result.trade_duration > 0).any():
        raise DataError("There is no trade to plot, since the prior alone meets the requirement.")
    ax = canvas(ax)
    for plan, colour in curves:
        ax.plot(plan.trade_units, plan.trade_duration, color=colour, label=failures_allowed(plan))
        ax.plot(*map(np.ravel, xr.broadcast(plan["units"], plan["duration"])), "o", color=colour)
    ax.set(xscale="log", yscale="log", xlabel="Units", ylabel="Duration of each")
    for axis in (ax.xaxis, ax.yaxis):
        plain_log_ticks(axis)
    return _finished(ax, f"Tests that demonstrate {requirement(result)}")


def _each(result: xr.Dataset, name: str, along: str) -> Iterator[tuple[xr.Dataset, str]]:
    """The part of the result that each curve draws, with its colour."""
    if not isinstance(result, xr.Dataset) or name not in result:
        raise DataError("This plot takes a result of bp.plan_test.")
    if result.sizes.get(along, 0) < 2:
        raise DataError(f"This plot needs a curve over {along}. Leave that argument out.")
    sizes = {dim: size for dim, size in result[name].sizes.items() if dim != along}
    if (count := int(np.prod(list(sizes.values())))) > len(COLOURS):
        raise DataError(f"That would be {count} curves, and {len(COLOURS)} can be told apart.")
    for index, colour in zip(np.ndindex(*sizes.values()), COLOURS, strict=False):
        yield result.isel(dict(zip(sizes, index, strict=True))).sortby(along), colour


def _finished(ax: Axes, title: str) -> Axes:
    ax.set_title(plain(title), loc="left", fontsize="medium")
    ax.legend(frameon=False, fontsize="small")
    return ax
