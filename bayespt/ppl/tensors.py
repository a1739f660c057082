"""The namespace in which the families' formulas build PyTensor graphs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import grad_not_implemented
from pytensor.graph.basic import Apply, Constant, Variable
from pytensor.graph.op import Op
from pytensor.raise_op import CheckAndRaise

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.errors import DataError

_STEP, _SMALL = 1e-6, 0.1
"""The step of a difference as a share of the argument, which counts as no less than `_SMALL`."""


def symbolic(*values: Values) -> bool:
    """Whether any of the values is a PyTensor variable."""
    return any(isinstance(value, Variable) for value in values)


def tensor(value: Values) -> Values:
    """A tensor of doubles. Left to itself, PyTensor would compute log(2.5) in single precision."""
    return pt.as_tensor_variable(value if symbolic(value) else floats(value)).astype("float64")


def plain(value: Values) -> Values:
    """A constant tensor as the array that it holds, and anything else as it is."""
    return floats(value.data) if isinstance(value, Constant) else value


def provided(value: Values, condition: Values, message: str) -> Values:
    """The value, or a `DataError` where the condition fails: at once, or when the graph runs."""
    if symbolic(condition):
        return CheckAndRaise(DataError, message)(tensor(value), condition)
    if not condition:
        raise DataError(message)
    return value


class Elementwise(Op):  # type: ignore[misc]
    """An elementwise NumPy function, differentiable if given a derivative in each argument."""

    def __init__(self, function: Callable[..., Array], *derivatives: Callable[..., Array]) -> None:
        self.function, self.derivatives = function, derivatives

    def make_node(self, *inputs: Values) -> Any:
        tensors = pt.broadcast_arrays(*map(tensor, inputs))
        return Apply(self, list(tensors), [tensors[0].type()])

    def perform(self, node: Any, inputs: list[Array], outputs: list[list[Array]]) -> None:
        outputs[0][0] = np.array(self.function(*inputs), dtype=float)

    def pullback(self, inputs: list[Values], outputs: Any, gradients: list[Values]) -> list[Values]:
        if not self.derivatives:
            return [grad_not_implemented(self, *argument) for argument in enumerate(inputs)]
        return [gradients[0] * Elementwise(each)(*inputs) for each in self.derivatives]

    L_op = pullback  # its name before PyTensor 3


def _either(numeric: Callable[..., Values], graph: Callable[..., Values]) -> Callable[..., Values]:
    """What depends on the data alone is computed at once, which leaves less to compile."""

    @with_limits
    def function(*values: Values) -> Values:
        return graph(*map(tensor, values)) if symbolic(*values) else numeric(*values)

    return function


def _where(condition: Values, chosen: Values, otherwise: Values) -> Values:
    if not symbolic(condition, chosen, otherwise):
        return np.where(condition, chosen, otherwise)
    return pt.where(condition, tensor(chosen), tensor(otherwise))


def _apply(function: Callable[..., Array], *values: Values) -> Values:
    return Elementwise(function)(*values) if symbolic(*values) else function(*values)


@with_limits
def _slope(function: Callable[..., Array], index: int, *values: Array) -> Array:
    """A central difference in one argument. Its error slows NUTS, and never biases it."""

    def difference(step: Array) -> Array:
        before, x, after = values[:index], values[index], values[index + 1 :]
        ends = [function(*before, x + side * step, *after) for side in (1, -1)]
        return floats((ends[0] - ends[1]) / (2 * step))

    size = np.abs(values[index])
    slope = difference(_STEP * np.maximum(size, _SMALL))
    if not np.isfinite(slope).all():  # The step took a tiny positive argument out of its range.
        slope = np.where(np.isfinite(slope), slope, difference(_STEP * size))
    return np.where(np.isfinite(slope), slope, 0.0)


def _smooth(function: Callable[..., Array], *values: Values) -> Values:
    if not symbolic(*values):
        return function(*values)
    return Elementwise(function, *(partial(_slope, function, i) for i in range(len(values))))(
        *values
    )


def _log_ndtr(x: Values) -> Values:
    """Each branch is held to its own side of 0, because a gradient sees the branch not taken."""
    below = x < 0
    left, right = (pt.where(side, x, 0.0) / np.sqrt(2.0) for side in (below, ~below))
    return pt.where(below, pt.log(pt.erfcx(-left) / 2) - left**2, pt.log1p(-pt.erfc(right) / 2))


PYTENSOR = Namespace(
    log=_either(NUMPY.log, pt.log),
    exp=_either(NUMPY.exp, pt.exp),
    log1p=_either(NUMPY.log1p, pt.log1p),
    expm1=_either(NUMPY.expm1, pt.expm1),
    sqrt=_either(NUMPY.sqrt, pt.sqrt),
    gammaln=_either(NUMPY.gammaln, pt.gammaln),
    maximum=_either(NUMPY.maximum, pt.maximum),
    minimum=_either(NUMPY.minimum, pt.minimum),
    where=_where,
    softplus=_either(NUMPY.softplus, pt.softplus),
    log1mexp=_either(NUMPY.log1mexp, pt.log1mexp),
    apply=_apply,
    smooth=_smooth,
    erfcx=_either(NUMPY.erfcx, pt.erfcx),
    log_ndtr=_either(NUMPY.log_ndtr, _log_ndtr),
)
