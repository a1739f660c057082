"""The roles that a column may claim by its name, and the kinds of value that roles need.

A claim is no role yet. The values and the unit must agree, and a layout must have a place for it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.form.dates import holds_dates, is_no_date
from bayespt.files.reading.form.numerals import holds_numbers
from bayespt.files.reading.form.table import Table
from bayespt.files.reading.meaning import contents
from bayespt.files.reading.messages import listed, option
from bayespt.files.reading.options import Options

SURE, USUAL, WEAK, GUESSED, INFERRED = range(5)
"""The ranks of a claim: three of whole names, one of the parts of a name, one of cells alone."""

# A role, the senses that a name must have to claim it, those that it must not, and the rank.
_BY_SENSE = (
    ("time", "time", "no life, date", GUESSED),
    ("time", "meter", "date", GUESSED),
    ("failures", "failure, time", "date, own life", USUAL),
    ("failures", "failure", "mode, date, no life", GUESSED),
    ("failures", "repair, number", "", GUESSED),
    ("suspensions", "censored", "date", GUESSED),
    ("suspensions", "surviving", "date", GUESSED),
    ("suspensions", "passed", "date, time", GUESSED),
    (
        "count",
        "things",
        "failure, censored, surviving, passed, tested, at risk, shipped, start",
        GUESSED,
    ),
    ("tested", "tested", "failure, date", USUAL),
    ("tested", "at risk", "", USUAL),
    ("tested", "things", "failure, censored, surviving, passed", WEAK),
    ("tested", "number", "failure, censored, surviving, passed, repair, numbering", GUESSED),
    ("demands", "demands", "failure, passed", USUAL),
    ("shipped", "shipped", "date", USUAL),
    ("exposure", "total, time", "no life, failure, cumulative", GUESSED),
    ("lower", "seen, passed", "", GUESSED),
    ("upper", "first, failure", "", GUESSED),
    ("start", "start", "seen, end", GUESSED),
    ("end", "failure", "", USUAL),
    ("end", "repair", "planned", USUAL),
    ("end", "end", "no life, planned", GUESSED),
    ("end", "date", "start, seen, no life, planned, shipped", INFERRED),
    ("last_seen", "seen", "failure, repair, no life, planned", USUAL),
    ("last_seen", "end", "failure, repair, no life, planned", WEAK),
    ("last_seen", "censored", "", WEAK),
    ("mode", "mode", "", USUAL),
)
# The other roles that a known name may have.
_KIN = {
    "count": {"tested": WEAK},
    "removed": {"suspensions": USUAL, "end": WEAK},
    "entry": {"start": USUAL},
    "start": {"lower": WEAK},
    "end": {"upper": WEAK},
    "failures": {"status": WEAK},
}


class Claims:
    """A column with the rank of each role that it claims."""

    def __init__(self, column: Column, *, unit_tells: bool) -> None:
        self.column, self.stem = column, vocabulary.stem(column.name)
        self.senses = vocabulary.senses(column.name if unit_tells else self.stem)
        self.numbers = holds_numbers(column)
        self.dates = holds_dates(column)
        self.ranks: dict[str, int] = {}
        for role, needed, barred, rank in _BY_SENSE:
            if self.senses >= set(needed.split(", ")) and not self.says(*barred.split(", ")):
                self.ranks.setdefault(role, rank)
        self.named, rank = vocabulary.role_of(column.name) or ("", 0)
        """The role that the name has on its own."""
        self._take_name(rank)

    def says(self, *senses: str) -> bool:
        """Whether the name has any of these senses."""
        return not self.senses.isdisjoint(senses)

    def rank(self, role: str) -> int:
        """The rank of a claim, or more than any if there is none."""
        return self.ranks.get(role, INFERRED + 1)

    def _take_name(self, rank: int) -> None:
        named, ranks = self.named, self.ranks
        if rank == GUESSED:
            self.named = ""
            ranks |= {named: rank} if named == "status" else {}
        elif named:
            if named == "count" and self.says("unit of time"):
                named, rank, self.named = "time", USUAL, "time"  # as in N (cycles)
            ranks.pop("time", None)
            ranks |= _KIN.get(named, {}) | {named: rank}
        if named == "end" and not self.says("failure"):
            ranks["end"] = WEAK
        if self.stem in vocabulary.SAYS_FAILED:
            ranks |= {"failures": WEAK, "end": USUAL}
        if self.stem in vocabulary.SAYS_WORKING:
            ranks["suspensions"] = WEAK
        if named == "failures" and "events" in self.stem:
            ranks["count"] = WEAK
        if self.stem == "state end time":  # as Weibull++ lays out inspections
            ranks["upper"] = USUAL
        if self.says("failure", "censored") and not self.says("time", "mode"):
            ranks |= {} if "status" in ranks else {"status": INFERRED}
        if self.says("physical", "money") and "time" in ranks:
            del ranks["time"]
            ranks |= {"time": GUESSED} if self.stem in ("strength", "value", "values") else {}


@dataclass(frozen=True)
class Kind:
    """What the values of a role must look like. A known name is held to less, so that a slip in
    one cell is refused on its own line.
    """

    word: str
    agrees: Callable[[Claims, str], bool]


def _times(claims: Claims, role: str) -> bool:
    if claims.dates or (claims.says("number") and not claims.says("time")):
        return role == "time" and claims.rank(role) == INFERRED
    if claims.named == role or (role == "time" and claims.rank(role) == INFERRED):
        return True
    if role in ("start", "end") and not (claims.says(role) and claims.says("time")):
        return False
    return claims.numbers or not claims.column.sample(1) or (role == "time" and _marked(claims))


def _marked(claims: Claims) -> bool:
    return any(str(cell)[-1:] in "+*" or str(cell)[:1] == ">" for cell in claims.column.sample())


def _counts(claims: Claims, role: str) -> bool:
    if claims.dates or claims.says("physical", "money", "time", "share"):
        return False
    if claims.named == role:
        return True
    if contents.holds_years(claims.column):
        return False
    numbering = (role in ("tested", "count") or claims.says("numbering")) and contents.counts_rows(
        claims.column
    )
    return contents.whole_numbers(claims.column) is not None and not numbering


def _flags(claims: Claims, role: str) -> bool:
    if claims.rank(role) == WEAK:
        return contents.is_binary(claims.column)
    counted = claims.says("physical", "share") or (claims.says("number") and not claims.named)
    return not claims.dates and not (counted and claims.numbers)


def _dates(claims: Claims, role: str) -> bool:
    if claims.dates or holds_dates(claims.column, compact=True):
        return True
    empty = all(map(is_no_date, claims.column.sample())) and not claims.says("time", "mode")
    return empty and role != "start" and (claims.named == "end" or claims.says("date"))


TIMES, COUNTS = Kind("times", _times), Kind("whole numbers", _counts)
FLAGS, DATES = Kind("flags", _flags), Kind("dates", _dates)
LABELS = Kind("names", lambda claims, _: not claims.dates)

Claimed: TypeAlias = dict[Column, Claims]


def measures(columns: list[Claims], table: Table) -> list[Claims]:
    """Those of the columns whose numbers are more than labels."""
    numbers = [c for c in columns if c.numbers or (c.column.name and _marked(c))]
    if not table.headed:
        return numbers
    numbers = [c for c in numbers if c.column.name or c.column is not table.columns[0]]
    return [
        c for c in numbers if not (contents.labels_rows(c.column) or contents.counts_rows(c.column))
    ]


def find_column(table: Table, name: str) -> Column | None:
    """The column with this header, or failing that at this position."""
    for spelling in (str, str.casefold, vocabulary.plain, vocabulary.stem):
        found = [c for c in table.columns if spelling(c.name) == spelling(name) != ""]
        if len(found) > 1:
            positions = listed(column.position for column in found)
            raise DataError(f"Columns {positions} are all called {name!r}. Give the position.")
        if found:
            return found[0]
    return next((column for column in table.columns if str(column.position) == name), None)


def told_columns(table: Table, options: Options) -> dict[str, Column]:
    """The columns that the options name, by role."""
    told: dict[str, Column] = {}
    for role, name in options.columns.items():
        column = find_column(table, name)
        if column is None and name.casefold() != "none":
            names = listed((column.label for column in table.columns), most=20)
            raise DataError(
                f"There is no column {name!r}. The columns are {names}. Correct {option(role)}."
            )
        if column in told.values():
            raise DataError(f"The column {name!r} is named by two options. Give it one role.")
        if column is not None:
            told[role] = column
    return told | (_sides(table, options, told) if options.paired else {})


def _sides(table: Table, options: Options, told: dict[str, Column]) -> dict[str, Column]:
    """Strengths and stresses in a column each. Otherwise they are units, which come later."""
    given = {"strength": options.strength, "stress": options.stress}
    by_unit = "unit" in told or find_column(table, "unit") is not None
    if by_unit and any(str(name).isdecimal() for name in given.values()):
        return {}
    free = [column for column in table.columns if column not in told.values()]
    columns = {side: find_column(table, str(name or side)) for side, name in given.items()}
    named = {side: c for side, c in columns.items() if c is not None and c in free}
    rest = measures([Claims(c, unit_tells=True) for c in free if c not in named.values()], table)
    missing = [side for side in given if side not in named and given[side] is None]
    if len(named) == len(rest) == len(missing) == 1 and not (by_unit or told):
        named[missing[0]] = rest[0].column
    return named if len(set(named.values())) == 2 else {}
