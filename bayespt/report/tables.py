"""Results as tables of text, which the terminal and the report lay out each in their own way."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from bayespt.report import bands
from bayespt.report.findings import ENDS, Findings
from bayespt.report.formatting import number, percent
from bayespt.targets import Power, Target

MOST_UNITS = 60

_PRICES = {
    "efficiency_at_guess": "efficiency if right",
    "worst_efficiency": "worst efficiency",
    "worst_coverage": "worst coverage",
}
_REFERENCE = "the reference prior, which stands for no prior knowledge"


@dataclass(frozen=True)
class Table:
    """Cells of plain text. The columns named in `words` align left, and the rest right."""

    title: str
    header: list[str]
    rows: list[list[str]]
    words: tuple[str, ...] = ("estimator", "unit", "interval", "family", "mode", "")
    caption: str = ""


def label(value: Any) -> str:
    """A coordinate as text."""
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.10g}" if value == round(value, 2) else number(value)


def cut(shown: int, size: int) -> str:
    return f"The first {shown:,} of {size:,} rows. A .csv or .nc output holds them all." * (
        shown < size
    )


def kind_of_bounds(result: xr.Dataset) -> str:
    side = result.attrs["side"]
    return f"{percent(result.attrs['level'])} {'intervals' if side == 'both' else f'{side} bounds'}"


def one_sided(result: xr.Dataset) -> str:
    """The level of one end of the intervals."""
    level = result.attrs["level"]
    return percent((1 + level) / 2 if result.attrs["side"] == "both" else level)


def _columns(findings: Findings) -> tuple[list[int], str]:
    """Which of the estimate and its ends say anything, and what they are."""
    row = findings.row
    if row.estimate.isnull().all():
        if (row.upper == findings.target.ceiling).all():
            return [1], f"{one_sided(findings.result)} lower bounds"
        if (row.lower == 0).all():
            return [2], f"{one_sided(findings.result)} upper bounds"
    return [0, 1, 2], kind_of_bounds(findings.result)


def _records(
    result: xr.Dataset, names: list[str], most: int, last: str = "estimator"
) -> tuple[list[str], list[dict[str, Any]]]:
    """The first cells of a result, with the `last` dimension varying fastest."""
    dims = [str(dim) for dim in result.estimate.dims if dim != last] + [last]
    like = result.estimate.transpose(*dims)
    columns = {
        name: result[name].broadcast_like(like).transpose(*dims).values for name in dims + names
    }
    cells = islice(np.ndindex(like.shape), most)
    return dims, [{name: values.item(i) for name, values in columns.items()} for i in cells]


def _ends(row: Any, ceiling: float) -> list[str]:
    estimate, lower, upper = (float(row[end]) for end in ENDS)
    return [number(value, ceiling, upper - lower) for value in (estimate, lower, upper)]


def _title(findings: Findings, how: str = "") -> str:
    result = findings.result
    return f"Estimates of {result.attrs['target']}{how}, with {kind_of_bounds(result)}"


def estimates(findings: Findings, most: int, how: str = "") -> Table:
    """The estimators side by side."""
    result = findings.shown
    limits = (result.interval == "bound") | (result.estimator == "mle") & (
        not findings.data.n_failed
    )
    result = result.assign(estimate=result.estimate.where(~limits))
    dims, records = _records(result, [*ENDS, "interval"], most)
    rows = [
        [label(row[dim]) for dim in dims]
        + _ends(row, findings.target.ceiling)
        + [row["interval"].replace("_", " ")]
        for row in records
    ]
    reference = f"The credible intervals use {_REFERENCE}. " * (findings.reference is not None)
    caption = (reference + cut(len(rows), result.estimate.size)).strip()
    return Table(_title(findings, how), [*dims, *ENDS, "interval"], rows, caption=caption)


def families(findings: Findings, most: int) -> Table:
    """The average beside each family's own answer, or with no failures a bound for each shape."""
    lines = by_family(findings.result, findings.row, findings.constant_rate)
    weights = [str(name) for name in lines if name not in ENDS]
    shown, kind = _columns(findings)
    dims, records = _records(lines, [*weights, *ENDS], most, "family")
    rows = [
        [label(row[dim]) for dim in dims]
        + ["-" if np.isnan(row[name]) else f"{row[name]:.0%}" for name in weights]
        + [_ends(row, findings.target.ceiling)[i] for i in shown]
        for row in records
    ]
    if weights:
        caption = "A weight is the share of the average that the data give a family."
    else:
        caption = f"Each bound holds if lives are {findings.families[0].name} with that shape."
        caption += " A shape of 1 is a constant rate." * (findings.families[0].name == "weibull")
    target = findings.result.attrs["target"]
    return Table(
        f"{target} by {'family' if weights else 'shape'}, with {kind}",
        [*dims, *(name.replace("_", " ") for name in weights), *(ENDS[i] for i in shown)],
        rows,
        caption=f"{caption} {cut(len(rows), lines.estimate.size)}".strip(),
    )


