"""The namespace in which the families' formulas build PyTensor graphs."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import grad_not_implemented
from pytensor.graph.basic import Apply, Constant, Variable
from pytensor.graph.op import Op
from pytensor.raise_op import CheckAndRaise

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.errors import DataError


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
    """An elementwise NumPy function, differentiable in its one argument if given a `derivative`."""

    def __init__(
        self, function: Callable[..., Array], derivative: Callable[[Array], Array] | None = None
    ) -> None:
        self.function, self.derivative = function, derivative

    def make_node(self, *inputs: Values) -> Any:
        tensors = [tensor(value) for value in inputs]
        return Apply(self, tensors, [pt.broadcast_arrays(*tensors)[0].type()])

    def perform(self, node: Any, inputs: list[Array], outputs: list[list[Array]]) -> None:
        outputs[0][0] = np.array(self.function(*inputs), dtype=float)

    def pullback(self, inputs: list[Values], outputs: Any, gradients: list[Values]) -> list[Values]:
        if self.derivative is None:
            return [grad_not_implemented(self, *argument) for argument in enumerate(inputs)]
        return [gradients[0] * Elementwise(self.derivative)(*inputs)]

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
)
