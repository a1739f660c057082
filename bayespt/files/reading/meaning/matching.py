"""Finding the layout of a table, and so the role of each column."""

from dataclasses import replace

from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.table import Table
from bayespt.files.reading.meaning import contents
from bayespt.files.reading.meaning.clues import claims_of, with_dates_restored, with_fractions_split
from bayespt.files.reading.meaning.fields import Fields
from bayespt.files.reading.meaning.layouts import LAYOUTS, Layout
from bayespt.files.reading.meaning.roles import (
    DATES,
    INFERRED,
    TIMES,
    USUAL,
    Claims,
    measures,
    told_columns,
)
from bayespt.files.reading.messages import Choice, Notes, QuestionError, listed, option
from bayespt.files.reading.options import LAYOUT_SCHEMES, Options
from bayespt.notes import note, sentence

_MOST_CHOICES = 4


def match(table: Table, options: Options, notes: Notes) -> tuple[Layout, Fields]:
    """The first layout that has a place for all that the options name, and that the table fits."""
    table = with_dates_restored(with_fractions_split(table), options, notes)
    told = told_columns(table, options)
    base = Fields(table, options, notes, claims_of(table, options, told), told)
    chosen = options.scheme in LAYOUT_SCHEMES
    for layout in LAYOUTS:
        if (chosen or (layout.schemes and options.scheme)) and options.scheme not in layout.schemes:
            continue
        if not (assigned := _assign(layout, base)):
            continue
        f, ties = assigned
        # Dates are the last resort of a log, as they are of a register.
        dated = layout.needs.get("end") is DATES and f.other_times() and not f.told("start", "end")
        if (chosen and not dated) or (not chosen and layout.fits(f)):
            _refuse_ties(f, ties)
            _check_units(f, layout)
            _note_time(f)
            for role in ("tested", "count"):
                if role in f and f.rank(role) == INFERRED and not f.says(role, "at risk"):
                    f.notes.add(
                        note("read_by_values", column=f[role].label, give=option(role, "none"))
                    )
            return layout, f
    raise _no_layout(base)


def _assign(layout: Layout, base: Fields) -> tuple[Fields, dict[str, list[Claims]]] | None:
    """Each role's surest claim among the columns whose values agree, and any that are as sure."""
    f, ties = replace(base, found=dict(base.found)), {}
    if not f.found.keys() <= layout.roles.keys():
        return None
    for role, kind in layout.roles.items():
        if role in f:
            dated = DATES.agrees(f.claims(role), role)
            if role in ("start", "end", "last_seen") and dated != (kind is DATES):
                return None
        elif not f.told(role) and (role != "mode" or role in layout.needs):
            free = [c for c in f.unused if role in c.ranks and not _set_aside(f, c)]
            if free := [c for c in free if kind.agrees(c, role)]:
                best = min(claims.rank(role) for claims in free)
                ties[role] = [claims for claims in free if claims.rank(role) == best]
                f.found[role] = ties[role][0].column
        if role in layout.needs and role not in f:
            return None
    if f.options.failed is not None and "status" not in f:
        return None
    return f, ties


def _set_aside(f: Fields, claims: Claims) -> bool:
    """Whether an option says that no column has the role that this one's name gives it."""
    return f.options.columns.get(claims.named, "").casefold() == "none"


def _refuse_ties(f: Fields, ties: dict[str, list[Claims]]) -> None:
    for role, claims in ties.items():
        columns = [c.column for c in claims if c.column not in f.found.values()]
        if not columns or role not in f or (role == "count" and "suspensions" in f):
            continue
        columns.insert(0, f[role])
        same = len({column.name for column in columns}) < len(columns)
        handles = [column.position if same else column.handle for column in columns]
        raise QuestionError(
            sentence("ask_tie", columns=listed(column.label for column in columns), role=role),
            *(Choice(None, **{role: handle}) for handle in handles[:_MOST_CHOICES]),
        )


def _check_units(f: Fields, layout: Layout) -> None:
    columns = [f[role] for role, kind in layout.roles.items() if kind is TIMES and role in f]
    units = {unit: c for c in columns if (unit := vocabulary.unit_of(c.name))}
    if len(units) > 1:
        mixed = listed(f"{column.label} is in {unit}" for unit, column in units.items())
        raise DataError(f"{mixed}. Convert them to one unit.")


def _note_time(f: Fields) -> None:
    """Say which column holds the times where its name leaves a doubt."""
    if "time" not in f or f.told("time") or not f.table.headed:
        return
    if f.claims("time").stem == "strength" and any(c.stem == "stress" for c in f.unused):
        raise QuestionError(
            sentence("ask_sides"),
            Choice("if_sides", scheme="stress_strength"),
            Choice("if_strengths", time=f["time"].handle),
        )
    rivals = [c for c in f.other_times(INFERRED) if c.rank("time") in (USUAL, INFERRED)]
    if f.rank("time") > USUAL or rivals:
        others = [c for c in f.unused if c.numbers and not contents.labels_rows(c.column)]
        others = [c for c in others if not contents.counts_rows(c.column)]
        plain = f.says("time", "time") and f.rank("time") < INFERRED
        others = [c for c in others if not plain or "time" in c.ranks or not c.senses]
        odd = f.says("time", "money", "no life")
        f.notes.add(note("read_time_from", column=f["time"].label), doubtful=bool(others) or odd)


def _no_layout(f: Fields) -> DataError:
    table, options = f.table, f.options
    names = listed((column.label for column in table.columns), most=20)
    if options.failed is not None and not any(
        "status" in f or "status" in claims.ranks for claims in f.unused
    ):
        return DataError(sentence("failed_needs_status"))
    if not table.headed and "time" not in f:
        commas = f" If the commas are decimal marks, give {option('decimal', ',')}."
        return DataError(
            sentence("no_header", columns=len(table.columns))
            + commas * (table.delimiter == "," and len(table.columns) == 2)
        )
    known = "; ".join(
        f"{layout.name} ({', '.join(layout.needs or layout.may)})"
        for layout in LAYOUTS[::-1]
        if options.scheme not in LAYOUT_SCHEMES or options.scheme in layout.schemes
    )
    free = [c for c in measures(f.unused, table) if not c.named and "time" not in f]
    told = " with these options" * bool(f.found)
    problem = sentence("no_layout", columns=names, told=told, known=known)
    choices = [Choice("if_times", time=claims.column.handle) for claims in free[:_MOST_CHOICES]]
    return QuestionError(problem, *choices) if choices else DataError(problem)
