"""The mean time between failures of a system that is repaired."""

from dataclasses import dataclass

from bayespt import arguments
from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Law, LifeFamily
from bayespt.results import keep_labels
from bayespt.targets.base import LifeTarget
from bayespt.targets.catalogue import Hazard


@dataclass(frozen=True)
class MTBF(LifeTarget):
    """1 over the rate of repairs at the age t, which by default is the end of observation.

    For several systems, that is the age of the oldest. It needs `Repairs`.

    >>> import bayespt as bp
    >>> table = bp.estimate(bp.Repairs([1000, 2100, 2900], end=4500), target=MTBF())
    >>> table.attrs["target"], round(float(table["estimate"][0]), 6)
    ('MTBF at 4500', 1500.0)
    """

    t: Values = None

    def __post_init__(self) -> None:
        if self.t is not None:
            object.__setattr__(self, "t", keep_labels(self.t, arguments.positive("t", self.t)))

    @property
    def label(self) -> str:
        if self.t is None:
            return "current MTBF"
        return "MTBF at t" if floats(self.t).ndim else f"MTBF at {float(self.t):g}"

    @property
    def rate(self) -> Hazard:
        """Its reciprocal."""
        return Hazard(1.0).given(t=self.t)

    @with_limits
    def value(self, law: Law) -> Values:
        return law.xp.exp(-law.log_hazard(floats(self.t)))

    def inverts(self, family: LifeFamily) -> bool:
        return self.rate.inverts(family)

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return self.rate.log_theta(1 / floats(value), family)
