"""Layouts in which a row counts failures: of so many units, in a running time, or on demand."""

from dataclasses import dataclass

import numpy as np

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading.meaning import contents, flags, lifetimes
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.meaning.roles import GUESSED, INFERRED, USUAL
from bayespt.files.reading.messages import Choice, QuestionError, option
from bayespt.notes import note, sentence


def counts_failures(f: Fields) -> bool:
    """Whether the column of failures is no status, and the table has no other."""
    if f.told("failures"):
        return True
    column = f["failures"]
    flagged = f.claims("failures").named == "status" and contents.flags_of(column) <= {"0", "1", ""}
    sized = f.says("tested", "tested", "at risk") or f.told("tested", "demands")
    return not f.other_status() and (not flagged or sized or "suspensions" in f)


def _split(rows: Array, lower: Array, upper: Array, failed: Array, left: Array) -> Observations:
    """So many failed between two times, and so many were last seen working at the second."""
    counts = np.column_stack([failed, left]).ravel()
    lowers = np.column_stack([lower, upper]).ravel()
    uppers = np.column_stack([upper, np.full(upper.size, np.inf)]).ravel()
    if not counts.any():
        raise DataError("Every count is 0, so there are no units. Give at least one.")
    # An inspection that found nothing stays, since it belongs to the schedule.
    keep = (counts > 0) | ((lowers < uppers) & np.isfinite(uppers))
    arrays = {"time": lowers, "upper": uppers, "count": counts}
    both = Observations(np.repeat(rows, 2), arrays)
    return both if keep.all() else both.take(keep)


def _sizes(f: Fields, failures: Array) -> Array:
    """How many units, or demands, each row speaks of."""
    role = next((role for role in ("demands", "tested") if role in f), None)
    if role is None:
        return failures + f.counts("suspensions")
    sizes = f.counts(role)
    f["failures"].refuse(failures > sizes, f"is more than the number in {f[role].label}.")
    if "suspensions" in f:
        f["suspensions"].refuse(
            failures + f.counts("suspensions") != sizes,
            f"and {f['failures'].label} do not add up to {f[role].label}. Correct one of them.",
        )
    return sizes


@dataclass(frozen=True)
class _Batches:
    """The rows in the order in which they would be the readouts of one or more batches."""

    rows: Array
    times: Array
    failures: Array
    sizes: Array
    later: Array
    """Whether a row would follow an earlier readout of its batch."""
    named: bool

    @classmethod
    def of(cls, f: Fields) -> "_Batches":
        times, failures = f.times("time"), f.counts("failures")
        names = [c.column for c in f.unused if c.says("lot") and not c.says("tested")]
        if column := f.found.get("unit") or next(iter(names), None):
            codes = contents.codes_of(column)
            single = codes.max() + 1 == f.size
            rows = np.arange(f.size) if single else np.lexsort((times, codes))
            later = (np.diff(codes[rows]) == 0) & (np.diff(times[rows]) > 0)
        else:
            rows = np.arange(f.size)[:: -1 if (np.diff(times) < 0).all() else 1]
            later = np.diff(times[rows]) > 0
        sizes = _sizes(f, failures)
        return cls(
            rows, times[rows], failures[rows], sizes[rows], np.append(False, later), bool(column)
        )

    def before(self, values: Array) -> Array:
        """The value at the readout before, or 0 at the first."""
        return np.where(self.later, np.roll(values, 1), 0)

    @property
    def lost(self) -> Array:
        """How many working units went missing before each later readout."""
        return np.compress(self.later, self.before(self.sizes - self.failures) - self.sizes)

    @property
    def level(self) -> bool:
        """Whether every readout repeats the size of its batch."""
        return bool((self.sizes == self.before(self.sizes))[self.later].all())

    @property
    def possible(self) -> bool:
        return bool(self.later.any() and (self.level or (self.lost >= 0).all()))

    @property
    def chained(self) -> bool:
        """Whether each readout begins with just the survivors of the last, which is no chance."""
        telling = self.named or self.before(self.failures).any()
        return bool(self.later.any() and telling and not self.lost.any())


def _of_so_many(f: Fields) -> bool:
    if "suspensions" in f and not f.says("suspensions", "surviving", "passed"):
        return False
    totalled = f.says("time", "total") or any(c.named == "exposure" for c in f.unused)
    sized = "tested" in f or "suspensions" in f
    return sized and counts_failures(f) and not totalled


def are_readouts(f: Fields) -> bool:
    if not _of_so_many(f):
        return False
    batches = _Batches.of(f)
    falling = batches.named and not batches.level
    said = f.says("failures", "cumulative") or f.says("tested", "at risk") or falling
    return batches.chained or (batches.possible and said)


