"""Notes and questions about a reading, in words that serve the command line and Python alike."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bayespt.errors import DataError
from bayespt.notes import Note, as_note, either, sentence


@dataclass
class Notes:
    """What the reader decided. A caution is a note that could change the answer."""

    all: list[Note] = field(default_factory=list)

    def add(self, said: str, *, doubtful: bool = False) -> None:
        """Keep a note. A fact that is `doubtful` in this file becomes a caution."""
        made = as_note(said)
        if made not in self.all:
            self.all.append(Note(made, made.code, "caution" if doubtful else made.weight))


class Choice:
    """The options to give in one case. The code of a sentence says which case, or None."""

    def __init__(self, case: str | None, /, **options: Any) -> None:
        self.case, self.options = case, options

    def offer(self, result: str) -> str:
        """The advice, with the data that it gives, if that is known."""
        lead = f"If {sentence(self.case)}, give" if self.case else "With"
        return f"{lead} {given(**self.options)}{result and ': '}{result}."


class QuestionError(DataError):
    """The table can be read in several ways. Each choice is tried before it is offered."""

    def __init__(self, problem: str, *choices: Choice) -> None:
        super().__init__(problem)
        self.choices = choices


def given(**options: Any) -> str:
    """Options in both of their spellings.

    >>> given(entry="start age", time=2)
    "--entry 'start age' --time 2 (entry='start age', time=2 in Python)"
    """
    flags = (
        f"--{name.replace('_', '-')}"
        + ("" if value is None or value is True else f" {shlex.quote(str(value))}")
        for name, value in options.items()
    )
    python = (f"{name}={'' if value is None else repr(value)}" for name, value in options.items())
    return " ".join(flags) + either(f" ({', '.join(python)} in Python)", "")


def option(name: str, value: Any = None) -> str:
    """One option, with or without its value."""
    return given(**{name: value})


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
