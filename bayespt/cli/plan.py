"""`bayespt plan`: the test that demonstrates a requirement."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

import typer
import xarray as xr

from bayespt.analyses.empirical import empirical_bayes, fitted_prior
from bayespt.analyses.planning import plan_test
from bayespt.cli import options, values
from bayespt.cli.command import option
from bayespt.cli.options import Text
from bayespt.cli.output import DATA, PICTURES, Output, pictures
from bayespt.errors import DataError
from bayespt.files.reading import read_with_notes
from bayespt.files.writing import write_csv
from bayespt.notes import note, weighing
from bayespt.priors import robust
from bayespt.report import json_output, plans
from bayespt.report.terminal import MOST_ROWS, Terminal
from bayespt.samples import Fleet
from bayespt.targets import FailureProbability, Target


@dataclass(frozen=True)
class Required:
    """The requirement."""

    requirement: Annotated[
        float,
        option("The least acceptable value; for a rate or chance, the most.", metavar="VALUE"),
    ]
    reliability: Annotated[Text, option("It is on the chance of surviving to T.", metavar="T")] = (
        None
    )
    b_life: Annotated[Text, option("It is on this B-life, such as 10.", metavar="PERCENT")] = None
    mean: Annotated[bool, option("It is on the mean life.", "--mean")] = False
    rate: Annotated[bool, option("It is on the constant failure rate.", "--rate")] = False
    hazard: Annotated[Text, option("It is on the failure rate at age T.", metavar="T")] = None
    failure_probability: Annotated[
        bool, option("It is on the chance that a demand fails.", "--failure-probability")
    ] = False
    level: Annotated[float, option("The confidence to reach.", metavar="P")] = 0.9

    def build(self, family: Any) -> Target:
        names = ("reliability", "b_life", "mean", "rate", "hazard")
        target = options.Wanted(**{name: getattr(self, name) for name in names}).build(family)
        if (target is not None) == self.failure_probability:
            raise DataError(
                "Say what the requirement is on, with one of --reliability T, --b-life PERCENT, "
                "--mean, --rate, --hazard T and --failure-probability."
            )
        return target or FailureProbability()


@dataclass(frozen=True)
class Size:
    """The test."""

    duration: Annotated[Text, option("How long each unit runs.", metavar="GRID")] = None
    units: Annotated[Text, option("Or how many units there are.", metavar="GRID")] = None
    allowed: Annotated[str, option("The most failures that still pass.", metavar="GRID")] = "0"
    true_value: Annotated[
        Text, option("Give the chance of passing at these true values.", metavar="GRID")
    ] = None

    def build(self) -> dict[str, Any]:
        given = {name: text for name, text in asdict(self).items() if text is not None}
        axes = {n: values.numbers(f"--{n.replace('_', '-')}", text) for n, text in given.items()}
        return {
            name: sorted(set(axis.round())) if name == "units" and ":" in given[name] else axis
            for name, axis in axes.items()
        }


def plan(
    required: Required,
    size: Size,
    model: options.FamilyChoice,
    belief: options.Belief,
    output: Output,
    shape_range: Annotated[
        options.Range, option("Plan for the worst shape in this range.", metavar="LOW HIGH")
    ] = None,
    replaced: Annotated[bool, option("Units are replaced as they fail.", "--replaced")] = False,
    fleet: Annotated[
        Text, option("Fit the prior to the similar units in this file.", metavar="FILE")
    ] = None,
) -> None:
    """Find the units or the duration that demonstrate a requirement.

    Give --duration or --units, and the other is found. For --reliability and --b-life the duration
    is by default the age in the requirement. A GRID is a number, a list such as 0,1,2, or
    LOW:HIGH:N. --out writes plots (.png, .svg, .pdf), a table (.csv) or the full result (.nc).

    \b
    Examples:
      bayespt plan --reliability 1000 --requirement 0.9
      bayespt plan --b-life 10 --requirement 1000 --units 8 --allowed 0,1 \\
          --family weibull --shape-range 1.5 3
      bayespt plan --rate --requirement 0.5 --units 2 --fleet pumps.csv
      bayespt plan --failure-probability --requirement 0.01 --level 0.95
    """
    output.check((*PICTURES, *DATA), *filter(None, [fleet]))
    family = model.build()
    target = required.build(family)
    notes: list[str] = []
    if fleet is None:
        shape_priors = belief.prior_range and options.ShapeBelief(shape_range).build(family)
        prior = belief.build(target, family, shape_priors)
    else:
        prior, notes = _fitted(fleet, family, belief)
    result = plan_test(
        target,
        required.requirement,
        family=family,
        level=required.level,
        prior=prior,
        shape_range=shape_range,
        replaced=replaced,
        **size.build(),
    )
    notes = [*result.attrs["notes"], *notes]
    result = result.assign_attrs(notes=notes)
    rows = result.drop_dims(["true_value", "trade_units"], errors="ignore")
    traded = "trade_duration" in result and bool(result.trade_duration.any())
    writers = pictures(lambda figure: _draw(result, figure, traded), 4 + 3.6 * traded)
    output.write(result, {**writers, ".csv": lambda path: write_csv(rows, path)})
    if output.json:
        typer.echo(json_output.dumps(plans.document(result)))
    else:
        _print(result, notes)
    output.confirm()


def _fitted(file: str, family: Any, belief: options.Belief) -> tuple[Any, list[str]]:
    """The prior of a fleet, with what there is to say about it."""
    if belief.prior is not None or belief.prior_range is not None:
        raise DataError("Give one of --prior, --prior-range and --fleet.")
    read = read_with_notes(file)
    if not isinstance(read.data, Fleet):
        raise DataError(
            f"--fleet takes several named units, and {file} holds {read.data.describe()}."
        )
    with read.placing_errors():
        prior: Any = fitted_prior(empirical_bayes(read.data, family))
    notes = [note("plan_fleet", data=read.data.describe()), *read.notes]
    return robust(prior) if belief.robust else prior, notes


def _draw(result: xr.Dataset, figure: Any, traded: bool) -> None:
    from bayespt.report import plots

    axes = figure.subplots(1 + traded, squeeze=False).ravel()
    for plot, ax in zip((plots.pass_chance, plots.trade), axes, strict=False):
        plot(result, ax)


def _print(result: xr.Dataset, notes: list[str]) -> None:
    terminal = Terminal()
    for name in ("family", "prior"):
        if name in result.attrs:
            terminal.say(f"{name.capitalize()}: {result.attrs[name]}")
    terminal.say(" ".join(plans.answer(result)), "cyan")
    for caution in weighing(notes, "caution"):
        terminal.say(caution, "bold", bullet="! ")
    for table in plans.tables(result, MOST_ROWS):
        terminal.table(table)
    terminal.notes(weighing(notes, "fact"))
