"""The plots of a regression: life against stress, and the probability plot of each condition."""

from collections.abc import Mapping
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import interpolate

from bayespt import arguments
from bayespt.analyses.estimation import estimate
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law, as_family
from bayespt.inference.checks.nonparametric import positions
from bayespt.inference.regression.conditions import Conditions, tested_values
from bayespt.inference.regression.fits import Fit
from bayespt.notes import sentence
from bayespt.report import bands
from bayespt.report.formatting import percent
from bayespt.report.plots.canvas import COLOURS, GREY, canvas, plain, plain_log_ticks
from bayespt.report.plots.marks import legend_below, spread
from bayespt.report.plots.paper import (
    height_of,
    label_percents,
    label_times,
    padded,
    place_of,
    time_at,
)
from bayespt.samples import Censored, Sample
from bayespt.samples.regression import Regression, described
from bayespt.targets import Quantile

_BAND_POINTS = 6
"""Each costs an interval of its own, and a spline through them is as good as more."""
_MOST_LEVELS = 10
_MARKERS = "os^DvP<>Xp"


def _checked(data: Any) -> Regression:
    if not isinstance(data, Regression) or not data.covariates:
        raise DataError(sentence("needs_regression", what="This plot"))
    if data.exponential_only:
        raise NoEstimateError(sentence("nothing_by_level"))
    return data


