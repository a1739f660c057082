"""One block of replications at one point of a study's grid: the work that a Dask task does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from bayespt.analyses.estimation import estimate
from bayespt.analyses.simulation.drawing import Block, Truth
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law
from bayespt.inference.demands import odds_at, value_at
from bayespt.targets import LifeTarget, Target

PER_ESTIMATOR = ("error", "squared", "absolute", "infinite", "covered")
PER_SAMPLE = ("truth", "rejected", "at_boundary", "events")


@dataclass(frozen=True)
class Cell:
    """One point of the grid."""

    truth: Truth
    fitted: Any
    target: Target
    estimators: tuple[str, ...]
    ratio: float | None
    guess: float | None
    options: dict[str, Any]
    """The other arguments of `estimate`."""


@dataclass(frozen=True)
class Outcomes:
    """What each replication gave, along a first axis, averaged over the units of a fleet."""

    values: dict[str, Array]
    """NaN where there was no answer. Those of `PER_ESTIMATOR` have a second axis."""
    reasons: list[tuple[str, str]]
    """The estimator and the error message of each failed fit."""

    @classmethod
    def join(cls, parts: list["Outcomes"]) -> "Outcomes":
        """The outcomes of several blocks, one after another."""
        values = {name: np.concatenate([p.values[name] for p in parts]) for name in parts[0].values}
        return cls(values, [reason for part in parts for reason in part.reasons])


def run_block(cell: Cell, block: Block) -> Outcomes:
    """Draw each sample of the block, and put it through `estimate`."""
    names = cell.estimators
    values: dict[str, Array] = {
        name: np.full((block.size, len(names)), np.nan) for name in PER_ESTIMATOR
    }
    values |= {name: np.full(block.size, np.nan) for name in PER_SAMPLE}
    errors: list[tuple[str, ValueError]] = []
    rng = block.stream(0)
    for row, seed in enumerate(block.stream(1).integers(2**63, size=block.size).tolist()):
        laws = cell.truth.laws(rng)
        truth = true_value(cell.target, laws)
        values["truth"][row] = truth.mean()
        try:
            data = cell.truth.draw(laws, rng)
        except DataError as error:
            errors += [(name, error) for name in names]
            continue
        options: dict[str, Any] = cell.options | {"guess": _guess(cell, laws, truth), "seed": seed}
        options["prices"] = options["cautions"] = False
        analyse = partial(estimate, data, cell.fitted, cell.target, **options)
        for asked, table in _tables(analyse, names, errors):
            for name, scores in _scores(table, truth).items():
                values[name][row, [names.index(one) for one in asked]] = scores
            if "p_value" in table:
                values["rejected"][row] = np.mean(_read(table, "p_value") < options["alpha"])
            if "stop" in table:
                values["events"][row] = _read(table, "events")
            if "at_boundary" in table:
                values["at_boundary"][row] = np.any(_read(table, "at_boundary"))
    if block.index == 0:
        _raise_a_bad_argument(errors, block.size)
    return Outcomes(values, [(name, getattr(e, "reason", None) or str(e)) for name, e in errors])


def _tables(
    analyse: Callable[..., xr.Dataset], names: tuple[str, ...], errors: list[tuple[str, ValueError]]
) -> list[tuple[tuple[str, ...], xr.Dataset]]:
    """All rows at once or else each on its own, so that one failure does not cost the others."""
    try:
        return [(names, analyse(estimators=names))]
    except (NoEstimateError, DataError) as error:
        if len(names) == 1:
            errors.append((names[0], error))
            return []
    return [table for name in names for table in _tables(analyse, (name,), errors)]


def _raise_a_bad_argument(errors: list[tuple[str, ValueError]], size: int) -> None:
    """A DataError that every sample meets word for word is about the call, not about a sample."""
    seen = [(name, str(error)) for name, error in errors if isinstance(error, DataError)]
    for name, message in dict.fromkeys(seen):
        if seen.count((name, message)) == size:
            raise DataError(message)


def _read(table: xr.Dataset, name: str) -> Array:
    return table.variables[name].values


@with_limits
def _scores(table: xr.Dataset, truth: Array) -> dict[str, Array]:
    value, lower, upper = (
        _read(table, name).reshape(-1, truth.size) for name in ("estimate", "lower", "upper")
    )
    error = value - truth
    return {
        "error": error.mean(axis=1),
        "squared": np.mean(error**2, axis=1),
        "absolute": np.median(np.abs(error), axis=1),
        "infinite": np.isinf(value).mean(axis=1),
        "covered": np.mean((lower <= truth) & (truth <= upper), axis=1),
    }


@with_limits
def true_value(target: Target, laws: tuple[Law, ...]) -> Array:
    """The target under the laws that the data come from: one value, or one for each unit."""
    value = floats(target.of(laws))
    if not np.all(np.isfinite(value)):
        raise NoEstimateError(
            f"The true {target.label} is infinite in the {laws[0].family} family at a θ of this "
            "study, so an estimate has no error to measure. Study a quantile or R(t) instead."
        )
    return value


@with_limits
def _guess(cell: Cell, laws: tuple[Law, ...], truth: Array) -> Any:
    if cell.ratio is None:
        return cell.guess
    if cell.truth.template.on_demand:
        return value_at(cell.target, cell.ratio * odds_at(laws[0].log_theta))
    if not isinstance(cell.target, LifeTarget):
        return cell.ratio * truth / (1 - truth + cell.ratio * truth)
    return cell.target.value(Law(laws[0].family, laws[0].log_theta + np.log(cell.ratio)))
