"""How an answer changes with the prior on the shape."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from bayespt.errors import DataError
from bayespt.report.formatting import percent
from bayespt.report.plots.canvas import COLOURS, GREY, canvas, plain, plain_log_ticks, plain_ticks

_PRIOR_DIMS = ("prior_factor", "prior_median")


def shape_sensitivity(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """A `shape_sensitivity` result: the estimate and its interval, for each width of the prior.

    Select one time first, if there are several.
    """
    if result.attrs.get("kind") != "shape_sensitivity":
        raise DataError("This plot takes a result of bp.shape_sensitivity.")
    if "prior_factor" not in result.dims:
        result = result.expand_dims("prior_factor")
    if set(result.estimate.dims) != set(_PRIOR_DIMS):
        raise DataError(
            "This plot needs several medians of the prior, and one value of the target. "
            f"The result has {dict(result.estimate.sizes)}: narrow it with .sel()."
        )
    result, attrs = result.sortby(list(_PRIOR_DIMS)), result.attrs
    ax, x, name = canvas(ax, height=4.6), result.prior_median.values, attrs["parameter"]
    ends = ("lower", "upper") if attrs["side"] == "both" else (attrs["side"],)
    for i, factor in enumerate(result.prior_factor.values):
        row, colour = result.isel(prior_factor=i), COLOURS[i % len(COLOURS)]
        label = f"Within a factor of {factor:.3g}" if factor > 1 else f"The {name} taken as known"
        ax.plot(x, row.estimate, "o-", color=colour, markersize=4, label=label)
        for end in ends:
            ax.plot(x, row[end], "--", color=colour, linewidth=1)
        rejected = ~row.plausible.values
        ax.plot(x[rejected], row.estimate[rejected], "o", color=colour, markerfacecolor="white")
    kind = "interval" if attrs["side"] == "both" else f"{attrs['side']} bound"
    ax.plot([], [], "--", color=GREY, linewidth=1, label=f"{percent(attrs['level'])} {kind}")
    if not result.plausible.all():
        ax.plot([], [], "o", color=GREY, markerfacecolor="white", label="Rejected by the data")
    if "threshold" in attrs:
        ax.axhline(attrs["threshold"], color="black", linewidth=1, label="Requirement")
        if "flip_at" in result and result.flip_at.notnull().any():
            # The decision is one-sided, so it does not flip where a two-sided interval crosses.
            for i, flip in enumerate(result.flip_at.values):
                ax.plot(flip, attrs["threshold"], "D", color=COLOURS[i % len(COLOURS)])
            ax.plot([], [], "D", color=GREY, label="The decision flips")
    values = np.ravel([result[end] for end in ("estimate", *ends)])
    wide = values.min() > 0 and values.max() > max(20 * values.min(), 1)
    ax.set(xscale="log", yscale="log" if wide else "linear", ylabel=plain(attrs["target"]))
    ax.set_xlabel(f"Prior median of the {name}")
    plain_log_ticks(ax.xaxis)
    (plain_log_ticks if wide else plain_ticks)(ax.yaxis)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), frameon=False, ncols=2)
    return ax
