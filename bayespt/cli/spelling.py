"""Symbols in plain letters, for an output whose encoding lacks them."""

import codecs
import unicodedata

SPELL = "bayespt.spell"
"""The name of the error handler, as in ``"θ".encode("cp1252", SPELL)``."""

_SIGNS = {"≤": "<=", "≥": ">=", "×": "x", "·": "*", "±": "+/-", "∞": "inf", "→": "->", "²": "^2"}
_SIGNS |= dict.fromkeys("–—−", "-") | {"…": "...", "‘": "'", "’": "'", "“": '"', "”": '"'}


def _spelled(symbol: str) -> str:
    name = unicodedata.name(symbol, "").split()
    if len(name) == 4 and name[0] == "GREEK":
        return name[-1].lower() if symbol.islower() else name[-1].title()
    # An escape keeps the names of two units apart, which a question mark would not.
    return _SIGNS.get(symbol, ascii(symbol)[1:-1])


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL, _spell)