def by_family(result: xr.Dataset, row: xr.Dataset, constant: Findings | None = None) -> xr.Dataset:
    """An average's `row`, its parts and the constant rate's answer, over one dimension `family`."""

    def line(name: str, values: xr.Dataset, prefix: str = "") -> xr.Dataset:
        ends = {end: values.get(prefix + end, values[prefix + "lower"] * np.nan) for end in ENDS}
        return xr.Dataset(ends).reset_coords(drop=True).expand_dims(family=[name])

    if "family" not in result.dims:
        shapes = stated_shapes(result)
        return xr.concat(
            [line(f"shape {s:.3g}", result.sel(shape=s), "shape_") for s in shapes], "family"
        )
    lines = [line("averaged", row)]
    lines += [line(str(name), result.sel(family=name), "family_") for name in result.family.values]
    lines += [] if constant is None else [line("constant rate", constant.row)]
    weights = {n: v for n, v in result.items() if str(n).endswith("weight") and "family" in v.dims}
    return xr.concat(lines, "family").assign(weights)


def stated_shapes(result: xr.Dataset) -> list[float]:
    """Four of the shapes that a result has bounds for, the least and the greatest among them."""
    shapes = result["shape"].values
    return [
        float(shapes[i]) for i in np.unique(np.linspace(0, shapes.size - 1, 4).round().astype(int))
    ]


def outlook(findings: Findings) -> list[tuple[Target, xr.Dataset, xr.Dataset | None]]:
    """Each cell of an overview, with its leading row and that of the reference prior."""
    cells = []
    for part in (findings, *findings.outlook):
        rows = [
            part.row,
            None if part.reference is None else part.reference.sel(estimator="median"),
        ]
        dims, shape = part.row.estimate.dims, part.row.estimate.shape
        for index in np.ndindex(shape):
            place = dict(zip(dims, index, strict=True))
            own, other = (None if row is None else row.isel(place) for row in rows)
            assert own is not None
            cells.append((part.target.cell(shape, index), own, other))
    return sorted(cells, key=lambda cell: cell[0].arguments.get("q", 1.0))


def overview(findings: Findings) -> Table:
    """B1, B10, the median, and R at a few round ages."""
    cells, oldest = outlook(findings), bands.oldest(findings.data)
    paired = all(other is not None for _, _, other in cells)
    shown, kind = _columns(findings)
    rows = []
    for target, own, other in cells:
        far = "q" in target.arguments and own.estimate.fillna(own.lower) > oldest
        ends = [_ends(own, target.ceiling)[i] for i in shown]
        ends += _ends(other, target.ceiling) if paired else []
        rows.append([target.label.replace("B50", "median") + " *" * bool(far), *ends])
    header = ["", *(ENDS[i] for i in shown)]
    caption = "B10 is the age by which 10% have failed, and R(t) the share that survives to t."
    if paired:
        header = ["", "MLE", *ENDS[1:], "Bayes", *ENDS[1:]]
        caption += f" Bayes is the posterior median under {_REFERENCE}."
    if any(row[0].endswith("*") for row in rows):
        caption += f" * Beyond the oldest unit ({label(oldest)}), so it rests on the family."
    return Table(f"Overview, with {kind}", header, rows, caption=caption)


def intervals(fitted: xr.Dataset) -> dict[str, dict[str, float]]:
    """Each parameter that has an interval, with θ last."""
    names = [str(name) for name in fitted if f"{name}_lower" in fitted and not fitted[name].dims]
    return {
        name: {end: float(fitted[name if end == "estimate" else f"{name}_{end}"]) for end in ENDS}
        for name in sorted(names, key=lambda name: name.endswith("theta"))
    }


def parameters(findings: Findings) -> list[Table]:
    """The parameters with their intervals. θ gives way to its usual name, unless it is wanted."""
    if findings.fitted is None:
        return []
    found, family = intervals(findings.fitted), findings.fitted.attrs["family"]
    usual = {name: ends for name, ends in found.items() if not name.endswith("theta")}
    free = tuple(name for each in findings.families for name in each.free)
    renamed = [ends["estimate"] for name, ends in usual.items() if not name.endswith(free)]
    wanted = not renamed or family == "exponential" or isinstance(findings.target, Power)
    theta = "mean life θ" if family == "exponential" else "θ"
    rows = [
        [name.replace("_", " ").replace("theta", theta), *_ends(ends, np.inf)]
        for name, ends in found.items()
        if name in usual or (wanted and not np.isclose(ends["estimate"], renamed, atol=0).any())
    ]
    alone = ", from the data alone" * bool(findings.priors)
    title = f"Parameters ({family}){alone}, with {percent(findings.level)} intervals"
    return [Table(title, ["", *ENDS], rows)] if rows else []


