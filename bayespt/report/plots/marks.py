"""What the reliability curve and the probability plot both show beside their lines."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayespt.arrays import Array, floats
from bayespt.report.bands import Mark
from bayespt.report.plots.canvas import COLOURS, GREY, plain

FAMILY_STYLES: tuple[dict[str, Any], ...] = tuple(
    {"color": colour, "linestyle": dashes, "linewidth": 1.2}
    for colour, dashes in zip(("#333333", *COLOURS[2:5]), ("-", "--", "-.", ":"), strict=True)
)
_MOST_POINTS = 600
_MOST_MARKS = 6


def draw_mark(ax: Axes, mark: Mark, height: Callable[[Array], Array] = floats) -> None:
    """The answer with its interval, cut off at the limits that the axes already have."""
    if mark.times.shape[1] > _MOST_MARKS:
        return
    style: dict[str, Any] = {"color": COLOURS[1], "zorder": 3}
    label = plain(mark.label)
    if mark.reliabilities is None:
        if mark.ages:
            ax.vlines(mark.ages, *ax.get_ylim(), linestyles=":", label=label, **style)
        return
    x, y = np.clip(mark.times, *ax.get_xlim()), height(mark.reliabilities)
    y = np.clip(y, *ax.get_ylim())
    bars = ax.plot(x[1:], y[1:], linewidth=2, solid_capstyle="butt", **style)
    if np.isfinite(x[0] + y[0]).any():
        ax.scatter(x[0], y[0], 45, marker="D", edgecolor="white", label=label, **style)
    elif np.ptp(x[1:]) < np.ptp(ax.get_xlim()) and np.ptp(y[1:]) < np.ptp(ax.get_ylim()):
        bars[0].set_label(label)
    else:  # an interval that says nothing
        for bar in bars:
            bar.remove()


def shade_beyond(ax: Axes, oldest: float) -> None:
    """Set apart the ages that no unit has reached."""
    if oldest < (end := ax.get_xlim()[1]):
        style: dict[str, Any] = {"facecolor": "#F1F1F1", "edgecolor": "#D5D5D5", "linewidth": 0}
        ax.axvspan(oldest, end, hatch="//", zorder=0, label="beyond the data", **style)


def mark_working(ax: Axes, data: Any) -> None:
    """A tick along the foot at each age where units were last seen working."""
    ages = np.sort(data.terms.time[data.terms.above > 0])
    ages = ages[ages >= ax.get_xlim()[0]]
    if ages.size:
        ages = np.unique(ages[spread(ages.size)])
        foot = ax.get_xaxis_transform()
        style: dict[str, Any] = {"marker": "|", "color": GREY, "linewidth": 0.9, "transform": foot}
        ax.scatter(ages, np.full(ages.size, 0.025), 60, label="still working", **style)


def spread(size: int) -> Array:
    """All the points or, of very many, those in both tails and a spread between them."""
    if size <= _MOST_POINTS:
        return np.arange(size)
    half = np.geomspace(1, size / 2, _MOST_POINTS // 2).astype(int) - 1
    return np.unique(np.append(half, size - 1 - half))


def legend_below(ax: Axes, columns: int) -> None:
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,  # lines of text, for the ticks and the label
        ncols=columns,
        fontsize="small",
        frameon=False,
        columnspacing=1.2,
    )
