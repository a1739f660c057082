"""Notes and messages. Code supplies the facts, and the TOML files of this folder the words.

Their tables are the weights of a note, and `error` holds the messages that name an argument.
{name} is a fact, <<this|that>> is for Python or else the command line, and a line break is a space.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from importlib import resources
from typing import Any, Self

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_EITHER = re.compile(r"<<(.*?)\|(.*?)>>")
_REMEMBERED = 50_000
"""How many of the latest notes keep their code. One that is older counts as one that was saved."""


class Note(str):
    """A sentence with a code and a weight, by which it is selected. It is saved as plain text.

    A "caution" stands beside the answer, a "fact" under it, and a "detail" in the appendix.
    """

    code: str
    weight: str

    def __new__(cls, text: str, code: str = "", weight: str = "fact") -> Self:
        made = super().__new__(cls, text)
        made.code, made.weight = code, weight
        return made

    def about(self, group: str) -> "Note":
        """The same note, said of one group of several."""
        return Note(f"In the {group} sample: {self}", self.code, self.weight) if group else self


@contextmanager
def command_line() -> Iterator[None]:
    """Within this, remedies name options in place of Python's arguments."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def either(python: str, command: str) -> str:
    """Whichever wording suits the reader."""
    return command if _ON_COMMAND_LINE.get() else python


@cache
def catalogue() -> dict[str, tuple[str, str]]:
    """The weight and the template of each code."""
    files = [file for file in resources.files(__name__).iterdir() if file.name.endswith(".toml")]
    return {
        code: (weight, " ".join(template.split()))
        for file in files
        for weight, templates in tomllib.loads(file.read_text(encoding="utf-8")).items()
        for code, template in templates.items()
    }


def sentence(code: str, /, **facts: Any) -> str:
    """The words of a code. The facts go in last, so text from a user is never interpreted."""
    return _EITHER.sub(lambda both: either(both[1], both[2]), catalogue()[code][1]).format(**facts)


def note(code: str, /, **facts: Any) -> str:
    """The note of a code, ready to be stored."""
    return stored(Note(sentence(code, **facts), code, catalogue()[code][0]))


@lru_cache(maxsize=_REMEMBERED)
def _remembered(text: str) -> Note:
    return Note(text)


def stored(text: str) -> str:
    """A note as a plain string, for which `as_note` still finds the code and the weight.

    A result's attributes must hold no `Note`, since HDF5 refuses a subclass of str.
    """
    if isinstance(text, Note):
        vars(_remembered(str(text))).update(vars(text))
    return str(text)


def as_note(text: str) -> Note:
    """A note with its code and weight. One that was saved is a fact without a code."""
    return text if isinstance(text, Note) else _remembered(text)


def weighing(notes: Iterable[str], *weights: str) -> list[Note]:
    """The notes of these weights."""
    return [each for each in map(as_note, notes) if each.weight in weights]


def coded(notes: Iterable[str], *codes: str) -> list[Note]:
    """The notes with these codes."""
    return [each for each in map(as_note, notes) if each.code in codes]
