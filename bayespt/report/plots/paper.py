"""Probability paper: axes on which every law of one family is a straight line."""

from decimal import Decimal

import numpy as np
from matplotlib.axes import Axes

from bayespt.arrays import NUMPY, Array, floats, with_limits
from bayespt.families import LifeFamily
from bayespt.numerics.stable import other_tail


@with_limits
def place_of(family: LifeFamily, times: Array) -> Array:
    """±log G, or the log of the time in a scale family. It rises with time."""
    z = family.log_theta_at(np.maximum(floats(times), family.start), 0.0)
    return floats(z if family.rising else -z)


@with_limits
def time_at(family: LifeFamily, places: Array) -> Array:
    return floats(family.time_at(0.0, floats(places if family.rising else -places)))


@with_limits
def height_of(family: LifeFamily, log_hazards: Array) -> Array:
    """∓log θ of the law that has this log(-log R) where `place_of` is 0."""
    own = log_hazards if family.rising else other_tail(log_hazards, NUMPY)
    z = family.log_theta_at(family.time_at(np.float64(0), 0.0), floats(own))
    return floats(-z if family.rising else z)


def padded(values: Array) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    margin = max(0.06 * np.ptp(values), 0.1)
    return values.min() - margin, values.max() + margin


def _time_text(value: float) -> str:
    return f"{value:,.10g}" if 1e-4 <= value < 1e7 else f"{value:.8g}"


def label_times(ax: Axes, family: LifeFamily) -> None:
    first, last = ax.get_xlim()
    low, high = place_of(family, floats([first, last]))
    decades = range(int(np.log10(max(first, 1e-300))) - 1, int(np.log10(min(last, 1e300))) + 1)
    simple = [float(f"{lead}e{power}") for lead in (1, 2, 5) for power in decades]
    even = time_at(family, np.linspace(low, high, 40)[3:-3])
    rounded = [[float(f"{time:.{digits}g}") for time in even] for digits in range(1, 8)]
    ticks: dict[float, float] = {}
    # The simplest numbers come first, and more digits only while there are too few.
    for times, gap in [(simple, 0.07)] + [(times, 0.12) for times in rounded]:
        if len(ticks) >= 5:
            break
        places = (place_of(family, floats(times)) - low) / (high - low)
        for time, at in zip(times, places, strict=True):
            room = max(gap, 0.03 + 0.016 * len(_time_text(time)))
            if 0 <= at <= 1 and all(abs(at - other) > room for other in ticks.values()):
                ticks[time] = at
    ax.set_xticks(sorted(ticks), [_time_text(tick) for tick in sorted(ticks)])
    ax.set_xticks([], minor=True)


def label_percents(ax: Axes, family: LifeFamily) -> None:
    low, high = ax.get_ylim()
    shares = [Decimal(percent) / 100 for percent in (50, 10, 90, 1, 99)]
    shares += [
        s for power in range(3, 13) for s in (Decimal(10) ** -power, 1 - Decimal(10) ** -power)
    ]
    shares += [Decimal(10) ** -power for power in range(13, 100)]
    shares += [Decimal(lead) / 10**power for power in range(1, 13) for lead in (2, 5, 3)]
    shares += [Decimal(percent) / 100 for percent in (70, 80, 95, 40, 60, 15, 7)]
    heights = height_of(family, np.log(-np.log1p(-floats(shares))))
    ticks: dict[float, str] = {}
    for share, height in zip(shares, heights, strict=True):
        if low <= height <= high and all(abs(height - at) > 0.055 * (high - low) for at in ticks):
            percent = (100 * share).normalize()
            ticks[height] = f"{percent:f}" if share >= Decimal("1e-7") else f"{float(percent):.0e}"
    ax.set_yticks(sorted(ticks), [ticks[height] for height in sorted(ticks)])
