"""Every layout that the reader knows: its roles, their values, and the sample that it makes.

The first that fits is taken, so the more particular ones come first.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bayespt.files.reading.meaning import charts, lifetimes, logs, registers, tallies
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.meaning.roles import COUNTS, DATES, FLAGS, LABELS, TIMES, USUAL, Kind


@dataclass(frozen=True)
class Layout:
    """A table has this layout if it has the roles that it `needs`, and they pass `fits`.

    Any layout may have a unit as well. One of its `schemes` chooses it without that test, and any
    other scheme rules it out.
    """

    name: str
    gives: str
    make: Callable[[Fields], Observations]
    needs: Mapping[str, Kind]
    may: Mapping[str, Kind] = field(default_factory=dict)
    fits: Callable[[Fields], bool] = lambda _: True
    schemes: tuple[str, ...] = ()

    @property
    def roles(self) -> dict[str, Kind]:
        return {**self.needs, **self.may, "unit": LABELS}


_OUTCOME = {"status": FLAGS, "count": COUNTS}
_WINDOW = {"entry": TIMES, "truncation": TIMES}
_ENDS = {"lower": TIMES, "upper": TIMES}
_TALLY = {"time": TIMES, "failures": COUNTS}
_SIZES = {"tested": COUNTS, "suspensions": COUNTS}
_SERVICE = {"start": DATES, "last_seen": DATES}

LAYOUTS = (
    Layout("strengths and stresses", "Pair", lifetimes.sides, {"strength": TIMES, "stress": TIMES}),
    Layout(
        "a warranty chart", "Intervals", charts.chart, {"shipped": COUNTS}, fits=charts.is_chart
    ),
    Layout(
        "failures in each interval",
        "Intervals",
        tallies.inspections,
        needs=_ENDS | {"failures": COUNTS},
        may=_SIZES,
        fits=tallies.are_inspections,
    ),
    Layout(
        "intervals",
        "Intervals",
        lifetimes.intervals,
        needs=_ENDS,
        may=_OUTCOME | _WINDOW,
        fits=lifetimes.are_intervals,
    ),
    Layout(
        "failures in an exposure",
        "Exposure",
        tallies.exposure,
        needs={"exposure": TIMES, "failures": COUNTS},
        may={"count": COUNTS},
        fits=tallies.is_exposure,
    ),
    Layout(
        "failures on demand",
        "Demands",
        tallies.demands,
        needs={},
        may={"failures": COUNTS, "demands": COUNTS} | _SIZES,
        fits=tallies.are_demands,
    ),
    Layout(
        "lists of times",
        "Censored",
        lifetimes.lists,
        needs={},
        may={"failures": TIMES, "suspensions": TIMES, "count": COUNTS},
        fits=lifetimes.are_lists,
    ),
    Layout(
        "readouts of a batch",
        "Intervals",
        tallies.readouts,
        needs=_TALLY,
        may=_SIZES,
        fits=tallies.are_readouts,
        schemes=("readouts", "cumulative_readouts"),
    ),
    Layout(
        "so many failed of so many",
        "Intervals",
        tallies.lots,
        needs=_TALLY,
        may=_SIZES,
        fits=tallies.are_lots,
        schemes=("lots",),
    ),
    Layout(
        "a life table",
        "Censored",
        tallies.life_table,
        needs=_TALLY | {"suspensions": COUNTS},
        fits=tallies.counts_failures,
    ),
    Layout(
        "failures in a running time",
        "Exposure",
        tallies.running_time,
        needs=_TALLY,
        fits=tallies.is_running_time,
    ),
    Layout(
        "a repair log by date",
        "Repairs",
        logs.dated_log,
        needs={"end": DATES},
        may=_SERVICE | {"status": FLAGS},
        fits=logs.is_dated_log,
        schemes=("repairs",),
    ),
    Layout(
        "a register with hours",
        "Censored",
        registers.hours,
        needs={"time": TIMES, "end": DATES},
        may={"count": COUNTS, "mode": LABELS},
        fits=registers.has_hours,
    ),
    Layout(
        "a register",
        "Censored",
        registers.register,
        needs={"end": DATES},
        may=_SERVICE | _OUTCOME | {"entry": TIMES, "mode": LABELS},
        fits=registers.is_register,
    ),
    Layout(
        "starts and ends",
        "Censored",
        lifetimes.spans,
        needs={"start": TIMES, "end": TIMES},
        may=_OUTCOME | {"entry": TIMES},
        fits=lambda f: f.told("start", "end") or not f.other_times(USUAL),
    ),
    Layout(
        "a repair log",
        "Repairs",
        logs.log,
        needs={"time": TIMES},
        may={"status": FLAGS, "last_seen": TIMES},
        fits=logs.is_log,
        schemes=("repairs",),
    ),
    Layout(
        "an inspection log",
        "Intervals",
        logs.inspection_log,
        needs={"time": TIMES, "status": FLAGS},
        fits=logs.is_inspection_log,
        schemes=("inspections",),
    ),
    Layout(
        "ages at failure or now",
        "Censored",
        lifetimes.current_age,
        needs={"last_seen": TIMES, "time": TIMES},
        may=_OUTCOME | {"mode": LABELS},
        fits=lifetimes.has_current_age,
    ),
    Layout(
        "failure modes",
        "Modes",
        lifetimes.lifetimes,
        needs={"time": TIMES, "mode": LABELS},
        may=_OUTCOME | {"entry": TIMES},
        fits=lifetimes.has_modes,
    ),
    Layout("records", "Records", lifetimes.records, {"time": TIMES}, fits=lifetimes.are_records),
    Layout(
        "progressive removals",
        "Progressive",
        lifetimes.progressive,
        needs={"time": TIMES, "removed": COUNTS},
        fits=lambda f: not f.other_status(),
    ),
    Layout("lifetimes", "Censored", lifetimes.lifetimes, {"time": TIMES}, _OUTCOME | _WINDOW),
)
