"""What a sample is: its likelihood terms, and how to draw another of its kind."""

from abc import ABC, abstractmethod
from dataclasses import FrozenInstanceError
from functools import cached_property
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np

from bayespt.families import Law
from bayespt.samples.terms import Terms

PivotSide: TypeAlias = Literal["above", "below"]


class Immutable:
    """Attributes are set once, by `_set`, and two objects are equal when those are."""

    _fields: tuple[str, ...]

    def _set(self, **fields: Any) -> None:
        for value in fields.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(fields, _fields=tuple(fields))

    def __setattr__(self, name: str, value: Any) -> None:
        raise FrozenInstanceError(f"A {type(self).__name__} cannot be changed. Make a new one.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        def same(a: Any, b: Any) -> bool:
            return bool(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b)

        return type(self) is type(other) and all(
            same(getattr(self, name), getattr(other, name)) for name in self._fields
        )


class Observed(Immutable, ABC):
    """Anything that can be analysed: one sample, or several that belong together."""

    scheme: ClassVar[str]

    @property
    @abstractmethod
    def n_failed(self) -> int:
        """How many failures (or records) there are."""

    @property
    @abstractmethod
    def n_censored(self) -> int:
        """How many units were still working when last seen."""

    @property
    def poisson(self) -> bool:
        """Whether the failures are counts in fixed exposures, for which bounds are exact."""
        return False

    @property
    def on_demand(self) -> bool:
        """Whether the data are passes and failures on demand, and not times."""
        return False

    @property
    def repairable(self) -> bool:
        """Whether the failures are the repairs of systems that go on, and not ends of lives."""
        return False

    def describe(self) -> str:
        """What the data hold, in words that would expose a flag read the wrong way round."""
        return f"{self.n_failed:,} failed, {self.n_censored:,} still working"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.describe()}>"


class Sample(Observed):
    """Observations that share one θ. A sample knows nothing of any particular family."""

    @property
    @abstractmethod
    def terms(self) -> Terms:
        """The terms of the log-likelihood."""

    @abstractmethod
    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        """The terms of `size` new samples of this design, along a first axis."""

    @abstractmethod
    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        """A new sample of this design."""

    @property
    def stopped(self) -> str:
        """Whether a "failure" ended the observation, or the "time" did."""
        return "time"

    @property
    def pivot_sides(self) -> frozenset[PivotSide]:
        """The tails whose total cumulative hazard is exactly Gamma(events, 1), in any family.

        For "above" that is -Σ (exact + above)·log R, and for "below" -Σ (exact + below)·log F.
        """
        return frozenset()

    @property
    def independent_rows(self) -> bool:
        """Whether each row is an observation that could be left out on its own."""
        return False

    @property
    def exponential_only(self) -> bool:
        """Whether the ages at failure were not kept, so that only a constant rate can be fitted."""
        return False

    @cached_property
    def n_failed(self) -> int:
        terms = self.terms
        return int(terms.failures.sum())

    @cached_property
    def n_censored(self) -> int:
        return int(np.maximum(self.terms.above, 0).sum())
