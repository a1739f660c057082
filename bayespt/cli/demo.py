"""`bayespt demo`: three analyses of published data, with what the numbers mean."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from scipy import stats

from bayespt import datasets, families
from bayespt.cli.analyze import sample_with_nuts, write_html
from bayespt.cli.command import option
from bayespt.cli.output import Output
from bayespt.notes import weighing
from bayespt.priors import InvertedGamma
from bayespt.report import sentences, tables
from bayespt.report.findings import Findings, Origin
from bayespt.report.formatting import number
from bayespt.report.terminal import MOST_ROWS, Terminal
from bayespt.targets import Power, Reliability

_PRIOR = InvertedGamma(mu=2, nu=4)


def demo(
    out: Annotated[
        Path | None, option("Also write the first analysis as a report.", metavar="PATH.html")
    ] = None,
    nuts: Annotated[bool, option("Whether to sample the PyMC model.", "--nuts/--no-nuts")] = True,
) -> None:
    """Run three analyses of published data, and explain them.

    \b
    Examples:
      bayespt demo
      bayespt demo --no-nuts --out report.html
    """
    output = Output([out] if out else None)
    output.check((".html",))
    terminal = Terminal()
    fluid = _fluid(terminal)
    if nuts:
        _sampled(terminal, fluid)
    _pumps(terminal)
    _across(terminal)
    if out:
        write_html(fluid, out)
    output.confirm()


def _show(terminal: Terminal, title: str, setting: str, findings: Findings) -> None:
    terminal.say(title, "bold")
    terminal.say("=" * len(title))
    fitted = sentences.parameters(findings)
    terminal.say(
        f"{setting} Data: {findings.origin.source}." + f" Fitted: {fitted}." * bool(fitted)
    )
    terminal.answer(findings)
    for table in findings.kind.tables(MOST_ROWS):
        terminal.table(table)
    terminal.say()


def _fluid(terminal: Terminal) -> Findings:
    findings = Findings.of(
        datasets.insulating_fluid_records(),
        families.family("weibull", shape=0.7708),
        origin=Origin(datasets.credit("insulating_fluid_34kv")),
        guess=3.5,
        prior=_PRIOR,
        seed=1,
    )
    _show(
        terminal,
        "1. Seven records, a guess and a prior",
        "The record highs among 19 breakdown times of an insulating fluid, with a known Weibull "
        "shape. Suppose that earlier work gave a guess of 3.5 for θ, and a prior.",
        findings,
    )
    worst = findings.result.worst_efficiency.sel(estimator=["pretest_mle", "guarded_mle"]).values
    terminal.say(
        "A pretest keeps the guess unless the data reject it, and a wrong guess can cost it "
        f"{1 / worst[0]:.1f} times the mean squared error. guarded_mle never pays more than "
        f"{1 / worst[1]:.2f} times."
    )
    return findings


def _sampled(terminal: Terminal, findings: Findings) -> None:
    with warnings.catch_warnings():
        # What PyMC and ArviZ say of themselves is nothing that a reader of the demo can act on.
        warnings.simplefilter("ignore")
        summary, notes = sample_with_nuts(findings)
    result = findings.result
    exact = stats.invgamma(_PRIOR.nu + float(result.events), scale=_PRIOR.mu + float(result.total))
    rows = tables.posterior(summary.loc[["theta"]], "")
    closed = [number(value) for value in (exact.mean(), exact.std(), *exact.interval(0.95))]
    title = "The same posterior, sampled by PyMC"
    terminal.table(
        replace(rows, title=title, rows=[*rows.rows, ["closed form", *closed, "", "", ""]])
    )
    terminal.notes(weighing(notes, "caution", "fact"))


def _pumps(terminal: Terminal) -> None:
    terminal.say()
    _show(
        terminal,
        "2. Ten pumps that inform each other",
        "Failures per thousand hours, with a prior that is fitted to the whole fleet.",
        Findings.of(datasets.pumps(), target=Power(-1), origin=Origin(datasets.credit("pumps"))),
    )
    terminal.say("eb moves each pump toward the fleet, and furthest where it has run least.")


def _across(terminal: Terminal) -> None:
    origin = Origin(datasets.credit("insulating_fluid_progressive"))
    terminal.say()
    _show(
        terminal,
        "3. An answer that does not rest on a guessed family",
        "The same fluid, with 8 of 19 specimens run to breakdown. Will one last 20 minutes?",
        Findings.of(datasets.insulating_fluid_progressive(), "auto", Reliability(20), origin),
    )
    terminal.say(
        "The data cannot tell these families apart, so the interval allows for each. For your own "
        "data: bayespt analyze FILE --out report.html"
    )
