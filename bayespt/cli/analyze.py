"""`bayespt analyze`: from a file to an answer."""

import shlex
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from bayespt.cli import options, values
from bayespt.cli.command import File, option
from bayespt.cli.covariates import Covariates
from bayespt.cli.output import DATA, Output
from bayespt.families import as_averaged
from bayespt.inference.problem import checked_target
from bayespt.report import json_output, saved, tables
from bayespt.report.findings import Findings, Origin
from bayespt.report.first_answer import first_answer
from bayespt.report.kinds import kind_of
from bayespt.report.terminal import Terminal


@dataclass(frozen=True)
class Estimators:
    """The guess, and the choice of estimators."""

    guess: Annotated[
        options.Text, option("A value of the target, known before the data.", metavar="VALUE")
    ] = None
    estimators: Annotated[
        list[str] | None, option("The rows to show, such as mle,guarded_mle.", metavar="NAMES")
    ] = None
    alpha: Annotated[float, option("The size of the test of the guess.", metavar="P")] = 0.05
    interval: Annotated[
        str,
        option(
            "On rows that use the guess: equal_tail, pretest or pratt. For a fleet: plugin.",
            metavar="KIND",
        ),
    ] = "equal_tail"
    min_efficiency: Annotated[float, option("The floor of the guarded rule.", metavar="P")] = 0.8
    weight: Annotated[float, option("The weight of the guess in the blend rule.", metavar="W")] = (
        0.5
    )
    scale: Annotated[
        float | None, option("The factor by which scaled multiplies the MLE.", metavar="FACTOR")
    ] = None
    nu: Annotated[
        float | None, option("Fix the shape of the empirical-Bayes prior.", metavar="NU")
    ] = None
    test: Annotated[
        str,
        option(
            "With free parameters: auto, bootstrap, likelihood_ratio, wald or plugin.",
            metavar="NAME",
        ),
    ] = "auto"
    seed: Annotated[int | None, option("For the bootstrap and for NUTS.", metavar="N")] = None

    def build(self) -> dict[str, Any]:
        guess = None if self.guess is None else values.numbers("--guess", self.guess)
        return asdict(self) | {"guess": guess, "estimators": values.words(self.estimators)}


def analyze(
    file: File,
    model: options.FamilyChoice,
    wanted: options.Wanted,
    bounds: options.Bounds,
    belief: options.Belief,
    shape: options.ShapeBelief,
    estimators: Estimators,
    stresses: Covariates,
    output: Output,
    reading: options.Input,
    nuts: Annotated[bool, option("Also sample the PyMC model with NUTS.", "--nuts")] = False,
    verbose: Annotated[bool, option("Also show the technical notes.", "--verbose")] = False,
) -> None:
    """Estimate from a file of lifetimes, records or failure counts.

    With no --family the answer is averaged over families, and with no target it is an overview.
    --out writes a report (.html), a table (.csv) or the full result (.nc).

    \b
    Examples:
      bayespt analyze fans.csv --out report.html
      bayespt analyze fans.csv --family weibull --b-life 10 --shape-range 1 3
      bayespt analyze fans.csv --reliability 1000 --side lower
      bayespt analyze fans.csv --b-life 10 --prior-range 1e3 4e3 --robust
      bayespt analyze fans.xlsx --time hours --status flag --failed 1 --mean
      bayespt analyze pumps.csv --rate
      bayespt analyze oven.csv --covariates 'arrhenius(celsius)' --at celsius=25
      bayespt analyze fluid.csv --scheme series --family weibull \\
          --set shape=0.77 --guess 3.5 --prior mu=2,nu=4
      bayespt analyze fibres.csv --family weibull --strength 10mm
    """
    output.check((".html", *DATA), file)
    named = model.named()
    asked = wanted.build(named)
    shape_priors = shape.build(named or "auto")
    read = reading.read(file)
    asked, conditions = stresses.build(read.data, asked)
    target = checked_target(read.data, asked or kind_of(read.data).default_target(read.data))

    def keywords(family: Any) -> dict[str, Any]:
        # With no family named, the range is for the average and not for the constant rate.
        shaped = named is not None or as_averaged(family) is not None
        prior = belief.build(target, family, shape_priors if shaped else None)
        return (
            {"prior": prior, "shape_priors": shape_priors, **conditions}
            | asdict(bounds)
            | estimators.build()
        )

    with read.placing_errors():
        origin = Origin(read.source, read.notes, read.cautions)
        findings = first_answer(read.data, named, asked, keywords, origin)
    summary, more = None, []
    if nuts:
        summary, said = sample_with_nuts(findings.saved)
        findings = findings.noting(*said)
        more = [tables.posterior(summary, findings.saved.result.attrs["family"])]
    if output.out:
        output.write(saved.dataset(findings), {".html": lambda path: write_html(findings, path)})
    if output.json:
        typer.echo(json_output.of_findings(findings, summary))
    else:
        Terminal().findings(findings, more, verbose)
    output.confirm()


def sample_with_nuts(findings: Findings) -> tuple[Any, list[str]]:
    """ArviZ's summary of the same problem sampled by NUTS, and the sampler's notes."""
    from bayespt import ppl

    chosen: dict[str, Any] = {
        name: findings.options.get(name)
        for name in ("prior", "shape_priors", "seed", "at", "coefficient_priors")
    }
    drawn = ppl.posterior(
        findings.data, findings.family, targets=[findings.target], method="nuts", **chosen
    )
    notes = [n for n in drawn.posterior.attrs["notes"] if n not in findings.result.attrs["notes"]]
    return ppl.summary(drawn), notes


def write_html(findings: Findings, path: Path) -> None:
    """The report, with the command that made it."""
    from bayespt.report.html import write

    write(findings, path, shlex.join(["bayespt", *sys.argv[1:]]))
