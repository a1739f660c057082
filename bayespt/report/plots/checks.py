"""The probability plot: does the family fit?"""

from contextlib import suppress
from functools import partial
from itertools import count, cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from bayespt.arrays import Array, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law, LifeFamily, as_family
from bayespt.inference.checks.lives import with_ages
from bayespt.inference.checks.nonparametric import Positions, positions
from bayespt.inference.fits.fitted import fitted
from bayespt.inference.problem import Problem
from bayespt.report import bands
from bayespt.report.bands import Answer, mark_of
from bayespt.report.formatting import percent
from bayespt.report.plots.canvas import COLOURS, canvas, plain
from bayespt.report.plots.marks import (
    FAMILY_STYLES,
    draw_mark,
    legend_below,
    mark_working,
    shade_beyond,
    spread,
)
from bayespt.report.plots.paper import (
    height_of,
    label_percents,
    label_times,
    padded,
    place_of,
    time_at,
)
from bayespt.samples import Data, Fleet, Pair, Sample

_MARKERS = "os^Dv"
_BAND_POINTS = 20
_FOOT = 0.05
"""The share of the height that is kept for the ticks of the working units."""


@with_limits
def probability(
    data: Data,
    family: Any = "exponential",
    ax: Axes | None = None,
    *,
    band: xr.Dataset | bool = True,
    answer: Answer | None = None,
) -> Axes:
    """The data against the fitted family, on axes that make that family a straight line.

    The points need no family: they are Kaplan-Meier's estimate, Turnbull's for inspections and
    left censoring, or the hazard plot for records. Ticks along the foot are units still working.
    "auto" draws each of its families, on the axes of the first. A `Pair` shows both sides, each
    with its own fit, on the axes of the strengths, and `Modes` likewise.

    In data coordinates x is the time, and y is
    log(-log R) for a rising family with a G, or -log(-log F) for a falling one.

    Args:
        band: True for the pointwise 95% band of one sample, False for none, or one row of
            estimates of `Reliability` at many times.
        answer: A target and the result of `estimate` for it, to mark. The axes then reach it.

    Raises:
        NoEstimateError: There is nothing to plot (fewer than two failures, an `Exposure` or a
            `Fleet`), or the family cannot be fitted.
    """
    first, *rivals = bands.members(family)
    groups = Problem.of(data, first).groups
    paired, sides = len(groups) > 1, isinstance(data, Pair)
    found = [_fit_and_points(group.data, group.family) for group in groups]
    # The axis has to begin where the earlier of a pair's laws does.
    paper = min((law.family for law, _ in found), key=lambda side: float(side.start))
    mark = mark_of(answer)
    ax = canvas(ax, 4.8)

    oldest = max(bands.oldest(with_ages(group.data)[0]) for group in groups)
    ages = [points.times for _, curves in found for points in curves]
    places = place_of(paper, np.concatenate([*ages, [oldest], [] if mark is None else mark.ages]))
    places = places[np.isfinite(places)]
    left, right = padded(places)
    if isinstance(band, xr.Dataset):  # the margins end where it does
        covered = place_of(paper, band.t.values)
        left, right = (
            np.clip(covered.min(), left, places.min()),
            np.clip(covered.max(), places.max(), right),
        )
    line = time_at(paper, np.linspace(left, right, 100))
    heights, colours = [], count()
    for group, (law, curves) in zip(groups, found, strict=True):
        prefix = f"{group.name}: " * paired
        for part, points in enumerate(curves, 1):
            index = next(colours)
            label = prefix + f"part {part}: " * (len(curves) > 1) + points.method
            heights.append(_draw_points(ax, paper, points, index, label, edge=line[0]))
        y = height_of(paper, law.log_cumulative_hazard(line))
        colour = COLOURS[index % len(COLOURS)] if paired else COLOURS[-1]
        name = group.family.name if rivals else _named(law, group.family)
        ax.plot(line, y, color=colour, linewidth=1.3, zorder=1.9, label=prefix + name)
        heights.append(y[:0] if paired else y[[5, -6]])
    for rival, style in zip(map(as_family, rivals), cycle(FAMILY_STYLES[1:])):
        with suppress(NoEstimateError):  # it then has no line of best fit
            law = fitted(with_ages(groups[0].data)[0], (rival,))[1].laws[0]
            y = height_of(paper, law.log_cumulative_hazard(line))
            ax.plot(line, y, zorder=1.9, label=rival.name, **style)

    def height(reliabilities: Array) -> Array:
        return height_of(paper, np.log(-np.log(np.clip(reliabilities, 1e-300, 1 - 1e-16))))

    if band is True and not paired:
        with suppress(NoEstimateError):
            band = bands.band(data, family, line[np.linspace(0, 99, _BAND_POINTS).astype(int)])
    if mark is not None and mark.reliabilities is not None:
        heights.append(height(mark.reliabilities[0]))
    if isinstance(band, xr.Dataset):
        ends = np.array([height(band[end].values.ravel()) for end in ("lower", "upper")])
        label = f"{percent(band.attrs['level'])} band"
        ax.fill_between(band.t, *ends, color=COLOURS[0], alpha=0.14, lw=0, label=label)
        heights.append(ends[:, np.argmin(np.abs(band.t.values - np.median(ages[0])))])
    ax.set_xscale("function", functions=(partial(place_of, paper), partial(time_at, paper)))
    ax.set_xlim(line[0], line[-1])
    low, high = padded(np.concatenate(heights))
    ax.set_ylim(low - _FOOT * (high - low), high)
    if not paired:
        mark_working(ax, data)
    if mark is not None:
        draw_mark(ax, mark, height)
        if max(mark.ages, default=0) > oldest:
            shade_beyond(ax, oldest)
    label_times(ax, paper)
    label_percents(ax, paper)
    ax.set_xlabel("Strength or stress" if sides else "Time")
    ax.set_ylabel("Percent below" if sides else "Percent failed")
    title = f"each {'side' if sides else 'mode'} fitted on its own" if paired else data.describe()
    ax.set_title(plain(f"Probability plot: {title}"), loc="left", fontsize="medium")
    legend_below(ax, 4 if rivals else 2)
    return ax


