"""`bayespt demo`: two analyses of published data, with what the numbers mean."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from scipy import stats

from bayespt import datasets, families
from bayespt.cli.analyze import sample_with_nuts, write_html
from bayespt.cli.command import option
from bayespt.cli.output import Output
from bayespt.priors import InvertedGamma
from bayespt.report import tables
from bayespt.report.findings import Findings
from bayespt.report.formatting import number
from bayespt.report.terminal import Terminal
from bayespt.targets import Power

_PRIOR = InvertedGamma(mu=2, nu=4)


def demo(
    out: Annotated[
        Path | None, option("Also write the first analysis as a report.", metavar="PATH.html")
    ] = None,
    nuts: Annotated[bool, option("Whether to sample the PyMC model.", "--nuts/--no-nuts")] = True,
) -> None:
    """Run two analyses of published data, and explain them.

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
    if out:
        write_html(fluid, out)
    output.confirm()


def _heading(terminal: Terminal, title: str, text: str) -> None:
    terminal.say(title, "bold")
    terminal.say("=" * len(title))
    terminal.say(text)
    terminal.say()


def _fluid(terminal: Terminal) -> Findings:
    source = datasets.credit("insulating_fluid_34kv")
    findings = Findings.of(
        datasets.insulating_fluid_records(),
        families.family("weibull", shape=0.7708),
        source=source,
        guess=3.5,
        prior=_PRIOR,
        seed=1,
    )
    _heading(
        terminal,
        "1. Seven records, a guess and a prior",
        "Of 19 breakdown times of an insulating fluid, only the record highs were kept. The "
        "Weibull shape is taken as known, which leaves θ: the mean of time^shape. Suppose that "
        "earlier work gave a guess of 3.5, and a prior.",
    )
    terminal.findings(findings)
    worst = findings.result.worst_efficiency.sel(estimator=["pretest_mle", "guarded_mle"]).values
    terminal.say()
    terminal.say(
        "What it means: mle, umvue and eb use the records alone, and bayes adds the prior. A "
        "pretest row keeps the guess unless the data reject it. That pays if the guess is close, "
        f"but a wrong guess can cost {1 / worst[0]:.1f} times the mean squared error. guarded_mle "
        f"uses the guess too, and never costs more than {1 / worst[1]:.2f} times. With so few "
        "failures, go by the interval."
    )
    return findings


def _sampled(terminal: Terminal, findings: Findings) -> None:
    terminal.say()
    _heading(
        terminal,
        "The same posterior from PyMC",
        "Compiling the model and sampling it with NUTS.",
    )
    summary, notes = sample_with_nuts(findings)
    result = findings.result
    exact = stats.invgamma(_PRIOR.nu + float(result.events), scale=_PRIOR.mu + float(result.total))
    table = tables.posterior(summary.loc[["theta"]])
    closed = [number(value) for value in (exact.mean(), exact.std(), *exact.interval(0.95))]
    terminal.table(replace(table, rows=[*table.rows, ["closed form", *closed, "", "", ""]]))
    terminal.notes(notes)
    terminal.say()
    terminal.say(
        "What it means: the sampler should match the closed form to about twice mcse_mean, with "
        "r_hat near 1. Here no sampler is needed; it is for models of your own."
    )


def _pumps(terminal: Terminal) -> None:
    source = datasets.credit("pumps")
    findings = Findings.of(datasets.pumps(), target=Power(-1), source=source)
    terminal.say()
    _heading(
        terminal,
        "2. Ten pumps that inform each other",
        "Failures per thousand hours. Empirical Bayes fits the prior (mu, nu) to the whole fleet.",
    )
    terminal.findings(findings)
    terminal.say()
    terminal.say(
        "What it means: eb moves each pump from its own MLE toward the fleet, and moves it "
        "furthest where it has run least. The interval allows for the fitted prior being uncertain "
        "too. For your own data: bayespt analyze FILE --out report.html"
    )