@with_limits
def life_stress(
    data: Regression,
    family: Any = "weibull",
    ax: Axes | None = None,
    *,
    covariate: str | None = None,
    at: Mapping[str, Any] | None = None,
    q: float = 0.1,
    **options: Any,
) -> Axes:
    """A quantile of life against one covariate, with its pointwise band and the data.

    The axis reaches any value in `at`. Other covariates are held at their first value in `at`, or
    else their middle tested one, and the data are moved there by the fitted coefficients.
    `options`, such as `level` or priors on coefficients, go to `estimate`.
    """
    data, target = _checked(data), Quantile(arguments.single("q", q, arguments.probability))
    name = arguments.choice("covariate", covariate or next(iter(data.covariates)), data.covariates)
    stated = Conditions.of(data, at, target).columns
    tested = {other: tested_values(data, other) for other in data.covariates}
    held = {
        other: (stated[other][0] if other in (at or {}) else values[values.size // 2]).item()
        for other, values in tested.items()
        if other != name
    }
    column, places = data.covariates[name], tested[name]
    discrete = name in data.encoding.categories
    reach = np.append(places, stated[name])
    discrete |= np.unique(reach).size == 1
    if not discrete:
        places = np.unique(np.linspace(reach.min(), reach.max(), _BAND_POINTS))
    result = estimate(data, family, target, at=held | {name: places}, cautions=False, **options)
    row = result.sel(estimator="bayes" if "bayes" in result.estimator else "mle")
    ends = floats([row[end].values for end in ("estimate", "lower", "upper")])

    ax, label = canvas(ax, 4.4), f"{percent(result.attrs['level'])} "
    x = floats(pd.Index(places).get_indexer(column) if discrete else column)
    _draw_lives(ax, data, x, _stretch(data, family, held))
    ax.set_yscale("log")
    seen = np.append(ax.get_ylim(), ends[np.isfinite(ends) & (ends > 0)])
    ax.set_ylim(seen.min() / 1.3, seen.max() * 1.3)
    ends = np.clip(ends, seen.min() / 1e3, seen.max() * 1e3)
    if discrete:
        beside = np.arange(places.size) + 0.18
        ax.vlines(beside, *ends[1:], color=COLOURS[1], linewidth=2, label=label + "interval")
        ax.plot(beside, ends[0], "D", color=COLOURS[1], label=target.label)
        ax.set_xticks(np.arange(places.size), [plain(each) for each in places])
        ax.set_xlim(-0.5, places.size - 0.4)
    else:
        fine = np.linspace(places[0], places[-1], 100)
        line, *band = np.exp(interpolate.CubicSpline(places, np.log(ends), axis=1)(fine))
        ax.plot(fine, line, color=COLOURS[1], label=target.label)
        ax.fill_between(fine, *band, color=COLOURS[1], alpha=0.15, lw=0, label=label + "band")
        if name in (at or {}):
            asked = np.unique(stated[name])
            ax.vlines(asked, *ax.get_ylim(), color=GREY, linestyles=":", label="asked about")
    plain_log_ticks(ax.yaxis)
    ax.set(xlabel=plain(name), ylabel="Time")
    where = f", moved to {described(held)}" if held else ""
    ax.set_title(plain(f"Life against {name}{where}"), loc="left", fontsize="medium")
    legend_below(ax, 3)
    return ax


def _stretch(data: Regression, family: Any, held: dict[str, Any]) -> Array:
    """What each row's life is multiplied by, in moving it to the held values."""
    if not held:
        return np.ones(len(data.matrix))
    beta = Fit.of(data, as_family(bands.members(family)[0])).coefficients
    if not np.isfinite(beta).all():
        raise NoEstimateError(sentence("undetermined"))
    frame = data.frame
    for name, value in held.items():
        frame.loc[:, name] = value
    return floats(np.exp((data.encoding.at(dict(frame.items()), len(frame)) - data.matrix) @ beta))


def _draw_lives(ax: Axes, data: Regression, x: Array, stretch: Array) -> None:
    terms = data.terms
    failed: dict[str, Any] = {"marker": "o", "color": COLOURS[0], "alpha": 0.7}
    working: dict[str, Any] = {"marker": "^", "color": GREY, "markerfacecolor": "none"}
    found = "failed" if terms.exact.any() and not terms.between.any() else "found failed"
    for rows, times, label, style in (
        (terms.failed, terms.ends, found, failed),
        ((terms.above > 0) & (terms.time > 0), terms.time, "still working", working),
    ):
        if (kept := np.flatnonzero(rows)).size:
            kept = kept[np.argsort(times[kept] * stretch[kept])][spread(kept.size)]
            ax.plot(x[kept], (times * stretch)[kept], ls="", ms=4, label=label, **style)


@with_limits
def probability_by_level(
    data: Regression,
    family: Any = "weibull",
    ax: Axes | None = None,
    *,
    at: Mapping[str, Any] | None = None,
) -> Axes:
    """The probability plot of each tested condition, with the parallel lines of the regression.

    A level whose points have another slope has another shape, and one whose points lie beside its
    line does not follow the formula. The conditions in `at` get dashed lines. Of more than ten
    conditions, all lives are moved to the average one and plotted together. "auto" uses its first
    family.
    """
    fit = Fit.of(_checked(data), as_family(bands.members(family)[0]))
    laws = fit.model.row_laws(fit.point)
    paper = fit.model.form.at(fit.point[0])
    groups = []
    if np.unique(data.level_of_row[data.units]).size > _MOST_LEVELS:
        groups.append(("all, moved to the average condition", *_moved(fit)))
    else:
        for sample, row in data.levels():
            label = data.condition(row) + ", no failures" * (not sample.n_failed)
            groups.append((label, sample, Law(paper, laws.log_theta[row])))
    ax, ages, heights = canvas(ax, 4.8), [], []
    lines: list[tuple[Law, dict[str, Any]]] = []
    for (label, sample, law), colour, marker in zip(groups, cycle(COLOURS), _MARKERS):
        style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 4}
        for points in positions(sample, law) if sample.n_failed else []:
            shown = spread(points.times.size)
            ages.append(points.times[shown])
            heights.append(height_of(paper, points.log_hazards[shown]))
            ax.plot(ages[-1], heights[-1], linestyle="", **style)
        style["marker"] *= bool(sample.n_failed)
        ax.plot([], [], label=plain(label), **style)
        lines.append((law, {"color": colour}))
    if at is not None and len((asked := Conditions.of(data, at, Quantile(0.1))).contrasts) <= 3:
        for i, (contrast, dashes) in enumerate(
            zip(asked.contrasts, ("--", "-.", ":"), strict=False)
        ):
            law = fit.model.law(fit.point, contrast)
            lines.append(
                (law, {"color": "black", "ls": dashes, "label": plain(f"at {asked.label(i)}")})
            )
            ages.append(np.ravel(law.quantile(0.1)))
    left, right = padded(place_of(paper, np.concatenate([*ages, [bands.oldest(data)]])))
    line = time_at(paper, np.linspace(left, right, 50))
    for law, style in lines:
        ax.plot(line, height_of(paper, law.log_cumulative_hazard(line)), linewidth=1.1, **style)
    ax.set_xscale("function", functions=(partial(place_of, paper), partial(time_at, paper)))
    ax.set(xlim=(line[0], line[-1]), ylim=padded(np.concatenate(heights)))
    label_times(ax, paper)
    label_percents(ax, paper)
    ax.set(xlabel="Time", ylabel="Percent failed")
    ax.set_title(f"Probability plot by condition: {paper.name}", loc="left", fontsize="medium")
    legend_below(ax, 2)
    return ax


def _moved(fit: Fit) -> tuple[Sample, Law]:
    """All lives as they would have been at the mean of the terms, and the law there."""
    data, terms = fit.data, fit.data.terms
    if terms.between.any() or terms.below.any() or (terms.above < 0).any() or fit.notes:
        raise NoEstimateError(sentence("nothing_by_level"))
    centre = data.matrix.mean(axis=0)
    stretch = np.tile(np.exp((centre - data.matrix) @ fit.coefficients), 2)
    sample = Censored(
        np.tile(terms.time, 2) * stretch,
        np.repeat([True, False], terms.time.size),
        counts=np.append(terms.exact, terms.above),
        entry=np.tile(terms.entry, 2) * stretch,
    )
    return sample, fit.model.law(fit.point, centre)
