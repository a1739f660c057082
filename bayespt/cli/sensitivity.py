"""`bayespt sensitivity`: how far the answer depends on the prior."""

import math
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
import xarray as xr

from bayespt.analyses import sensitivity as library
from bayespt.cli import options, values
from bayespt.cli.command import File, option
from bayespt.cli.output import DATA, PICTURES, Output, Writer, pictures
from bayespt.errors import DataError
from bayespt.inference.problem import checked_target
from bayespt.report import json_output, tables
from bayespt.report.formatting import chance, number, printable
from bayespt.report.terminal import MOST_ROWS, Terminal

_PRIOR_DIMS = ("mu", "nu", "prior_mean", "prior_strength")
_MOST_MAPS = 16


@dataclass(frozen=True)
class Priors:
    """The grid of priors, and the requirement."""

    mu: Annotated[options.Text, option("The priors' scales, with --nu.", metavar="GRID")] = None
    nu: Annotated[options.Text, option("The priors' shapes, with --mu.", metavar="GRID")] = None
    prior_mean: Annotated[options.Text, option("Or the priors' means of θ.", metavar="GRID")] = None
    prior_strength: Annotated[
        options.Text, option("And their worth in failures.", metavar="GRID")
    ] = None
    at: Annotated[float | None, option("The time that anchors the priors.", metavar="T")] = None
    threshold: Annotated[float | None, option("A requirement on the target.", metavar="VALUE")] = (
        None
    )
    meets: Annotated[
        options.Text,
        option("above or below the threshold. Rates default to below.", metavar="SIDE"),
    ] = None

    def build(self) -> dict[str, Any]:
        return {
            name: values.numbers(f"--{name.replace('_', '-')}", given)
            if isinstance(given, str) and name != "meets"
            else given
            for name, given in asdict(self).items()
        }


def sensitivity(
    file: File,
    model: options.FamilyChoice,
    wanted: options.Wanted,
    priors: Priors,
    bounds: options.Bounds,
    shape: options.ShapeBelief,
    output: Output,
    reading: options.Input,
) -> None:
    """Show how the Bayes answer changes over a grid of priors.

    A GRID is a list such as 1,2,5, or LOW:HIGH:N for N values in equal ratios. Without one, the
    priors span a wide range around the data. --out writes a map for each unit or time (.png,
    .svg, .pdf), a table (.csv) or the full result (.nc).

    \b
    Examples:
      bayespt sensitivity fans.csv --reliability 1000 --threshold 0.95
      bayespt sensitivity fans.csv --mean --mu 1e4:1e6:25 --nu 1:20:15 \\
          --out map.png
    """
    output.check((*PICTURES, *DATA), file)
    family = model.build()
    target = wanted.build(family)
    read = reading.read(file)
    with read.placing_errors():
        result = library.sensitivity(
            read.data,
            family,
            target,
            shape_priors=shape.build(family),
            **priors.build(),
            **asdict(bounds),
        )
    notes = [*read.notes, *result.attrs["notes"]]
    result = result.assign_attrs(notes=notes, source=read.source)
    output.write(result, _maps(result))
    if output.json:
        data = json_output.what_was_read(read.data, read.source)
        typer.echo(json_output.dumps(json_output.of_grid(result, data=data)))
    else:
        terminal = Terminal()
        terminal.reading(read.source, result.attrs["data"], result.attrs["family"])
        for caution in read.cautions:
            terminal.say(f"Check the reading: {caution}", "bold")
        ceiling = checked_target(read.data, target).ceiling
        several = result.least.size > 1
        for table in [_spans(result, ceiling)] if several else _tables(result, ceiling):
            terminal.table(table)
        terminal.notes(notes)
    output.confirm()


def _maps(result: xr.Dataset) -> dict[str, Writer]:
    """Writers of one map for each unit or time."""
    panels = {dim: size for dim, size in result.estimate.sizes.items() if dim not in _PRIOR_DIMS}
    count = math.prod(panels.values())
    across = math.ceil(math.sqrt(count))
    down = math.ceil(count / across)

    def draw(figure: Any) -> None:
        from bayespt.report import plots
        from bayespt.report.plots.canvas import plain

        places = figure.subfigures(down, across, squeeze=False).flat
        for place, index in zip(places, np.ndindex(*panels.values()), strict=False):
            one = result.isel(dict(zip(panels, index, strict=True)))
            ax = plots.sensitivity(one, place.subplots())
            title = ", ".join(f"{dim} {tables.label(one[dim].item())}" for dim in panels)
            ax.set_title(plain(printable(title)))

    def too_many(path: Path) -> None:
        raise DataError(
            f"--out {path}: that would take {count:,} maps, and {_MOST_MAPS} fit in a picture. "
            "Choose one unit with --select, or fewer times, or write a .csv."
        )

    if count > _MOST_MAPS:
        return dict.fromkeys(PICTURES, too_many)
    return pictures(draw, 4.6 * down, 7 * across)


def _spans(result: xr.Dataset, ceiling: float) -> tables.Table:
    """A row for each unit or time: what the priors that the data allow make of it."""
    cases, attrs = result.least.dims, result.attrs
    columns = {name: result[name] for name in ("least", "greatest")}
    if "meets" in result:
        priors = [dim for dim in result.meets.dims if dim not in cases]
        met = (result.meets & result.plausible).any(priors)
        decision = met.copy(data=np.where(met, "met", "not met").astype(object))
        decision = decision.where(~result.flips, "depends on the prior")
        columns["requirement"] = decision.where(result.least.notnull(), "-")
    frame = xr.Dataset(columns).reset_coords(drop=True).to_dataframe().reset_index()
    rows = [
        [
            number(v, ceiling) if n in ("least", "greatest") else tables.label(v)
            for n, v in row.items()
        ]
        for row in frame.head(MOST_ROWS).to_dict("records")
    ]
    title = f"Bayes estimates of {attrs['target']}, over the priors that the data do not reject"
    caption = tables.cut(len(rows), len(frame))
    return tables.Table(title, list(frame), rows, ("unit", "requirement"), caption)


def _tables(result: xr.Dataset, ceiling: float) -> list[tables.Table]:
    """A sample of the grid that fits the screen, with the priors' weights across."""
    across = "nu" if "nu" in result.variables else "prior_strength"
    for dim in _PRIOR_DIMS:
        if dim in result.dims:
            picks = np.linspace(0, result.sizes[dim] - 1, 5 if dim == across else 11)
            result = result.isel({dim: np.unique(picks.round().astype(int))})
    if across not in result.dims:
        result = result.expand_dims(across)
    marks = result.plausible.copy(data=np.where(result.plausible, " ", "*"))
    attrs = result.attrs
    shown: dict[str, tuple[str, Any]] = {
        "estimate": (f"Bayes estimate of {attrs['target']}", partial(number, ceiling=ceiling))
    }
    if "probability" in result:
        claim = f"Probability that it is {attrs['meets']} {attrs['threshold']:g}"
        shown["probability"] = claim, chance
    caption = "nu is the prior's worth in failures. The data reject the priors marked *."
    return [
        tables.grid(result[name], across, title, MOST_ROWS, marks=marks, show=show, caption=caption)
        for name, (title, show) in shown.items()
    ]