def readouts(f: Fields) -> Observations:
    _need_sizes(f)
    b = _Batches.of(f)
    failures, sizes = b.failures, b.sizes
    if f.options.scheme == "cumulative_readouts" or f.says("failures", "cumulative"):
        failures = failures - b.before(failures)
        left = sizes - b.failures
        f.notes.add(note("read_cumulative", column=f["failures"].label))
    elif b.level and "suspensions" not in f:
        total = np.cumsum(failures)
        left = sizes - total + np.maximum.accumulate(np.where(b.later, 0, total - failures))
    else:
        left = sizes - failures
    withdrawn = left - np.roll(np.where(b.later, left + failures, 0), -1)
    bad = np.zeros(f.size, dtype=bool)
    bad[b.rows] = (failures < 0) | (left < 0) | np.roll(withdrawn < 0, 1)
    f["failures"].refuse(bad, "does not follow from the readout before it. Correct one of them.")
    f.notes.add(note("read_readouts", failures=f["failures"].label))
    return _split(b.rows, b.before(b.times), b.times, failures, withdrawn)


def _need_sizes(f: Fields) -> None:
    if "tested" not in f and "suspensions" not in f:
        raise DataError(sentence("tallies_need_sizes", column=f["failures"].label))


def are_lots(f: Fields) -> bool:
    known = "suspensions" in f and "tested" not in f and f.rank("suspensions") < GUESSED
    return _of_so_many(f) and not known


def lots(f: Fields) -> Observations:
    _need_sizes(f)
    b = _Batches.of(f)
    if f.options.scheme is None:
        _ask_of_lots(f, b)
    f.notes.add(note("read_lots", failures=f["failures"].label, time=f["time"].label))
    return _split(b.rows, 0 * b.times, b.times, b.failures, b.sizes - b.failures)


def _ask_of_lots(f: Fields, b: _Batches) -> None:
    size = f.found.get("tested") or f["suspensions"]
    problem = sentence("ask_tallies", failures=f["failures"].label, size=size.label)
    vague = "tested" in f and f.rank("tested") > USUAL
    lot = any(claims.says("lot") for claims in f.unused)
    # Kinds of equipment, each with a time of its own, have more likely run for that time in all.
    kinds = vague and (f.identifier or f.says("time", "running"))
    if not lot and (kinds or (f.identifier and f.says("time", "each"))) and np.ptp(b.times) > 0:
        time = f["time"].handle
        raise QuestionError(
            problem,
            Choice("if_lots", scheme="lots"),
            Choice("if_total_time", exposure=time, count="none"),
            Choice("if_time_each", exposure=time, count=size.handle),
        )
    if vague and not lot and np.ptp(b.times) > 0 and contents.is_binary(f["failures"]):
        raise QuestionError(
            problem,
            Choice("if_lots", scheme="lots"),
            *[Choice("if_readouts", scheme="readouts")] * b.possible,
            Choice("if_whole_rows", status=f["failures"].handle, count=size.handle),
        )
    if b.possible:
        raise QuestionError(
            problem,
            Choice("if_lots", scheme="lots"),
            Choice("if_readouts", scheme="readouts"),
            *[Choice("if_cumulative", scheme="cumulative_readouts")] * b.level,
        )


def life_table(f: Fields) -> Observations:
    failures, suspensions = f["failures"], f["suspensions"]
    counts = np.array([f.counts(column, missing=0) for column in (failures, suspensions)])
    failures.refuse(failures.missing() & suspensions.missing(), "gives no count. Fill it in.")
    names = {"failures": failures.label, "suspensions": suspensions.label}
    f.notes.add(note("read_life_table", **names))
    rows, which = np.nonzero(counts.T)
    if not rows.size:
        raise DataError("Every count is 0, so there are no units. Give at least one.")
    # Survivors beside every failure are more likely those that an inspection found.
    if f.options.scheme is None and f.size > 1 and counts[1, :-1].all() and counts.max() > 1:
        chained = (np.diff(counts[1]) == -counts[0, 1:]).all() and f.size > 2
        if f.says("suspensions", "surviving") or chained:
            f.notes.add(note("read_survivors_once", column=suspensions.label))
    times = f.times("time")[rows]
    return Observations(rows, {"time": times, "failed": which == 0, "count": counts[which, rows]})


def are_inspections(f: Fields) -> bool:
    counted = f.claims("failures").named != "status" or not contents.is_binary(f["failures"])
    return lifetimes.are_intervals(f) and (counted or "suspensions" in f) and not f.other_status()


def inspections(f: Fields) -> Observations:
    """The failures in each interval, with the units that entered it or were taken off after it."""
    lower, upper = f.times("lower", missing=0.0), f.times("upper", missing=np.inf)
    f["upper"].refuse(upper < lower, "is below the lower end. Correct one of them.")
    failures, left = f.counts("failures", missing=0), np.zeros(f.size)
    if "suspensions" in f and not f.says("suspensions", "surviving", "passed"):
        left = f.counts("suspensions", missing=0)
        said = note("read_withdrawn", column=f["suspensions"].label)
        f.notes.add(said, doubtful=bool(left[:-1].any()))
    if "tested" in f or f.says("suspensions", "surviving", "passed"):
        sizes = f.counts("tested") if "tested" in f else _sizes(f, failures)
        later = np.append(lower[1:] == upper[:-1], False)
        left = sizes - failures - np.where(later, np.roll(sizes, -1), 0)
        f["failures"].refuse(left < 0, "leaves fewer units than the next row has. Correct it.")
    open_ended = np.isinf(upper)
    if open_ended.any():
        f.notes.add(note("read_no_upper", column=f["upper"].label))
    elif not left.any():
        f.notes.add(note("read_all_failed"), doubtful=True)
    left, failures = left + failures * open_ended, failures * ~open_ended
    return _split(np.arange(f.size), lower, np.where(open_ended, lower, upper), failures, left)