def _alike(values: Any, ceiling: float) -> Callable[[float], str]:
    """One notation for a table, as 0.0002 beside 7.1e-05 is hard to compare."""
    sizes = values[np.isfinite(values) & (values > 0)]
    if sizes.size and sizes.min() < 1e-4 and sizes.max() < 0.1:
        return lambda value: f"{value:.3e}" if value > 0 else number(value)
    return lambda value: number(value, ceiling)


def units(findings: Findings, most: int) -> Table:
    """A row for each unit, with the estimators across. Of a large fleet, the extremes."""
    result, ceiling, rest = findings.result, findings.target.ceiling, ""
    if (size := result.sizes["unit"]) > (most := min(most, MOST_UNITS)):
        order = np.argsort(result.estimate.sel(estimator=findings.lead).values, kind="stable")
        result = result.isel(unit=np.r_[order[: most // 2], order[-(most // 2) :]])
        rest = (
            f"These are the {most // 2} lowest and the {most // 2} highest of {size:,} units. A "
            ".csv or .nc output holds them all."
        )
    pooled = result.sel(estimator="eb")
    columns = [*result.estimate.values, pooled.lower.values, pooled.upper.values]
    show = _alike(np.array(columns), ceiling)
    rows = [
        [str(unit), f"{events:,.0f}", *map(show, values)]
        for unit, events, *values in zip(
            result.unit.values, result.events.values, *columns, strict=True
        )
    ]
    header = ["unit", "failures", *findings.estimators, "lower", "upper"]
    return Table(
        _title(findings),
        header,
        rows,
        caption=f"Lower and upper are the {pooled.interval.item()} interval. {rest}".strip(),
    )


def prices(findings: Findings, most: int) -> list[Table]:
    """What each estimator that uses the guess gains if it is right, and loses at worst."""
    names = [name for name in _PRICES if name in findings.result]
    guessing = [name for name in findings.estimators if "_" in name]
    if not names or not guessing:
        return []
    result = findings.result.sel(estimator=guessing)
    dims, records = _records(result, names, most)
    rows = [
        [label(row[dim]) for dim in dims]
        + ["-" if np.isnan(row[n]) else f"{row[n]:.3g}" for n in names]
        for row in records
    ]
    caption = (
        "An efficiency of 2 is half the mean squared error of the same estimator without the "
        f"guess; 0.1 is ten times as much. {cut(len(rows), result.estimate.size)}"
    )
    return [
        Table(
            "What the guess gains and costs",
            [*dims, *(_PRICES[n] for n in names)],
            rows,
            caption=caption.strip(),
        )
    ]


def grid(
    values: xr.DataArray,
    across: str,
    title: str,
    most: int,
    *,
    marks: xr.DataArray | None = None,
    show: Callable[[float], str] = number,
    caption: str = "",
) -> Table:
    """A labelled array with one dimension across the page, and the others down it."""
    down = [str(dim) for dim in values.dims if dim != across]
    values = values.transpose(*down, across)
    after = (xr.DataArray("") if marks is None else marks).broadcast_like(values)
    numbers, signs, shape = values.values, after.transpose(*values.dims).values, values.shape[:-1]
    rows = [
        [label(values[dim].values.item(i)) for dim, i in zip(down, index, strict=True)]
        + [show(x) + sign for x, sign in zip(numbers[index], signs[index], strict=True)]
        for index in islice(np.ndindex(shape), most)
    ]
    prefix = (
        "" if values[across].dtype.kind in "OU" else f"{across.replace('prior_strength', 'nu')} "
    )
    header = [*down, *(prefix + label(value) for value in values[across].values.tolist())]
    return Table(
        title, header, rows, caption=f"{caption} {cut(len(rows), int(np.prod(shape)))}".strip()
    )


def posterior(summary: Any, family: str) -> Table:
    """The columns of ArviZ's summary that fit a screen."""
    summary = summary[["mean", "sd", "lower", "upper", "mcse_mean", "ess_bulk", "r_hat"]]
    rows = [
        [str(name), *map(number, row[:4]), f"{row[4]:.2g}", f"{row[5]:,.0f}", f"{row[6]:.3f}"]
        for name, row in zip(summary.index, summary.to_numpy(dtype=float), strict=True)
    ]
    return Table(f"The ArviZ summary of the NUTS draws ({family})", ["", *summary.columns], rows)
