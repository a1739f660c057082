"""The `bayespt` command."""

import gc
import io
import sys
from typing import TYPE_CHECKING, Any

from bayespt import _startup
from bayespt.cli.spelling import SPELL

if TYPE_CHECKING:
    from bayespt.cli.application import app

__all__ = ["app", "main"]


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL)  # the code pages of Windows have no θ
    try:
        from bayespt.cli.application import app

        # Collecting among the libraries' objects, here and at exit, is a third of a short run.
        gc.freeze()
        _startup.loaded()
        app(prog_name="bayespt")
    except KeyboardInterrupt:
        sys.exit(_startup.INTERRUPTED)


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from bayespt.cli.application import app

    return app