def _fit_and_points(data: Sample | Fleet, family: LifeFamily) -> tuple[Law, list[Positions]]:
    sample, _ = with_ages(data)
    law = fitted(sample, (family,))[1].laws[0]
    curves = [points for points in positions(sample, law) if points.times.size]
    if not any(np.isfinite(place_of(law.family, points.times)).any() for points in curves):
        raise NoEstimateError(
            "These data place no failure among the ages that the axes can show, so there is "
            "nothing to plot. More inspections, or more precise times, would."
        )
    return law, curves


def _draw_points(
    ax: Axes, paper: LifeFamily, points: Positions, index: int, label: str, edge: float
) -> Array:
    shown = spread(points.times.size)
    times, heights = points.times[shown], height_of(paper, points.log_hazards[shown])
    style: dict[str, Any] = {"color": COLOURS[index % len(COLOURS)], "clip_on": False}
    style["markersize"] = 5 if times.size < 60 else 2.5
    inside = np.isfinite(place_of(paper, times))
    marker, named = _MARKERS[index % len(_MARKERS)], label if index < len(COLOURS) else None
    ax.plot(times[inside], heights[inside], marker, label=named, **style)
    # A failure at the very start of the support lies infinitely far to the left.
    for time, height in zip(times[~inside], heights[~inside], strict=True):
        ax.plot(edge, height, "<", label=f"at {time:.4g}, off the scale", **style)
    return heights


def _named(law: Law, given: LifeFamily) -> str:
    values = [
        f"{name} {float(value):.4g}" + " (given)" * (name not in given.free)
        for name, value in law.family.values.items()
    ]
    return plain(", ".join([f"fitted {given.name}", *values]))
