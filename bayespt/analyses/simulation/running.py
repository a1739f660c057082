"""Running a study's tasks, here or on a Dask cluster."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any, TypeVar

from bayespt.errors import DataError

_Result = TypeVar("_Result")


def run(tasks: Sequence[Callable[[], _Result]], client: Any, progress: Any) -> list[_Result]:
    """The results in the order of the tasks, whatever the order in which they finish."""
    if client is not None and not all(hasattr(client, name) for name in ("submit", "cancel")):
        raise DataError(
            f"client must be a dask.distributed.Client, not {client!r}. Dask comes with "
            'pip install "bayespt[dask]".'
        )
    results = []
    with closing(_results(tasks, client)) as running:
        for result in running:
            results.append(result)
            if callable(progress):
                progress(len(results), len(tasks))
    return results


def _results(tasks: Sequence[Callable[[], _Result]], client: Any) -> Generator[_Result, None, None]:
    if client is None:
        yield from (task() for task in tasks)
        return
    futures = [client.submit(task, pure=False) for task in tasks]
    try:
        # Dask computes a block again if its worker is lost, and the block's seed repeats it.
        yield from (future.result() for future in futures)
    finally:
        client.cancel(futures)
