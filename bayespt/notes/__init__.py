"""Notes and messages. Code supplies the facts, and the TOML files of this folder the words.

Their tables are the weights of a note, and `error` holds the messages that name an argument.
{name} is a fact, <<this|that>> is for Python or else the command line, and a line break is a space.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib import resources
from typing import Any, Self

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_EITHER = re.compile(r"<<(.*?)\|(.*?)>>")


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
    """The `Note` of a code."""
    return Note(sentence(code, **facts), code, catalogue()[code][0])


def as_note(text: str) -> Note:
    """A note as it is, or one that was saved as a fact without a code."""
    return text if isinstance(text, Note) else Note(text)


def weighing(notes: Iterable[str], *weights: str) -> list[Note]:
    """The notes of these weights."""
    return [each for each in map(as_note, notes) if each.weight in weights]


def coded(notes: Iterable[str], *codes: str) -> list[Note]:
    """The notes with these codes."""
    return [each for each in map(as_note, notes) if each.code in codes]
