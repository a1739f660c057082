"""The Moore-Bilikam family G = g^shape, for a user's own g."""

from collections.abc import Callable

import numpy as np
from scipy import differentiate

from bayespt import arguments
from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.errors import DataError
from bayespt.families.base import PowerFamily
from bayespt.numerics.roots import solve_increasing

_Elementwise = Callable[[Array], Array]


class MooreBilikam(PowerFamily):
    """G = g(x)^shape, where g takes NumPy arrays and increases from g(start) = 0 without bound.

    The derivative and the inverse of g are found numerically unless they are given.
    """

    name = "moore_bilikam"

    def __init__(
        self,
        g: _Elementwise | None = None,
        *,
        derivative: _Elementwise | None = None,
        inverse: _Elementwise | None = None,
        start: float = 0.0,
        **given: float | None,
    ) -> None:
        super().__init__(**given)
        if not callable(g):
            raise DataError(
                "The moore_bilikam family needs a function g, as in bp.family(np.log1p, shape=2)."
            )
        self._g, self._derivative, self._inverse = g, derivative, inverse
        self._start = arguments.single("start", start, arguments.non_negative)
        self._check()

    @with_limits
    def _check(self) -> None:
        ages = np.append(0.0, np.logspace(-3, 3, 61))
        try:
            values = floats(self._g(self._start + ages))
        except (TypeError, ValueError) as error:
            raise DataError(f"g must accept a NumPy array, but raised: {error}") from error
        if values.shape != ages.shape:
            raise DataError("g must return one value for each time in the array that it is given.")
        if abs(values[0]) > 1e-12:
            raise DataError(
                f"g({self._start:g}) is {values[0]:g}, but g must be 0 where lifetimes begin. "
                "Subtract that value, or give the time at which g is 0 as start=."
            )
        if np.isnan(values[1:]).any() or (np.diff(values[1:]) < 0).any() or values[-1] <= 0:
            raise DataError("g must be positive and increasing after its start.")
        try:
            far, farther = floats(self._g(floats([1e100, 1e200])))
        except (ArithmeticError, ValueError):  # g need not reach this far
            return
        if np.isfinite(far) and far == farther:
            raise DataError(
                f"g levels off at {far:g}, but it must grow without bound, or some units would "
                "never fail. For a distribution function F, give g = -log(1 - F)."
            )

    @with_limits
    def _log_g(self, x: Array) -> Array:
        return np.where(x > self._start, np.log(self._g(floats(x))), -np.inf)

    @with_limits
    def _log_growth(self, x: Array) -> Array:
        """log(g′/g). Slopes are taken in log-log scale, where they suit every time unit."""
        if self._derivative is not None:
            return floats(np.log(self._derivative(floats(x))) - self._log_g(x))
        log_age = np.log(floats(x) - self._start)
        slope = differentiate.derivative(
            lambda y: self._log_g(self._start + np.exp(y)), log_age, initial_step=0.05
        )
        return floats(np.log(slope.df) - log_age)

    @with_limits
    def _time_at(self, log_g: Array) -> Array:
        if self._inverse is not None:
            return floats(self._inverse(np.exp(log_g)))
        log_age = solve_increasing(lambda y: self._log_g(self._start + np.exp(y)) - log_g)
        return self._start + np.exp(np.where(np.isinf(log_g), log_g, log_age))

    def log_base(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.apply(self._log_g, x)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(self["shape"]) + self.log_transform(x, xp) + xp.apply(self._log_growth, x)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.apply(self._time_at, log_u / self["shape"])

    @property
    def start(self) -> float:
        return self._start