def _refuse_running_totals(f: Fields, *roles: str) -> None:
    """Totals so far must not be added up."""
    label = f.found.get("unit") or f.identifier
    things = label is not None and ("unit" in f or f.claimed[label].says("identifier", "kind"))
    if f.size == 1 or (label is not None and things and contents.distinct(label) == f.size):
        return
    for role in roles:
        if f.says(role, "cumulative") and (things or (np.diff(f.times(role)) >= 0).all()):
            raise DataError(sentence("running_totals", column=f[role].label))


def exposure(f: Fields) -> Observations:
    _refuse_running_totals(f, "exposure", "failures")
    times, failures = f.times("exposure"), f.counts("failures")
    if "count" in f and f.told("count"):
        times = times * f.counts("count")
        f.notes.add(note("read_time_each", time=f["exposure"].label, count=f["count"].label))
    else:
        f.found.pop("count", None)
    f["exposure"].refuse(
        (times == 0) & (failures > 0), "leaves no time for its failures. Correct it."
    )
    return Observations(np.arange(f.size), {"exposure": times, "failures": failures})


def is_exposure(f: Fields) -> bool:
    if f.rank("exposure") < GUESSED:
        return True
    flagged = contents.is_binary(f["failures"]) and not f.told("failures")
    return counts_failures(f) and not flagged and not f.other_times(USUAL)


def _one_row_each(f: Fields) -> bool:
    return f.size == 1 or ("unit" in f and contents.distinct(f["unit"]) == f.size)


def is_running_time(f: Fields) -> bool:
    if not counts_failures(f):
        return False
    if f.claims("failures").named == "status" and not f.told("failures"):
        return not contents.flags_of(f["failures"]) <= {"0", "1", "2", ""}
    named = f.claims("failures").named == "failures" or f.claims("failures").stem.endswith("s")
    if not named and contents.holds_answers(f["failures"]):
        return f.told("failures")
    return f.told("failures") or _one_row_each(f) or not contents.is_binary(f["failures"])


def running_time(f: Fields) -> Observations:
    """Beside a count of failures, a time may be the one in which they occurred, or their age."""
    _refuse_running_totals(f, "failures")
    time, failures = f["time"], f["failures"]
    label = f.identifier
    listed = label is not None and contents.distinct(label) == f.size and not label.numeric
    if listed and f.size > 2 and (np.diff(f.times("time")) > 0).all():
        listed = label is not None and f.claimed[label].says("identifier")
    said = f.says("time", "running", "total") and not f.says("time", "cumulative")
    plain = f.rank("time") < INFERRED and f.claims("failures").named != "status"
    if not (f.told("failures") or (plain and (_one_row_each(f) or listed or said))):
        raise QuestionError(
            sentence("ask_running_time", time=time.label, failures=failures.label),
            Choice("if_running_time", exposure=time.handle, failures=failures.handle),
            Choice("if_age", count=failures.handle),
            *flags.as_row_numbers(failures),
            *(Choice("if_among", tested=c.column.handle) for c in f.unused[:4] if c.numbers),
        )
    unsure = said and label is None and f.size > 2 and (np.diff(f.times("time")) > 0).all()
    f.found["exposure"] = f.found.pop("time")
    names = {"time": time.label, "failures": failures.label}
    if unsure and not f.told("failures"):
        f.notes.add(note("read_running_or_age", give=option("count", failures.handle), **names))
    else:
        f.notes.add(note("read_running_time", **names))
    return exposure(f)


def are_demands(f: Fields) -> bool:
    if "failures" not in f:
        passes = f.says("suspensions", "passed") and ("demands" in f or "tested" in f)
        return passes and not f.other_times()
    if f.told("demands"):
        return True
    sized = "demands" in f or "tested" in f or f.says("suspensions", "passed")
    timed = f.other_times() or any(c.named in ("exposure", "suspensions") for c in f.unused)
    return sized and counts_failures(f) and not timed and not f.says("suspensions", "censored")


def demands(f: Fields) -> Observations:
    if "demands" in f:
        f.found.pop("tested", None)
    if "failures" in f:
        failures = f.counts("failures")
    else:
        column = f.found.get("demands") or f["tested"]
        failures = f.counts(column) - f.counts("suspensions")
        f["suspensions"].refuse(failures < 0, f"is more than the number in {column.label}.")
    sizes = _sizes(f, failures) if "failures" in f else f.counts(column)
    vague = "tested" in f and f.rank("tested") > USUAL and "suspensions" not in f
    if vague and not any(claims.says("lot") for claims in f.unused):
        f.notes.add(note("read_one_demand_each", column=f["tested"].label))
    if not f.told("unit") and "unit" not in f and f.identifier is not None:
        f.found["unit"] = f.identifier
    return Observations(np.arange(f.size), {"demands": sizes, "failures": failures})
