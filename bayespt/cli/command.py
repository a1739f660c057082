"""What every command shares: options that come in groups, and errors without a traceback."""

import dataclasses
import inspect
import warnings
from collections.abc import Callable
from typing import Annotated, Any, get_type_hints

import typer

from bayespt.cli.usage import refuse
from bayespt.errors import DataError, NoEstimateError, ReliabilityWarning
from bayespt.notes import command_line


def option(help: str, *names: str, metavar: str | None = None) -> Any:
    """The annotation of an option."""
    return typer.Option(*names, help=help, metavar=metavar, show_default=True)


File = Annotated[
    str,
    typer.Argument(metavar="FILE", help="A CSV, text or spreadsheet file; - for standard input."),
]


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a command of a function, whose dataclass arguments become one option for each field.

    Typer has no way to share options between commands. A group's docstring heads it in the help.
    """
    hints = get_type_hints(function, include_extras=True)
    groups: dict[str, Any] = {
        n: hint for n, hint in hints.items() if dataclasses.is_dataclass(hint)
    }
    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name, own in inspect.signature(function).parameters.items()
        for parameter in (
            inspect.signature(groups[name]).parameters.values() if name in groups else [own]
        )
    ]

    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        try:
            with warnings.catch_warnings(), command_line():
                warnings.simplefilter("ignore", ReliabilityWarning)  # each is also a note
                function(**values)
        except (DataError, NoEstimateError) as error:
            refuse(str(error))

    vars(run)["__signature__"] = inspect.Signature(parameters)
    vars(run)["sections"] = {
        field.name: group.__doc__.rstrip(".")
        for group in groups.values()
        for field in dataclasses.fields(group)
    }
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__name__, run.__doc__ = function.__name__, function.__doc__
    return run
