"""A progress bar on standard error, which appears only on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import xarray as xr

from bayespt.analyses.simulation import studies


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function to call with the work done so far and the work in all."""
    from rich.console import Console  # slow to import, and `bp.study` loads with the package
    from rich.progress import Progress

    console = Console(stderr=True)
    visible = console.is_terminal or console.is_jupyter
    with Progress(console=console, transient=True, disable=not visible) as progress:
        task = progress.add_task(description, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)


@wraps(studies.study, assigned=("__doc__", "__annotations__"))
def study(*given: Any, progress: Any = True, **named: Any) -> xr.Dataset:
    if not progress or callable(progress):
        return studies.study(*given, progress=progress, **named)
    with progress_bar("Simulating") as advance:
        return studies.study(*given, progress=advance, **named)
