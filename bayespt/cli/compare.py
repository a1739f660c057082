"""`bayespt compare`: the exact risk of estimators over a grid, with no data."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import typer
import xarray as xr

from bayespt import arguments
from bayespt.analyses import grids
from bayespt.cli import options, values
from bayespt.cli.command import option
from bayespt.cli.output import DATA, PICTURES, Output, pictures
from bayespt.errors import DataError
from bayespt.priors import InvertedGamma
from bayespt.report import json_output, tables
from bayespt.report.progress import progress_bar
from bayespt.report.terminal import MOST_ROWS, Terminal
from bayespt.targets import Power, StressStrength

_ESTIMATORS = ["pretest_mle", "pvalue_mle", "shrink_mle", "guarded_mle"]
_TABLE_RATIOS = np.array([0.1, 0.25, 0.5, 0.7, 0.85, 1, 1.2, 1.5, 2, 3, 5, 10])
_PLOT_RATIOS = np.geomspace(0.1, 10, 201)
_ACROSS = 4
_OBVIOUS = ("p", "t", "q", "weight")
_TITLES = {
    "efficiency": "Efficiency against the same estimator without the guess",
    "mse": "Mean squared error",
    "bias": "Bias",
    "coverage": "Real coverage",
    "length": "Mean length",
}


@dataclass(frozen=True)
class Axes:
    """The cases to compute."""

    events: Annotated[str, option("The number of failures or records.", metavar="GRID")]
    ratio: Annotated[options.Text, option("The guessed θ over the true θ.", metavar="GRID")] = None
    alpha: Annotated[str, option("The size of the test of the guess.", metavar="GRID")] = "0.05"
    theta: Annotated[str, option("The true θ; for P, the true odds.", metavar="GRID")] = "1"
    stress_events: Annotated[
        options.Text, option("The events in the stress sample. Makes P the target.", metavar="GRID")
    ] = None

    def build(self, ratios: Any) -> dict[str, Any]:
        given = {name: text for name, text in vars(self).items() if text is not None}
        axes = {n: values.numbers(f"--{n.replace('_', '-')}", text) for n, text in given.items()}
        for name in ("events", "stress_events"):
            if ":" in given.get(name, ""):
                axes[name] = np.unique(axes[name].round())
        return {"ratio": ratios} | axes


@dataclass(frozen=True)
class Rivals:
    """What is compared."""

    estimators: Annotated[
        list[str] | None, option(f"By default {', '.join(_ESTIMATORS)}.", metavar="NAMES")
    ] = None
    mu: Annotated[options.Text, option("The scale of the prior of bayes.", metavar="GRID")] = None
    nu: Annotated[
        options.Text, option("Its shape; without --mu, the shape that eb fixes.", metavar="GRID")
    ] = None
    min_efficiency: Annotated[float, option("The floor of the guarded rule.", metavar="P")] = 0.8
    interval: Annotated[
        list[str] | None,
        option("Compare intervals instead: equal_tail, pretest, pratt, credible.", metavar="KINDS"),
    ] = None
    level: Annotated[float, option("The nominal level of those intervals.", metavar="P")] = 0.95

    def priors(self) -> dict[str, Any]:
        mu, nu = (
            None if t is None else values.numbers(n, t)
            for n, t in (("--mu", self.mu), ("--nu", self.nu))
        )
        if mu is not None and nu is None:
            raise DataError("--mu needs --nu too.")
        return {"nu": nu} if mu is None else {"prior": InvertedGamma(mu=mu, nu=nu)}


def compare(
    axes: Axes,
    rivals: Rivals,
    wanted: options.Wanted,
    model: options.FamilyChoice,
    output: Output,
    show: Annotated[
        options.Text,
        option("Print efficiency, mse or bias; for intervals, coverage or length.", metavar="NAME"),
    ] = None,
) -> None:
    """Compute exactly what a guess gains when right, and costs when wrong.

    A GRID is a number, a list such as 3,7,20, or LOW:HIGH:N for N values in equal ratios. --out
    writes a plot (.png, .svg, .pdf), a table (.csv) or the full result (.nc).

    \b
    Examples:
      bayespt compare --events 7
      bayespt compare --events 7 --estimators pretest_umvue --alpha 0.01,0.05,0.2
      bayespt compare --events 5 --reliability 0.5 --out efficiency.png
      bayespt compare --events 7 --interval pretest,pratt
      bayespt compare --events 5 --interval credible --mu 9 --nu 9 --theta 0.2:5:9
    """
    output.check((*PICTURES, *DATA))
    family = model.build()
    target = wanted.build(family) or (Power(1) if axes.stress_events is None else StressStrength())
    plotted = axes.ratio is None and any(
        path.suffix.lower() in PICTURES for path in output.out or ()
    )
    grid = axes.build(
        np.union1d(_PLOT_RATIOS.round(6), _TABLE_RATIOS) if plotted else _TABLE_RATIOS
    )
    kinds = values.words(rivals.interval)
    offered = ("coverage", "length") if kinds else ("efficiency", "mse", "bias")
    shown = arguments.choice("--show", show or offered[0], offered)
    if kinds:
        if kinds == ["credible"]:
            del grid["ratio"]
            plotted = False
        grid |= rivals.priors() if "credible" in kinds else {}
        result = grids.coverage(target, kinds, level=rivals.level, family=family, **grid)
    else:
        with progress_bar("Integrating") as progress:
            result = grids.risk(
                target,
                values.words(rivals.estimators) or _ESTIMATORS,
                family=family,
                min_efficiency=rivals.min_efficiency,
                on_progress=progress,
                **rivals.priors(),
                **grid,
            )
    output.write(result, pictures(lambda figure: _draw(result, figure), 6.5 if kinds else 4.4))
    if output.json:
        typer.echo(json_output.dumps(json_output.of_grid(result)))
    else:
        _print(result.sel(ratio=_TABLE_RATIOS) if plotted else result, shown)
    output.confirm()


def _draw(result: xr.Dataset, figure: Any) -> None:
    from bayespt.report import plots

    if "efficiency" in result:
        plots.efficiency(result, figure.subplots())
    else:
        for plot, ax in zip((plots.coverage, plots.length), figure.subplots(2), strict=True):
            plot(result, ax)


def _print(result: xr.Dataset, shown: str) -> None:
    terminal = Terminal()
    fixed = [
        f"{n} {tables.label(c.item())}"
        for n, c in result.coords.items()
        if not c.ndim and n not in _OBVIOUS
    ]
    terminal.say(", ".join([f"Target {result.attrs['target']}", *fixed]), "bold")
    if "ratio" in result.dims:
        terminal.say("The ratio is the guessed θ over the true θ.")
    across = "estimator" if "estimator" in result.dims else "interval"
    for first in range(0, result.sizes[across], _ACROSS):
        part = result[shown].isel({across: slice(first, first + _ACROSS)})
        terminal.table(tables.grid(part, across, _TITLES[shown], MOST_ROWS))
    terminal.notes(result.attrs["notes"])
