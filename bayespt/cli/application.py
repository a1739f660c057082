"""The commands."""

from typing import Annotated

import typer

from bayespt.cli import analyze, compare, demo, forecast, plan, sensitivity
from bayespt.cli.command import command
from bayespt.cli.usage import Command, Commands
from bayespt.version import __version__

app = typer.Typer(
    name="bayespt",
    help="Reliability estimation when failures are few. Start with: bayespt demo",
    add_completion=False,
    cls=Commands,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 80},
)

for function in (
    analyze.analyze,
    sensitivity.sensitivity,
    forecast.forecast,
    plan.plan,
    compare.compare,
    demo.demo,
):
    app.command(cls=Command)(command(function))


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"bayespt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass
