"""A forecast in words and tables, for the terminal, the report and JSON."""

from collections.abc import Iterator
from functools import partial
from os import PathLike
from typing import Any

import xarray as xr

from bayespt.notes import as_note, weighing
from bayespt.report import json_output
from bayespt.report.formatting import number, percent
from bayespt.report.tables import Table, label
from bayespt.report.terminal import Terminal
from bayespt.samples import Data

MOST_AT_RISK = 10
_MOST_LISTED = 100
"""The units most at risk that JSON holds."""
_CUMULATIVE = ("cumulative_estimate", "cumulative_lower", "cumulative_upper")


def along(result: xr.Dataset, dim: str) -> xr.Dataset:
    """The part of a forecast that is one table: over `period`, `rank` or `family`."""
    return result.drop_dims([other for other in result.dims if other != dim])


def _rough(value: float) -> str:
    """Three digits, which is all that the simulation gives."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}" if value else "0"


def _share(probability: float) -> str:
    return ">99.9%" if probability > 0.999 else f"{_rough(100 * probability)}%"


def answer(result: xr.Dataset) -> list[str]:
    """The end of the forecast in words, and then its cautions."""
    last, attrs = result.isel(period=-1), result.attrs
    middle, lower, upper = (last[name].item() for name in _CUMULATIVE)
    count, spares = attrs["in_service"], last.spares.item()
    units = f"{count:,} unit{'s' * (count != 1)}{' under warranty' * ('warranty' in attrs)}"
    claim = (
        f"expect {_rough(middle)} failures"
        if "expected" in result
        else f"the median is {middle:,.0f} failures"
    )
    needed = f"{spares:,} spare{'s' * (spares != 1)}" if spares else "no spares"
    return [
        f"Within a further time of {label(last.time.item())}, among {units}, {claim} "
        f"({percent(attrs['level'])} prediction interval: {lower:,} to {upper:,}).",
        f"To be {percent(attrs['spares_level'])} sure of not running out, hold {needed}.",
        *weighing(attrs["notes"], "caution"),
    ]


def family(result: xr.Dataset) -> str:
    if "weight" not in result:
        return str(result.attrs["family"])
    weights = zip(result.family.values, result["weight"].values, strict=True)
    return "an average of " + ", ".join(f"{name} ({weight:.0%})" for name, weight in weights)


def _records(result: xr.Dataset, dim: str, most: int | None = None) -> list[dict[str, Any]]:
    part = along(result, dim).drop_vars("prior_weight", errors="ignore").isel({dim: slice(most)})
    records: list[dict[str, Any]] = part.to_dataframe().reset_index().to_dict("records")
    return records


def by_period(result: xr.Dataset) -> Table:
    def cells(row: dict[str, Any]) -> Iterator[str]:
        yield from (str(row["period"]), label(row["time"]))
        for middle, lower, upper in ("estimate", "lower", "upper"), _CUMULATIVE:
            yield _rough(row[middle]) if "expected" in result else f"{row[middle]:,.0f}"
            yield f"{row[lower]:,} to {row[upper]:,}"
        yield f"{row['spares']:,}"

    attrs = result.attrs
    return Table(
        f"Failures to come, with {percent(attrs['level'])} prediction intervals",
        ["period", "ends at", "failures", "interval", "cumulative", "its interval", "spares"],
        [list(cells(row)) for row in _records(result, "period")],
        words=(),
        caption=f"Spares last from now to the end of the period, with a chance of "
        f"{percent(attrs['spares_level'])}.",
    )


def at_risk(result: xr.Dataset, most: int = MOST_AT_RISK) -> Table:
    columns: dict[str, tuple[str, Any]] = {
        "name": ("name", str),
        "unit": ("unit", str),
        "age": ("age now", lambda age: label(age) if age == round(age, 2) else number(age)),
        "counts": ("units", "{:,}".format),
        "probability": ("chance of failing", _share),
        "expected": ("expected failures", _rough),
    }
    shown = [name for name in columns if name in result.variables]
    if (single := bool((result.counts == 1).all())) and len(shown) > 3:
        shown.remove("counts")
    if "expected" in result and result.expected.equals(result.probability):
        shown.remove("expected")
    rows = [[columns[n][1](row[n]) for n in shown] for row in _records(result, "rank", most)]
    caption = f"Within a further time of {label(result.time.values[-1].item())}"
    caption += "." if single else ", for each unit of a row."
    if (size := result.sizes["rank"]) > most:
        caption += f" These are {most} of {size:,} rows: --ranking writes them all."
    header = [columns[name][0] for name in shown]
    return Table("The units most at risk", header, rows, ("name", "unit"), caption)


def show(result: xr.Dataset, most: int, verbose: bool) -> None:
    """Print it."""
    terminal, attrs = Terminal(), result.attrs
    terminal.reading(attrs.get("source"), attrs["data"], family(result))
    if attrs.get("prior", "reference") != "reference":
        terminal.say(f"Prior: {attrs['prior']}")
    terminal.sentences(answer(result))
    terminal.table(by_period(result))
    terminal.table(at_risk(result, most))
    terminal.notes(weighing(attrs["notes"], "fact"))
    if verbose:
        terminal.notes(weighing(attrs["notes"], "detail"), "Technical details")


def as_json(result: xr.Dataset, data: Data, most: int) -> str:
    """What `bayespt forecast --json` prints."""
    attrs = {name: value for name, value in result.attrs.items() if name not in ("data", "scheme")}
    cautions = weighing(attrs["notes"], "caution")
    return json_output.dumps(
        {
            "data": json_output.what_was_read(data, attrs.get("source")),
            "answer": " ".join(answer(result)),
            "periods": _records(result, "period"),
            "at_risk": _records(result, "rank", max(most, _MOST_LISTED)),
            "families": _records(result, "family") if "family" in result.dims else [],
            "prior_weight": result.prior_weight.item() if "prior_weight" in result else None,
            "cautions": [{"code": each.code, "text": each} for each in cautions],
            **attrs,
        }
    )


def write(result: xr.Dataset, path: str | PathLike[str], most: int, command: str) -> None:
    """The report."""
    from bayespt.report import html
    from bayespt.report.figures import image
    from bayespt.report.plots.forecasts import forecast

    attrs = result.attrs
    facts = {
        "Source": attrs.get("source"),
        "Data": attrs["data"],
        "Family": family(result),
        "Prior": attrs.get("prior"),
    }
    chart = image(partial(forecast, result), "The failures to come, as a fan chart")
    html.write_page(
        path,
        source=attrs.get("source"),
        read=attrs["data"],
        answer=map(as_note, answer(result)),
        units="Times and ages are in the unit of the data.",
        sections=[
            ("What was read", [{name: value for name, value in facts.items() if value}]),
            ("The forecast", [chart, by_period(result)]),
            ("Where to look first", [at_risk(result, most)]),
        ],
        notes=weighing(attrs["notes"], "fact"),
        details=weighing(attrs["notes"], "detail"),
        command=command,
    )
