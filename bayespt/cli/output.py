"""Where a command's result goes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
import xarray as xr

from bayespt.cli.command import option
from bayespt.errors import DataError
from bayespt.files.saving import save
from bayespt.files.writing import atomic_path, refuse_overwrite, write_csv
from bayespt.report.formatting import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Writer = Callable[[Path], None]
DATA = (".csv", ".nc")
PICTURES = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Output:
    """The output."""

    out: Annotated[
        list[Path] | None,
        option(
            "Write a file, of the kind that its extension says. May be repeated.", metavar="PATH"
        ),
    ] = None
    json: Annotated[bool, option("Print one JSON object and nothing else.", "--json")] = False

    def check(self, extensions: tuple[str, ...], *inputs: str, flag: str = "--out") -> None:
        """Refuse a bad destination before any work is done."""
        for path in self.out or ():
            if path.suffix.lower() not in extensions:
                raise DataError(f"{flag} {path}: the name has to end in {', '.join(extensions)}.")
            if not path.parent.is_dir():
                raise DataError(f"{flag} {path}: there is no folder {path.parent}.")
            refuse_overwrite(path, inputs)

    def write(self, result: xr.Dataset, others: Mapping[str, Writer]) -> None:
        writers = {
            ".csv": lambda p: write_csv(result, p),
            ".nc": lambda p: save(result, p),
            **others,
        }
        for path in self.out or ():
            writers[path.suffix.lower()](path)

    def confirm(self) -> None:
        if self.out and not self.json:
            typer.echo(f"\nWrote {printable(', '.join(map(str, self.out)))}")


def pictures(
    draw: Callable[["Figure"], object], height: float = 4.6, width: float = 7
) -> dict[str, Writer]:
    """Writers for every kind of picture."""

    def write(path: Path) -> None:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(width, height), layout="constrained")
        draw(figure)
        with atomic_path(path) as temporary:
            figure.savefig(temporary, format=path.suffix[1:].lower(), dpi=150)

    return dict.fromkeys(PICTURES, write)
