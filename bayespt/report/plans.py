"""A demonstration test in words and tables."""

import math
from typing import Any

import numpy as np
import xarray as xr

from bayespt.report.formatting import chance, number, percent
from bayespt.report.tables import Table, cut, label

_SHOWN_VALUES = 9
_MOST_ACROSS = 4
_HEADINGS = {
    "consumer_risk": "just short passes",
    "assurance": "assurance",
    "worst_shape": "worst shape",
}


def requirement(result: xr.Dataset) -> str:
    """Such as "R(1000) of at least 0.9"."""
    attrs = result.attrs
    return f"{attrs['target']} of {attrs['bound']} {attrs['requirement']:,.12g}"


def _counted(count: Any, thing: str) -> str:
    return f"{int(count):,} {thing}{'s' * (int(count) != 1)}"


def _duration(value: Any) -> str:
    """Rounded up, so that the test as printed is long enough."""
    if (value := float(value)) in (0, math.inf) or value == round(value, 3):
        return label(value)
    step = 10.0 ** min(math.floor(math.log10(value)) - 3, 0)
    return number(math.ceil(value / step) * step)


def failures_allowed(plan: xr.Dataset) -> str:
    allowed = int(plan["allowed"])
    return f"at most {_counted(allowed, 'failure')}" if allowed else "no failure"


def _size(plan: xr.Dataset, prefix: str = "", lasting: str = "for a time of") -> str:
    units, duration = plan[f"{prefix}units"], plan[f"{prefix}duration"]
    if not units * duration:
        return "no test"
    if plan.attrs["tested"] == "demands":
        return _counted(units, "demand")
    return f"{_counted(units, 'unit')} {lasting} {_duration(duration)}"


def described(plan: xr.Dataset) -> str:
    """One plan in a few words."""
    return f"{_size(plan)}, {failures_allowed(plan)}"


def each_plan(result: xr.Dataset) -> list[xr.Dataset]:
    sizes = result.consumer_risk.sizes
    return [result.isel(dict(zip(sizes, at, strict=True))) for at in np.ndindex(*sizes.values())]


def answer(result: xr.Dataset) -> list[str]:
    """The plan in sentences, or the aim alone if there are several."""
    aim = f"To demonstrate {requirement(result)} at {percent(result.attrs['level'])} confidence"
    if result.consumer_risk.size > 1:
        return [f"{aim}, run any one of these tests."]
    (plan,) = each_plan(result)
    replaced = ", replacing any that fails" * (plan.attrs["tested"] == "replaced units")
    said = [
        f"{aim}, run {_size(plan)}{replaced}, and pass with {failures_allowed(plan)}.",
        f"A product just short of it passes with chance {chance(float(plan.consumer_risk))}.",
    ]
    if not plan["units"] * plan["duration"]:
        said = [f"{aim}, the prior alone is enough."]
    elif "assurance" in plan:
        said.append(f"By the prior, yours passes with chance {chance(float(plan.assurance))}.")
    if "assurance" in plan:
        said.append(f"Without the prior it takes {_size(plan, 'classical_')}.")
    return said


def tables(result: xr.Dataset, most: int) -> list[Table]:
    """The plans if there are several, their chances of passing, and the trade."""
    plans = each_plan(result)
    found = [_plans(plans, most)] if len(plans) > 1 else []
    if not (result["units"] * result["duration"]).any():
        return found
    return [*found, _passing(plans), *([_trade(result)] if "trade_duration" in result else [])]


def _plans(plans: list[xr.Dataset], most: int) -> Table:
    names = [name for name in _HEADINGS if name in plans[0]]
    prior = "assurance" in plans[0]
    header = ["plan", "allowed", "test", *map(_HEADINGS.__getitem__, names)]
    rows = [
        [str(place), label(int(plan["allowed"])), _size(plan, lasting="for")]
        + [(number if name == "worst_shape" else chance)(float(plan[name])) for name in names]
        + [_size(plan, "classical_", "for") for _ in range(prior)]
        for place, plan in enumerate(plans[:most], 1)
    ]
    words = ("test", "without the prior")
    return Table("Plans", header + [words[1]] * prior, rows, words, cut(len(rows), len(plans)))


def _passing(plans: list[xr.Dataset]) -> Table:
    """At the values that were asked for, or at a few from the requirement to a sure pass."""
    attrs, values = plans[0].attrs, np.ravel(plans[0].true_value)
    shown = np.arange(values.size)
    if values.size > 2 * _SHOWN_VALUES and attrs["requirement"] in values:
        at = int(np.flatnonzero(values == attrs["requirement"])[0])
        best = values.size - 1 if attrs["bound"] == "at least" else 0
        shown = np.unique(np.linspace(at, best, _SHOWN_VALUES).round().astype(int))
    some = plans[:_MOST_ACROSS]
    header = ["chance"] if len(plans) == 1 else [f"plan {i + 1}" for i in range(len(some))]
    ceiling = 1 if values.max() < 1 else math.inf
    rows = [
        [number(values[i], ceiling), *(_chances(plan, i) for plan in some)] for i in shown.tolist()
    ]
    return Table("The chance of passing", [f"true {attrs['target']}", *header], rows)


def _chances(plan: xr.Dataset, index: int) -> str:
    names = [name for name in ("pass_chance", "best_pass_chance") if name in plan]
    return " to ".join(dict.fromkeys(chance(np.ravel(plan[name])[index]) for name in names))


def _trade(result: xr.Dataset) -> Table:
    durations = np.atleast_2d(result.trade_duration.values)[:_MOST_ACROSS]
    header = [f"{count} allowed" for count in np.ravel(result["allowed"])[:_MOST_ACROSS]]
    rows = [
        [f"{units:,}", *map(_duration, column)]
        for units, column in zip(result.trade_units.values, durations.T, strict=True)
    ]
    return Table("The duration for other numbers of units", ["units", *header], rows)


def document(result: xr.Dataset) -> dict[str, Any]:
    """What `bayespt plan --json` prints."""

    def listed(plan: xr.Dataset) -> dict[str, Any]:
        return {str(name): values.values for name, values in plan.variables.items()}

    plans = [listed(plan) for plan in each_plan(result)]
    return {"answer": " ".join(answer(result)), "plans": plans, **result.attrs}
