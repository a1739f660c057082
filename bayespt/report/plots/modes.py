"""The reliability against each failure mode, and against all of them."""

from itertools import cycle

import xarray as xr
from matplotlib.axes import Axes

from bayespt.errors import DataError
from bayespt.report.formatting import percent
from bayespt.report.plots.canvas import COLOURS, canvas, plain, plain_ticks
from bayespt.report.plots.marks import legend_below
from bayespt.samples.modes import ALL


def modes(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """R(t) if each mode were the only one, and with all of them, which has the pointwise band.

    It takes the first row of an estimate of `Reliability` at many times, from `Modes`.
    """
    if not (isinstance(result, xr.Dataset) and {"mode", "t"} <= set(result.dims)):
        raise DataError("This plot takes estimates of bp.Reliability at several times, for Modes.")
    row = result.isel(estimator=0, missing_dims="ignore").sortby("t")
    ax, whole = canvas(ax, 4.4), row.sel(mode=ALL)
    ax.fill_between(row.t, whole.lower, whole.upper, color=COLOURS[0], alpha=0.14, lw=0)
    ax.plot(row.t, whole.estimate, color=COLOURS[0], lw=2.2, label="all modes")
    styles = zip(cycle(COLOURS[1:]), cycle(("--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))))
    for name, (colour, dashes) in zip(row["mode"].values[:-1], styles, strict=False):
        own = row.estimate.sel(mode=name)
        if (own < 1).any():  # a mode that has not struck has no estimate
            ax.plot(row.t, own, color=colour, linestyle=dashes, label=plain(f"only {name}"))
    what = f"Reliability, with {percent(result.attrs['level'])} band"
    ax.set(xlabel="Time", ylabel=what, xlim=(0, float(row.t.max())), ylim=(None, 1))
    ax.locator_params(axis="x", nbins=6)
    plain_ticks(ax.xaxis)
    legend_below(ax, 3)
    return ax
