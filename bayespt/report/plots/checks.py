"""The probability plot: does the family fit?"""

from decimal import Decimal
from itertools import count
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayespt.arrays import NUMPY, Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law, LifeFamily
from bayespt.inference.checks.lives import with_ages
from bayespt.inference.checks.nonparametric import Positions, positions
from bayespt.inference.fits.fitted import fitted
from bayespt.inference.problem import Problem
from bayespt.numerics.stable import other_tail
from bayespt.report.plots.canvas import COLOURS, canvas, plain
from bayespt.samples import Data, Fleet, Sample

_MOST_POINTS = 600
_MARKERS = "os^Dv"


@with_limits
def probability(data: Data, family: Any = "exponential", ax: Axes | None = None) -> Axes:
    """The data against the fitted family, on axes that make that family a straight line.

    The points need no family: they are Kaplan-Meier's estimate, Turnbull's for inspections and
    left censoring, or the hazard plot for records. A `Pair` shows both sides, each with its own
    fit, on the axes of the strengths. In data coordinates x is the time, and y is log(-log R), or
    -log(-log F) for a falling family.

    Raises:
        NoEstimateError: There is nothing to plot (fewer than two failures, an `Exposure` or a
            `Fleet`), or the family cannot be fitted.
    """
    problem = Problem.of(data, family)
    families, paired = problem.families, len(problem.groups) > 1
    sides = [f"{group.name}: " * paired for group in problem.groups]
    found = [_fit_and_points(group.data, group.family) for group in problem.groups]
    paper = found[0][0].family
    if len(found) == 2:
        # The axis has to begin where the earlier of the two laws does.
        paper = min((law.family for law, _ in found), key=lambda side: float(side.start))
    ax = canvas(ax)

    times = np.concatenate([points.times for _, curves in found for points in curves])
    places = _place(paper, times)
    low, high = _padded(places[np.isfinite(places)])
    line = _time(paper, np.linspace(low, high, 100))
    heights, colours = [], count()
    for prefix, given, (law, curves) in zip(sides, families, found, strict=True):
        for part, points in enumerate(curves, 1):
            index = next(colours)
            label = prefix + f"part {part}: " * (len(curves) > 1) + points.method
            heights.append(_draw_points(ax, paper, points, index, label, edge=line[0]))
        y = _height(paper, law.log_cumulative_hazard(line))
        colour = COLOURS[index % len(COLOURS)] if prefix else COLOURS[-1]
        ax.plot(line, y, color=colour, linewidth=1.3, zorder=1.9, label=prefix + _named(law, given))
        heights.append(y[[5, -6]] if not prefix else y[:0])

    ax.set_xscale("function", functions=(lambda t: _place(paper, t), lambda z: _time(paper, z)))
    ax.set_xlim(line[0], line[-1])
    ax.set_ylim(*_padded(np.concatenate(heights)))
    _label_times(ax, paper)
    _label_percents(ax, paper)
    ax.set_xlabel("Strength or stress" if paired else "Time")
    ax.set_ylabel("Percent below" if paired else "Percent failed")
    title = "each side fitted on its own" if paired else data.describe()
    ax.set_title(plain(f"Probability plot: {title}"), loc="left", fontsize="medium")
    ax.legend(loc="best", fontsize="small", frameon=False)
    return ax


def _fit_and_points(data: Sample | Fleet, family: LifeFamily) -> tuple[Law, list[Positions]]:
    sample, _ = with_ages(data)
    law = fitted(sample, (family,))[1].laws[0]
    curves = [points for points in positions(sample, law) if points.times.size]
    if not any(np.isfinite(_place(law.family, points.times)).any() for points in curves):
        raise NoEstimateError(
            "These data place no failure among the ages that the axes can show, so there is "
            "nothing to plot. More inspections, or more precise times, would."
        )
    return law, curves


