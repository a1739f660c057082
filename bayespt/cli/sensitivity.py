"""`bayespt sensitivity`: how far the answer depends on the prior."""

import math
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
import xarray as xr

from bayespt import arguments
from bayespt.analyses import sensitivity as library
from bayespt.cli import options, values
from bayespt.cli.command import File, option
from bayespt.cli.output import DATA, PICTURES, Output, Writer, pictures
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import as_family
from bayespt.inference.problem import checked_target
from bayespt.priors.doubt import DOUBT
from bayespt.report import json_output, tables
from bayespt.report.formatting import chance, number, percent, printable
from bayespt.report.terminal import MOST_ROWS, Terminal
from bayespt.samples import Sample

_PRIOR_DIMS = ("mu", "nu", "prior_mean", "prior_strength", "prior_median", "prior_factor")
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
    belief: options.Belief,
    output: Output,
    reading: options.Input,
    over: Annotated[
        options.Text, option("Vary one prior alone: theta or shape.", metavar="WHICH")
    ] = None,
) -> None:
    """Show how the Bayes answer changes over a grid of priors.

    A GRID is a list such as 1,2,5, or LOW:HIGH:N for N values in equal ratios. Without one, the
    priors on θ span a wide range around the data, and --robust makes each of them robust.
    --shape-range adds a study of priors on the shape. That study stands alone with --over shape,
    with no --family, or with a fixed --prior. --out writes a picture for each unit or time (.png,
    .svg, .pdf), a table (.csv) or the full result (.nc).

    \b
    Examples:
      bayespt sensitivity fans.csv --reliability 1000 --threshold 0.95
      bayespt sensitivity fans.csv --mean --mu 1e4:1e6:25 --nu 1:20:15 \\
          --robust --out map.png
      bayespt sensitivity fans.csv --b-life 10 --shape-range 1 3 --out shape.png
    """
    output.check((*PICTURES, *DATA), file)
    grid = priors.build()
    requirement = {name: grid.pop(name) for name in ("threshold", "meets")} | asdict(bounds)
    fixed = belief.prior is not None or belief.prior_range is not None
    if over is None and (fixed or (shape.shape_range and model.named() is None)):
        over = "shape"
    if over is not None:
        arguments.choice("--over", over, ("theta", "shape"))
    if fixed and over == "theta":
        raise DataError("--over theta varies the prior, so it takes no --prior or --prior-range.")
    if over == "shape" and any(value is not None for value in grid.values()):
        raise DataError(
            "A grid of priors on θ needs --family with a --shape-range, and goes with neither "
            "--prior nor --over shape."
        )
    family = (model.named() or as_family("weibull")) if over == "shape" else model.build()
    asked, shape_priors = wanted.build(family), shape.build(family)
    read = reading.read(file)
    target = checked_target(read.data, asked)

    def over_shape(prior: Any) -> xr.Dataset:
        data: Any = read.data
        return library.shape_sensitivity(
            data, family, target, shape_range=shape.shape_range, prior=prior, **requirement
        )

    with read.placing_errors():
        if over == "shape":
            result = over_shape(belief.build(target, family, shape_priors))
        else:
            grid |= {"shape_priors": shape_priors, "doubt": DOUBT if belief.robust else None}
            result = library.sensitivity(read.data, family, target, **grid, **requirement)
    notes = [*read.notes, *result.attrs["notes"]]
    studies = [result := result.assign_attrs(notes=notes, source=read.source)]
    if over is None and shape.shape_range and isinstance(read.data, Sample):
        with suppress(DataError, NoEstimateError):  # --over shape says why there is none
            studies.append(over_shape(None))
    output.write(result, _maps(studies))
    if output.json:
        data = json_output.what_was_read(read.data, read.source)
        more = {"over_shape": json_output.of_grid(studies[1])} if studies[1:] else {}
        typer.echo(json_output.dumps(json_output.of_grid(result, data=data) | more))
    else:
        terminal = Terminal()
        terminal.reading(read.source, result.attrs["data"], result.attrs["family"])
        for caution in read.cautions:
            terminal.say(f"Check the reading: {caution}", "bold")
        for study in studies:
            _show(terminal, study, target.ceiling)
    output.confirm()


def _show(terminal: Terminal, result: xr.Dataset, ceiling: float) -> None:
    several = "least" in result and result.least.size > 1
    for table in [_spans(result, ceiling)] if several else _tables(result, ceiling):
        terminal.table(table)
    terminal.notes(result.attrs["notes"])


def _maps(studies: list[xr.Dataset]) -> dict[str, Writer]:
    """Writers of one picture for each study and each unit or time."""
    panels = {d: size for d, size in studies[0].estimate.sizes.items() if d not in _PRIOR_DIMS}
    count = math.prod(panels.values())
    across = math.ceil(math.sqrt(count * len(studies)))
    down = math.ceil(count * len(studies) / across)

    def draw(figure: Any) -> None:
        from bayespt.report.plots import prior_map, shape_priors
        from bayespt.report.plots.canvas import plain

        places = figure.subfigures(down, across, squeeze=False).flat
        cells = product(studies, np.ndindex(*panels.values()))
        for place, (study, index) in zip(places, cells, strict=False):
            one = study.isel(dict(zip(panels, index, strict=True)))
            if study.attrs["kind"] == "shape_sensitivity":
                ax = shape_priors.shape_sensitivity(one, place.subplots())
            else:
                ax = prior_map.sensitivity(one, place.subplots())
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
    priors_of = f" on the {attrs['parameter']}" if "parameter" in attrs else ""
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
    title = (
        f"Bayes estimates of {attrs['target']}, over the priors{priors_of} that the data do not "
        "reject"
    )
    caption = tables.cut(len(rows), len(frame))
    return tables.Table(title, list(frame), rows, ("unit", "requirement"), caption)


def _tables(result: xr.Dataset, ceiling: float) -> list[tables.Table]:
    """A sample of the grid that fits the screen, with the priors' weights across."""
    across = next(
        dim for dim in ("nu", "prior_factor", "prior_strength") if dim in result.variables
    )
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
    if "prior_weight" in result:
        shown["prior_weight"] = "The weight that each robust prior kept", chance
    caption = "nu is the prior's worth in failures."
    if parameter := attrs.get("parameter"):
        ends = ("lower", "upper") if attrs["side"] == "both" else (attrs["side"],)
        for end in () if "probability" in result else ends:
            kind = "interval" if attrs["side"] == "both" else "bound"
            shown[end] = (
                f"The {end} end of its {percent(attrs['level'])} {kind}",
                shown["estimate"][1],
            )
        caption = f"Priors on the {parameter}: 90% sure to within the factor of the median."
    caption += " The data reject the priors marked *."
    return [
        tables.grid(result[name], across, title, MOST_ROWS, marks=marks, show=show, caption=caption)
        for name, (title, show) in shown.items()
    ]
