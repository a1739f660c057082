"""The likelihood of one or two samples, over coordinates in which the time unit does not matter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import product

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Concave, LifeFamily, Parameter, PowerFamily
from bayespt.families.base import SHAPE
from bayespt.likelihood import Likelihood, Reduced
from bayespt.likelihood.pointwise import Pointwise
from bayespt.likelihood.power import LogTimes
from bayespt.numerics.batches import in_blocks
from bayespt.numerics.roots import Function
from bayespt.samples import Terms


def taken(families: Sequence[LifeFamily], index: Values) -> tuple[LifeFamily, ...]:
    """The families of some replications of a batch. One object on both sides stays one."""
    parts = {id(family): family.mapped(lambda v: v[index]) for family in families}
    return tuple(parts[id(family)] for family in families)


@dataclass(frozen=True)
class ParameterAxis:
    """A free parameter as a coordinate, near 0 for values that suit the data.

    A limit that the parameter can reach (a slope of 0, a threshold at the first failure) is a
    fold in the coordinate, so a peak there is an ordinary one.
    """

    parameter: Parameter
    sides: tuple[int, ...]
    first: Array
    last: Array
    """The first and the last failure of each replication."""
    floor: float = 0.0
    """The least value that is searched."""

    def take(self, index: Array) -> "ParameterAxis":
        if not self.first.ndim:
            return self
        return replace(self, first=self.first[index], last=self.last[index])

    @property
    def folded(self) -> bool:
        """Whether the parameter reaches its limit at the coordinate 0."""
        return self.parameter.threshold or self.parameter.zero_allowed or self.floor > 0

    def at_fold(self, coordinate: float) -> bool:
        """Whether the parameter is at that limit."""
        return bool(self.folded and abs(coordinate) < 1e-5)

    @property
    def bound(self) -> float:
        """The coordinate beyond which the parameter is as good as 0 or infinite."""
        return np.inf if self.parameter.threshold else 30.0 if self.parameter.time_power else 12.0

    @property
    def _angle_per_unit(self) -> Array:
        spread = self.last / self.first - 1
        return floats(np.sqrt(np.where((spread > 0) & (spread < 1), spread, 1.0)))

    def _unit(self, family: LifeFamily) -> Array:
        power = self.parameter.time_power
        if self.parameter.raised_to:
            power = power * family[self.parameter.raised_to]
        return floats(np.where(self.first > 0, np.sqrt(self.first * self.last), self.last) ** power)

    def value(self, coordinate: Array, family: LifeFamily) -> Array:
        """The parameter, in a family that has those before it set."""
        if self.parameter.threshold:
            turn = self._angle_per_unit * coordinate
            if not self.parameter.zero_allowed:
                return floats(self.first / np.cosh(turn) ** 2)
            return floats(self.first * np.where(abs(np.cos(turn)) < 1e-7, 0.0, np.cos(turn) ** 2))
        size = np.sinh(coordinate) ** 2 if self.folded else np.exp(coordinate)
        return floats(size * self._unit(family) if self.parameter.time_power else self.floor + size)

    def coordinate(self, family: LifeFamily) -> Array:
        """The inverse of `value`."""
        value = family[self.parameter.name]
        if self.parameter.threshold:
            share = np.sqrt(np.minimum(value / self.first, 1))
            turn = np.arccos(share) if self.parameter.zero_allowed else np.arccosh(1 / share)
            return floats(turn / self._angle_per_unit)
        size = np.maximum(value - self.floor, 0) / self._unit(family)
        return floats(np.arcsinh(np.sqrt(size)) if self.folded else np.log(size))

    def start(self, level: Array) -> Array:
        """Coordinates that cover the likely values as `level` runs from -1 to 1."""
        if self.parameter.threshold:
            reach = 1.53 if self.parameter.zero_allowed else 4.0
            return floats((0.03 + reach * ((level + 1) / 2) ** 2) / self._angle_per_unit)
        return floats(1.6 + 1.5 * level if self.folded else 4 * level)


@dataclass(frozen=True)
class Model:
    """The likelihood of each group. Each may hold a flat batch of replications.

    As in `Problem`, one family object on both sides has common parameters.
    """

    likelihoods: tuple[Likelihood, ...]
    families: tuple[LifeFamily, ...]

    @classmethod
    def of(cls, terms: Sequence[Terms], families: tuple[LifeFamily, ...]) -> "Model":
        pairs = zip(terms, families, strict=True)
        return cls(tuple(Likelihood(side, family.rising) for side, family in pairs), families)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch: () for one sample."""
        return tuple(self.likelihoods[0].events.shape)

    @property
    def rows(self) -> int:
        """The number of terms in one replication."""
        return sum(likelihood.rows for likelihood in self.likelihoods)

    @property
    def paired(self) -> bool:
        """Whether there is more than one group."""
        return len(self.likelihoods) > 1

    @property
    def least_seen(self) -> int:
        """The last group in which nothing failed or everything did, or else the first group."""
        return max(i for i, side in enumerate(self.likelihoods) if not i or side.one_sided.any())

    @property
    def common(self) -> bool:
        """Whether all sides have one G."""
        first, *others = self.families
        return all(first is other or (not first.free and first.same_as(other)) for other in others)

    def side(self, side: int) -> "Model":
        """One side on its own."""
        return Model((self.likelihoods[side],), (self.families[side],))

    @property
    def concave(self) -> bool:
        """Whether each group on its own can be fitted by Newton's method."""
        pairs = zip(self.families, self.likelihoods, strict=True)
        return all(isinstance(family, Concave) and side.right_censored for family, side in pairs)

    def has_pole(self, side: int = 0) -> bool:
        """Whether a shape below 1 makes the likelihood unbounded, as a threshold nears a failure.

        No estimate lies there, so the search keeps to shapes from 1 up.
        """
        family = self.families[side]
        free = isinstance(family, PowerFamily) and any(p.threshold for p in family.free_parameters)
        return free and bool(self.likelihoods[side].events.any())

    def given(self, **values: Values) -> "Model":
        """The model with these parameters of the first family set."""
        first = self.families[0].given(**values)
        shared = (first if family is self.families[0] else family for family in self.families)
        return Model(self.likelihoods, tuple(shared))

    @cached_property
    def axes(self) -> tuple[ParameterAxis, ...]:
        every = tuple(range(len(self.families)))
        axes = []
        for sides in [every] if self.common else [(side,) for side in every]:
            firsts, lasts = zip(*(self.likelihoods[side].span for side in sides), strict=True)
            first, last = floats(reduce(np.fmin, firsts)), floats(reduce(np.fmax, lasts))
            if np.isnan(first).any():
                seen = self.likelihoods[sides[0]].longest
                first, last = np.where(first >= 0, first, seen), np.where(last >= 0, last, seen)
            family = self.families[sides[0]]
            floors = {SHAPE: float(self.has_pole(sides[0]))}
            axes += [
                ParameterAxis(p, sides, first, last, floors.get(p, 0.0))
                for p in family.free_parameters
            ]
        return tuple(axes)

    @cached_property
    def log_times(self) -> tuple[LogTimes | None, ...]:
        """Each side in its closed form, where it has one."""
        return tuple(map(LogTimes.of, self.likelihoods, self.families))

    @property
    def common_power(self) -> list[LogTimes] | None:
        """The closed forms, if all sides have one and share its shape."""
        sides = [side for side in self.log_times if side is not None]
        return sides if self.common and len(sides) == len(self.families) else None

    @property
    def bounds(self) -> Array:
        return floats([axis.bound for axis in self.axes])

    @cached_property
    @with_limits
    def plain_threshold(self) -> ParameterAxis | None:
        """A free threshold that only says where the hazard starts, and does not reshape it.

        With exact failures, the likelihood then rises until the threshold meets the first one.
        """
        axis = next((axis for axis in self.axes if axis.parameter.threshold), None)
        if axis is None or not all(side.exact_failures for side in self.likelihoods):
            return None
        points = np.ones((2, *(1 for _ in self.shape), len(self.axes)))
        points[1, ..., [a is axis for a in self.axes]] = 0.5
        slopes = np.broadcast_to(self.at(points)[0].log_hazard(axis.last, 0.0), (2, *self.shape))
        return axis if np.array_equal(slopes[0], slopes[1], equal_nan=True) else None

    def take(self, index: Array) -> "Model":
        """Some of the replications. One sample stands for any number of them."""
        if not self.shape:
            return self
        likelihoods = tuple(likelihood.take(index) for likelihood in self.likelihoods)
        other = Model(likelihoods, taken(self.families, index))
        vars(other)["axes"] = tuple(axis.take(index) for axis in self.axes)
        vars(other)["log_times"] = tuple(
            side and LogTimes(*(column[index] for column in side)) for side in self.log_times
        )
        return other

    @with_limits
    def at(self, point: Array) -> tuple[LifeFamily, ...]:
        """The families at these coordinates, which lie along the last axis."""
        families = list(self.families)
        for i, axis in enumerate(self.axes):
            family = families[axis.sides[0]]
            family = family.given(**{axis.parameter.name: axis.value(point[..., i], family)})
            for side in axis.sides:
                families[side] = family
        return tuple(families)

    @with_limits
    def point(self, families: Sequence[LifeFamily], count: int) -> Array:
        """The coordinates of these families, for each of `count` problems."""
        point = np.empty((count, len(self.axes)))
        for i, axis in enumerate(self.axes):
            point[:, i] = axis.coordinate(families[axis.sides[0]])
        return point

    @with_limits
    def starts(
        self, count: int, known: Sequence[Sequence[LifeFamily]] = (), grid: int = 0
    ) -> Array:
        """Candidate points: near those of `known` families, and about `grid` spread evenly."""
        size = len(self.axes)
        # Far out the likelihood is level, and a search that began there would never leave.
        reach = np.where(np.isinf(self.bounds), np.inf, 5.0)
        points = [np.clip(self.point(families, count), -reach, reach)[None] for families in known]
        if grid:
            line = np.linspace(-1, 1, max(3, round(grid ** (1 / max(size, 1))) | 1))
            levels = floats(list(product(line, repeat=size)))
            points.append(np.empty((len(levels), count, size)))
            for i, axis in enumerate(self.axes):
                points[-1][..., i] = axis.start(levels[:, i, None])
        return np.concatenate(points)

    def reduce(self, families: Sequence[LifeFamily]) -> list[Reduced | Pointwise]:
        """Each side's likelihood of its θ."""
        return [
            likelihood.reduce(family) if power is None else power.reduce(floats(family["shape"]))
            for likelihood, power, family in zip(
                self.likelihoods, self.log_times, families, strict=True
            )
        ]

    def objective(self, function: Callable[["Model", Array, Array], Values]) -> Function:
        """``function(model, points, index)`` in the form that a search takes, in bounded memory."""

        def evaluate(points: Array, index: Array) -> Array:
            model = self if self.shape == index.shape else self.take(index)

            def some(block: Array) -> Array:
                return np.broadcast_to(function(model, block, index), block.shape[:-1])

            return in_blocks(some, points, 2 * index.size * self.rows)

        return evaluate
