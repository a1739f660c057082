"""The arguments of a study, laid out as one cell for each point of its grid."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.estimation import estimate
from bayespt.analyses.simulation.designs import Design, template
from bayespt.analyses.simulation.drawing import Truth, families_of
from bayespt.analyses.simulation.replication import Cell
from bayespt.errors import DataError
from bayespt.families import LifeFamily
from bayespt.priors import Beta, InvertedGamma
from bayespt.results import Grid, as_axis
from bayespt.samples import Data, Fleet
from bayespt.targets import Target

_NUMERIC_OPTIONS = {
    "alpha": arguments.probability,
    "level": arguments.probability,
    "min_efficiency": arguments.probability,
    "nu": arguments.positive,
    "scale": arguments.positive,
    "weight": arguments.proportion,
}


def designs_of(design: Any, events: Any) -> tuple[list[Design], xr.DataArray]:
    """The designs, and their positions in that list along the dimension that they make."""
    if events is not None:
        if design is not None and not callable(design):
            raise DataError(
                "With events=, design must be a function of the number of failures, such as "
                "bp.Design.records or lambda k: bp.Design.type2(k, n=20)."
            )
        axis = as_axis("events", events)
        numbers = arguments.whole("events", axis.values)
        designs = [Design.like((design or Design.complete)(int(k))) for k in numbers.flat]
        return designs, axis.copy(data=np.arange(axis.size).reshape(axis.shape))
    if design is None or callable(design):
        raise DataError("Give a design, such as bp.Design.records(7), or the number of events=.")
    if isinstance(design, str | Fleet) or not isinstance(design, Iterable):
        return [Design.like(design)], xr.DataArray(0)
    if isinstance(design, Mapping):
        designs, labels = [Design.like(one) for one in design.values()], list(design)
    else:
        designs = [Design.like(one) for one in design]
        labels = [one.label for one in designs]
    if not designs or len(set(labels)) < len(labels):
        raise DataError(
            "The designs must be one or more, with different labels. To name them yourself, give "
            'a mapping: {"short": first, "long": second}.'
        )
    return designs, xr.DataArray(np.arange(len(designs)), {"design": labels}, "design")


@dataclass(frozen=True)
class Plan:
    """A call of `study`, with its sequences still whole."""

    designs: list[Design]
    positions: xr.DataArray
    family: Any
    parameters: Mapping[str, Any]
    theta: Any
    stress_theta: Any
    fitted: Any
    target: Target
    estimators: tuple[str, ...]
    ratio: Any
    guess: Any
    options: dict[str, Any]

    def laid_out(self) -> tuple[Grid, list[Cell]]:
        """The grid, and its cells in C order."""
        known = inspect.signature(estimate).parameters.values()
        for name in self.options:
            arguments.choice("option", name, [p.name for p in known if p.kind is p.KEYWORD_ONLY])
        axes: dict[str, xr.DataArray] = {}
        taken: set[str] = set()
        for key, (dim, values) in self._numbers().items():
            axes[key] = as_axis(dim, values)
            if np.ndim(values) and not isinstance(values, xr.DataArray):
                if dim in taken:
                    raise DataError(
                        f"Two sequences would both be the dimension {dim!r}. Give one of them as "
                        "a DataArray with a dimension of another name."
                    )
                taken.add(dim)
        grid = Grid.of({"design": self.positions, **axes})
        full = {key: np.broadcast_to(values, grid.shape) for key, values in grid.arrays.items()}
        points = ({key: float(full[key][at]) for key in full} for at in np.ndindex(grid.shape))
        return grid, [self._cell(point) for point in points]

    def _numbers(self) -> dict[str, tuple[str, Any]]:
        """Each argument that may vary, under a key of its own, with the name of its dimension."""
        numbers: dict[str, tuple[str, Any]] = {}

        def add(key: str, dim: str, values: Any, check: Any = arguments.positive) -> None:
            if values is not None:
                check(dim, values)
                numbers[key] = dim, values

        for name, prefix in (("theta", "true_"), ("stress_theta", "stress_")):
            if isinstance(theta := getattr(self, name), InvertedGamma):
                add(f"{name}.mu", f"{prefix}mu", theta.mu)
                add(f"{name}.nu", f"{prefix}nu", theta.nu)
            elif not isinstance(theta, Mapping | Beta):
                add(name, name, theta)
        for name, values in self.parameters.items():
            add(f"parameters.{name}", name, values, arguments.non_negative)
        add("ratio", "ratio", self.ratio)
        add("guess", "guess", self.guess, self.target.check)
        for name, check in _NUMERIC_OPTIONS.items():
            add(f"options.{name}", name, self.options.get(name), check)
        if isinstance(prior := self.options.get("prior"), InvertedGamma):
            add("prior.mu", "mu", prior.mu)
            add("prior.nu", "nu", prior.nu)
        return numbers | {f"target.{n}": (n, v) for n, v in self.target.arguments.items()}

    def _cell(self, point: dict[str, float]) -> Cell:
        def under(owner: str) -> dict[str, Any]:
            return {k.split(".")[1]: v for k, v in point.items() if k.startswith(f"{owner}.")}

        def here(name: str, given: Any) -> Any:
            if isinstance(given, InvertedGamma):
                return replace(given, **under(name))
            return point.get(name, given)

        design = self.designs[int(point["design"])]
        families = _true_families(template(design), self.family, under("parameters"))
        thetas = here("theta", self.theta), here("stress_theta", self.stress_theta)
        return Cell(
            truth=Truth.of(design, families if len(families) == 2 else families[0], *thetas),
            fitted=self.fitted,
            target=self.target.given(**under("target")),
            estimators=self.estimators,
            ratio=point.get("ratio"),
            guess=point.get("guess"),
            options={n: here(n, v) for n, v in self.options.items()} | under("options"),
        )


def _true_families(data: Data, family: Any, parameters: dict[str, float]) -> tuple[LifeFamily, ...]:
    """The family with its free parameters set. For a pair's stresses, `stress_shape` overrides."""
    families, used = [], set()
    for side, prefix in zip(families_of(data, family), ("", "stress_"), strict=False):
        values = {}
        for parameter in side.parameters:
            key = next(
                (k for k in (prefix + parameter.name, parameter.name) if k in parameters), ""
            )
            if key and parameter.name in side.free:
                check = arguments.non_negative if parameter.zero_allowed else arguments.positive
                values[parameter.name] = arguments.single(key, parameters[key], check)
                used.add(key)
        families.append(side.given(**values))
    if unused := [name for name in parameters if name not in used]:
        raise DataError(
            f"parameters names {unused[0]!r}, which the family does not leave free. It holds the "
            'true values of those left out, as in family="weibull", parameters={"shape": 2}.'
        )
    return tuple(families)
