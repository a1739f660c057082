"""A test in two stages, of which the second is run only if the first refutes a guess."""

from typing import Self

import numpy as np

from bayespt.errors import DataError
from bayespt.families import Law
from bayespt.samples.base import PivotSide, Sample
from bayespt.samples.groups import Pooled, as_sample


class TwoStage(Pooled):
    """The `first` stage of a test and, if it went on, the `second`.

    `bp.estimate` tests a guess on the first stage, and says whether to stop or to go on. The
    second stage holds only what is new: other units, or the same ones with `entry` ages.

    >>> import bayespt as bp
    >>> bool(bp.estimate(TwoStage(bp.Complete([310, 520, 980, 1700])), guess=1000).stop)
    True
    """

    scheme = "two-stage"

    def __init__(self, first: Sample, second: Sample | None = None) -> None:
        stages = {"first": first} | ({} if second is None else {"second": second})
        parts = [as_sample(stage, f"The {name} stage") for name, stage in stages.items()]
        if any(isinstance(part, TwoStage) or part.on_demand for part in parts):
            raise DataError("Each stage is one sample of times: not demands, nor further stages.")
        super().__init__(parts)

    @property
    def first(self) -> Sample:
        return self.parts[0]

    @property
    def second(self) -> Sample | None:
        return self.parts[1] if len(self.parts) > 1 else None

    @property
    def pivot_sides(self) -> frozenset[PivotSide]:
        """None, since the data decided how many failures there would be."""
        return frozenset()

    def describe(self) -> str:
        named = zip(("first", "second"), self.parts, strict=False)
        return "; ".join(f"{name} stage: {part.describe()}" for name, part in named)

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        """Every stage, since it takes a guess to say whether the second would have been run."""
        return type(self)(*(part.draw(law, rng) for part in self.parts))
