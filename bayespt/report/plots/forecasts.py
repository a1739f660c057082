"""The fan chart of a forecast."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bayespt.errors import DataError
from bayespt.report.formatting import percent
from bayespt.report.plots.canvas import COLOURS, canvas, plain_ticks


def forecast(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The failures from now on, with their prediction intervals and the spares that they take."""
    if result.attrs.get("kind") != "forecast" or "period" not in result.dims:
        raise DataError("This plot takes a result of bp.forecast, with its periods.")
    ax, level = canvas(ax), result.attrs["level"]
    times = np.append(0, result.time)
    bands = {level: (result.cumulative_lower, result.cumulative_upper)}
    if level > 0.5:
        bands[0.5] = (result.first_quartile, result.third_quartile)
    for depth, (share, (lower, upper)) in enumerate(bands.items(), 1):
        ends = np.append(0, lower), np.append(0, upper)
        label = f"{percent(share)} prediction interval"
        ax.fill_between(times, *ends, color=COLOURS[0], alpha=0.16 * depth, lw=0, label=label)
    middle = "Expected" if "expected" in result else "Median"
    ax.plot(times, np.append(0, result.cumulative_estimate), color=COLOURS[0], label=middle)
    label = f"Spares, {percent(result.attrs['spares_level'])} sure to last"
    ax.plot(result.time, result.spares, "o", color=COLOURS[1], markersize=3.5, label=label)
    ax.set(xlabel="Time from now", ylabel="Failures from now on", xlim=(0, 1.02 * times[-1]))
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    ax.legend(loc="upper left", frameon=False)
    return ax
