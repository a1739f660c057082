"""Lets Ctrl-C end the command quietly while its libraries load, which takes about a second.

The package imports this first, since Python loads the whole package before the command's own code.
It does nothing in any other program.
"""

import os
import signal
import sys

INTERRUPTED = 130


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python has yet to find the module that it was asked to run.
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "bayespt"
    return os.path.basename(program).removesuffix(".exe") == "bayespt"


def _leave(*_: object) -> None:
    # An exception would not do: an extension module that is loading turns it into an ImportError.
    os._exit(INTERRUPTED)


def loaded() -> None:
    """Make Ctrl-C an exception again, so that a half-written file is removed."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
