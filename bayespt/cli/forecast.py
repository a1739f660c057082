"""`bayespt forecast`: the failures to come, the spares to hold and the units most at risk."""

import shlex
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from bayespt import arguments
from bayespt.analyses import prediction
from bayespt.cli import options
from bayespt.cli.command import File, option
from bayespt.cli.output import DATA, PICTURES, Output, pictures
from bayespt.errors import DataError
from bayespt.families import as_averaged, as_family
from bayespt.files.writing import write_csv
from bayespt.report import forecasts


@dataclass(frozen=True)
class Horizon:
    """What to forecast."""

    period: Annotated[
        float | None, option("How much a unit ages in a period, in the file's unit.", metavar="T")
    ] = None
    periods: Annotated[int, option("How many periods.", metavar="N")] = 12
    warranty: Annotated[
        float | None, option("Count only the failures up to this age.", metavar="AGE")
    ] = None
    new_units: Annotated[
        int | None, option("Forecast for new units, not those in service.", metavar="N")
    ] = None
    level: Annotated[float, option("The level of the prediction intervals.", metavar="P")] = 0.9
    spares_level: Annotated[
        float, option("The chance with which the spares have to last.", metavar="P")
    ] = 0.95
    top: Annotated[int, option("How many of the units most at risk to show.", metavar="N")] = (
        forecasts.MOST_AT_RISK
    )
    ranking: Annotated[
        Path | None, option("Write the risk of every unit to a .csv file.", metavar="PATH")
    ] = None
    seed: Annotated[int | None, option("For the simulation.", metavar="N")] = None

    def build(self) -> dict[str, Any]:
        arguments.whole("--top", self.top)
        if self.new_units is not None:
            arguments.whole("--new-units", self.new_units)
        arguments.probability("--spares-level", self.spares_level)
        own = ("new_units", "top", "ranking")
        return {k: v for k, v in asdict(self).items() if k not in own} | {"units": self.new_units}


@dataclass(frozen=True)
class Known:
    """What --prior-range is a range for."""

    reliability: Annotated[options.Text, option("The chance of surviving to T.", metavar="T")] = (
        None
    )
    b_life: Annotated[
        options.Text, option("The age by which this percentage has failed.", metavar="PERCENT")
    ] = None
    mean: Annotated[bool, option("The mean life.", "--mean")] = False
    rate: Annotated[bool, option("The constant failure rate.", "--rate")] = False
    hazard: Annotated[options.Text, option("The failure rate at age T.", metavar="T")] = None

    def prior(self, belief: options.Belief, family: Any, shape_priors: Any) -> Any:
        target: Any = options.Wanted(**asdict(self)).build(family)
        if (target is None) != (belief.prior_range is None):
            raise DataError(
                "--prior-range goes with one of --reliability, --b-life, --mean, --rate and "
                "--hazard, as in --reliability 1000 --prior-range 0.9 0.99."
            )
        return belief.build(target, family, shape_priors)


def forecast(
    file: File,
    horizon: Horizon,
    model: options.FamilyChoice,
    belief: options.Belief,
    known_of: Known,
    shape: options.ShapeBelief,
    output: Output,
    reading: options.Input,
    verbose: Annotated[bool, option("Also show the technical notes.", "--verbose")] = False,
) -> None:
    """Forecast failures, spares and the units most at risk.

    The file holds lifetimes, repairs or failure counts, and every unit still working runs on from
    its present age. --out writes a report (.html), the table of periods (.csv), a fan chart (.png,
    .svg, .pdf) or the full result (.nc).

    \b
    Examples:
      bayespt forecast fans.csv --period 730 --out forecast.html
      bayespt forecast register.csv --period 30 --periods 24 --warranty 730
      bayespt forecast pumps.csv --period 2 --spares-level 0.99
    """
    output.check((".html", *DATA, *PICTURES), file)
    if horizon.ranking:
        if horizon.ranking.resolve() in [path.resolve() for path in output.out or ()]:
            raise DataError("--ranking and --out name the same file. Give each its own.")
        Output([horizon.ranking]).check((".csv",), file, flag="--ranking")
    asked, family = horizon.build(), model.named()
    read = reading.read(file)
    data = prediction.in_service(read.data)
    if family is None:
        family = as_averaged(name := prediction.default_family(data)) or as_family(name)
    shape_priors = shape.build(family)
    prior = known_of.prior(belief, family, shape_priors)
    with read.placing_errors():
        result = prediction.forecast(
            data, family, names=read.identifiers, prior=prior, shape_priors=shape_priors, **asked
        )
    result = result.assign_attrs(notes=[*read.notes, *result.attrs["notes"]], source=read.source)

    def draw(figure: Any) -> None:
        from bayespt.report.plots.forecasts import forecast as fan_chart

        fan_chart(result, figure.subplots())

    command = shlex.join(["bayespt", *sys.argv[1:]])
    writers = pictures(draw) | {
        ".csv": lambda path: write_csv(forecasts.along(result, "period"), path),
        ".html": lambda path: forecasts.write(result, path, horizon.top, command),
    }
    output.write(result, writers)
    if horizon.ranking:
        write_csv(forecasts.along(result, "rank"), horizon.ranking)
    if output.json:
        typer.echo(forecasts.as_json(result, data, horizon.top))
    else:
        forecasts.show(result, horizon.top, verbose)
    Output([*(output.out or ()), *filter(None, [horizon.ranking])], output.json).confirm()