def _draw_points(
    ax: Axes, paper: LifeFamily, points: Positions, index: int, label: str, edge: float
) -> Array:
    shown = _spread(points.times.size)
    times, heights = points.times[shown], _height(paper, points.log_hazards[shown])
    style: dict[str, Any] = {"color": COLOURS[index % len(COLOURS)], "clip_on": False}
    style["markersize"] = 5 if times.size < 60 else 2.5
    inside = np.isfinite(_place(paper, times))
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


@with_limits
def _place(family: LifeFamily, times: Array) -> Array:
    """±log G, which rises with time."""
    z = family.log_theta_at(np.maximum(floats(times), family.start), 0.0)
    return floats(z if family.rising else -z)


@with_limits
def _time(family: LifeFamily, places: Array) -> Array:
    return floats(family.time_at(0.0, floats(places if family.rising else -places)))


def _height(family: LifeFamily, log_hazards: Array) -> Array:
    return floats(log_hazards if family.rising else -other_tail(log_hazards, NUMPY))


def _padded(values: Array) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    margin = max(0.06 * np.ptp(values), 0.1)
    return values.min() - margin, values.max() + margin


def _spread(size: int) -> Array:
    """All the points or, of very many, those in both tails and a spread between them."""
    if size <= _MOST_POINTS:
        return np.arange(size)
    half = np.geomspace(1, size / 2, _MOST_POINTS // 2).astype(int) - 1
    return np.unique(np.append(half, size - 1 - half))


def _time_text(value: float) -> str:
    return f"{value:,.10g}" if 1e-4 <= value < 1e7 else f"{value:.8g}"


def _label_times(ax: Axes, family: LifeFamily) -> None:
    first, last = ax.get_xlim()
    low, high = _place(family, floats([first, last]))
    decades = range(int(np.log10(max(first, 1e-300))) - 1, int(np.log10(min(last, 1e300))) + 1)
    simple = [float(f"{lead}e{power}") for lead in (1, 2, 5) for power in decades]
    even = _time(family, np.linspace(low, high, 40)[3:-3])
    rounded = [[float(f"{time:.{digits}g}") for time in even] for digits in range(1, 8)]
    ticks: dict[float, float] = {}
    # The simplest numbers come first, and more digits only while there are too few.
    for times, gap in [(simple, 0.07)] + [(times, 0.12) for times in rounded]:
        if len(ticks) >= 5:
            break
        places = (_place(family, floats(times)) - low) / (high - low)
        for time, at in zip(times, places, strict=True):
            room = max(gap, 0.03 + 0.016 * len(_time_text(time)))
            if 0 <= at <= 1 and all(abs(at - other) > room for other in ticks.values()):
                ticks[time] = at
    ax.set_xticks(sorted(ticks), [_time_text(tick) for tick in sorted(ticks)])
    ax.set_xticks([], minor=True)


def _label_percents(ax: Axes, family: LifeFamily) -> None:
    low, high = ax.get_ylim()
    shares = [Decimal(percent) / 100 for percent in (50, 10, 90, 1, 99)]
    shares += [
        s for power in range(3, 13) for s in (Decimal(10) ** -power, 1 - Decimal(10) ** -power)
    ]
    shares += [Decimal(10) ** -power for power in range(13, 100)]
    shares += [Decimal(lead) / 10**power for power in range(1, 13) for lead in (2, 5, 3)]
    shares += [Decimal(percent) / 100 for percent in (70, 80, 95, 40, 60, 15, 7)]
    heights = _height(family, np.log(-np.log1p(-floats(shares))))
    ticks: dict[float, str] = {}
    for share, height in zip(shares, heights, strict=True):
        if low <= height <= high and all(abs(height - at) > 0.055 * (high - low) for at in ticks):
            percent = (100 * share).normalize()
            ticks[height] = f"{percent:f}" if share >= Decimal("1e-7") else f"{float(percent):.0e}"
    ax.set_yticks(sorted(ticks), [ticks[height] for height in sorted(ticks)])
