"""Notes on a reading, and wording that serves the command line and Python alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bayespt.notes import either


@dataclass
class Notes:
    """What the reader decided. A caution is a note that could change the answer."""

    all: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def add(self, note: str, *, caution: bool = False) -> None:
        if note not in self.all:
            self.all.append(note)
            if caution:
                self.cautions.append(note)


def option(name: str, value: Any = None) -> str:
    """An option in both of its spellings.

    >>> option("date_order", "dmy")
    "--date-order dmy (date_order='dmy' in Python)"
    """
    flag = f"--{name.replace('_', '-')}"
    if value is not None and value is not True:
        flag += f" {value if str(value).replace('_', '').isalnum() else repr(value)}"
    return flag + either(f" ({name}={'' if value is None else repr(value)} in Python)", "")


def spelled(cell: str | float) -> str:
    """A cell as text, with no decimals on a whole number."""
    if isinstance(cell, str):
        return cell
    return "" if cell != cell else repr(float(cell)).removesuffix(".0")


def quoted(cell: str | float) -> str:
    """Text from a file, cut short and with its control characters escaped."""
    text = spelled(cell)
    return repr(text if len(text) <= 50 else f"{text[:47]}...")


def listed(items: Iterable[Any], last: str = "and", most: int = 8) -> str:
    """The first few items, as in a sentence."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def places(word: str, numbers: Sequence[int]) -> str:
    """Some lines or rows of a file, by number."""
    return f"{word.lower()}{'s' * (len(numbers) > 1)} {listed(numbers)}"
