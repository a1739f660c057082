"""A small table of each layout, with the sample that it must give."""

import io
from dataclasses import dataclass, field
from math import inf

import bayespt as bp
from bayespt.files.reading import read_with_notes


@dataclass
class Case:
    header: list
    rows: list
    expected: object
    options: dict = field(default_factory=dict)


def reading(text, **options):
    """Read lines that are written with " / " between them."""
    return read_with_notes(io.StringIO(text.replace(" / ", "\n")), **options)


LAYOUTS = {
    "times": Case(["time"], [[12.5], [1300.25], [47]], bp.Complete([12.5, 1300.25, 47])),
    "status": Case(
        ["hours", "state"],
        [[12.5, "F"], [1300.25, "S"], [47, "F"]],
        bp.Censored([12.5, 1300.25, 47], [True, False, True]),
    ),
    "flag first": Case(
        ["event", "hours"],
        [[1, 450], [0, 1150.5], [1, 120]],
        bp.Censored([450, 1150.5, 120], [True, False, True]),
    ),
    "fleet": Case(
        ["unit", "time", "status", "qty", "entry"],
        [
            ["Süd", 12.5, "failed", 1, 0],
            ["Süd", 1300.25, "censored", 1200, 10],
            ["B", 47, "failed", 2, 0],
        ],
        bp.Fleet(
            {
                "Süd": bp.Censored([12.5, 1300.25], [1, 0], counts=[1, 1200], entry=[0, 10]),
                "B": bp.Complete([47, 47]),
            }
        ),
    ),
    "two columns": Case(
        ["failures", "suspensions"],
        [[12.5, 100], [47, 1300.25], [88, None]],
        bp.Censored([12.5, 47, 88, 100, 1300.25], [1, 1, 1, 0, 0]),
    ),
    "life table": Case(
        ["time", "failed", "censored"],
        [[10.5, 2, 0], [1200, 1, 5]],
        bp.Censored([10.5, 1200, 1200], [1, 1, 0], counts=[2, 1, 5]),
    ),
    "intervals": Case(
        ["count", "lower", "upper"],
        [[5, 0, 186.5], [16, 186.5, 1606], [73, 1606, inf]],
        bp.Intervals([0, 186.5, 1606], [186.5, 1606, inf], counts=[5, 16, 73]),
    ),
    "exposure": Case(
        ["unit", "failures", "exposure"],
        [[1, 5, 94.32], [2, 0, 1500.5]],
        bp.Fleet({1: bp.Exposure(5, 94.32), 2: bp.Exposure(0, 1500.5)}),
    ),
    "progressive": Case(
        ["time", "removed"], [[0.19, 0], [1200.5, 2]], bp.Progressive([0.19, 1200.5], [0, 2])
    ),
    "dates": Case(
        ["start", "end", "failed"],
        [["2023-01-15", "2023-02-20", "yes"], ["2024-02-01", "2024-03-04", "no"]],
        bp.Censored([36, 32], [True, False]),
    ),
    "surpyval": Case(
        ["x", "c", "n"],
        [[1.5, -1, 2], [2.25, 0, 3], [4, 1, 1]],
        bp.Intervals([0, 2.25, 4], [1.5, 2.25, inf], counts=[2, 3, 1]),
    ),
    "records": Case(
        ["year", "value"],
        [[1900, 22.2], [1904, 21.6]],
        bp.Records([22.2, 21.6], "lower"),
        {"scheme": "lower_records"},
    ),
    "lots": Case(
        ["lot", "tested", "hours", "failures"],
        [["A", 1200, 500.5, 1], ["B", 77, 1000, 2]],
        bp.Intervals([0, 500.5, 0, 1000], [500.5, inf, 1000, inf], counts=[1, 1199, 2, 75]),
    ),
    "readouts": Case(
        ["hours", "failed", "survived"],
        [[16.5, 1, 1199], [1500, 2, 1197]],
        bp.Intervals([0, 16.5, 1500], [16.5, 1500, inf], counts=[1, 2, 1197]),
    ),
    "kinds of censoring": Case(
        ["lower", "upper", "event"],
        [[10.5, 10.5, "Left"], [10.5, 1200, "Interval"], [1200, 1200, "Right"]],
        bp.Intervals([0, 10.5, 1200], [10.5, 1200, inf]),
    ),
    "starred ends": Case(
        ["start", "end", "frequency"],
        [["*", 10.5, 4], [10.5, 1200, 6], [1200, "*", 9]],
        bp.Intervals([0, 10.5, 1200], [10.5, 1200, inf], counts=[4, 6, 9]),
    ),
    "lists with counts": Case(
        ["failures", "qty", "suspensions", "count"],
        [[13.5, 2, 78, 1], [45, 3, 1020.5, 1200]],
        bp.Censored([13.5, 45, 78, 1020.5], [1, 1, 0, 0], counts=[2, 3, 1, 1200]),
    ),
    "demands": Case(
        ["unit", "failures", "demands"],
        [["A", 2, 150], ["B", 0, 140]],
        bp.Fleet.from_demands([2, 0], [150, 140], ["A", "B"]),
    ),
    "register": Case(
        ["asset", "installed", "failed"],
        [["P1", "2023-01-15", "2023-02-20"], ["P2", "2024-02-01", "9999-12-31"]],
        bp.Censored([36, 32], [True, False]),
        {"as_of": "2024-03-04"},
    ),
    "repair log": Case(
        ["unit", "odometer", "status"],
        [["A", 100.5, "F"], ["A", 1400, "F"], ["A", 1800, "S"], ["B", 900, "S"]],
        bp.Fleet({"A": bp.Repairs([100.5, 1400], 1800), "B": bp.Repairs([], 900)}),
    ),
    "warranty chart": Case(
        ["month", "shipped", "Feb", "Mar"],
        [["Jan", 100, 2, 3], ["Feb", 120, "-", 1]],
        bp.Intervals([0, 1, 0, 2, 1], [1, 2, 1, inf, inf], counts=[2, 3, 1, 95, 119]),
    ),
    "pair": Case(
        ["strength", "stress"],
        [[1500.5, 900], [1700, None]],
        bp.Pair(bp.Complete([1500.5, 1700]), bp.Complete([900])),
        {"scheme": "stress_strength"},
    ),
}
