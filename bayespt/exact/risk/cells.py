"""Picking cells out of a problem whose arrays sit inside nested dataclasses."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from bayespt.arrays import Array
from bayespt.exact.confidence import Tails
from bayespt.exact.rules import Rule
from bayespt.numerics.batches import labelled

_Tree = TypeVar("_Tree")
_PLAIN = frozenset({type(None), bool, int, float, np.float64, np.bool_, FunctionType})


def mapped(tree: _Tree, function: Callable[[Array], Any]) -> _Tree:
    """A copy with the function applied to every array that has a dimension."""
    kind = type(tree)
    if isinstance(tree, np.ndarray):
        tree = function(tree) if tree.ndim else tree
    elif isinstance(tree, tuple | list) and kind in (tuple, list):
        return cast(_Tree, tuple([mapped(item, function) for item in tree]))
    elif isinstance(tree, Tails):
        return cast(_Tree, Tails(*(mapped(tail, function) for tail in tree)))
    elif kind is not Rule and hasattr(kind, "__dataclass_fields__"):
        fields, tree = vars(tree), object.__new__(kind)
        vars(tree).update(
            {
                n: item if type(item) in _PLAIN else mapped(item, function)
                for n, item in fields.items()
            }
        )
    return tree


def leaves(tree: Any) -> list[Array]:
    """Every array that has a dimension."""
    found: list[Array] = []
    mapped(tree, found.append)
    return found


def shape_of(tree: Any) -> tuple[int, ...]:
    """The shape that all the arrays broadcast to."""
    return np.broadcast_shapes(*(leaf.shape for leaf in leaves(tree)))


def flattened(tree: _Tree, shape: tuple[int, ...]) -> _Tree:
    """The cells in a row. An array that holds one value throughout becomes that value."""

    def flat(leaf: Array) -> Any:
        return leaf.flat[0] if _constant(leaf) else np.broadcast_to(leaf, shape).ravel()

    return mapped(tree, flat)


def taken(tree: _Tree, index: Array | slice) -> _Tree:
    """Some cells of a flattened problem."""

    def take(leaf: Array) -> Any:
        part = leaf[..., index]
        return part[0] if part.ndim == 1 and _constant(part) else part

    return mapped(tree, take)


def _constant(values: Array) -> bool:
    return bool(values.flat[0] == values.flat[-1] and (values == values.flat[0]).all())


def collapsed(values: Array) -> Array:
    """The values with length 1 along each axis on which they differ only by rounding."""
    for axis in range(values.ndim):
        if np.allclose(values, first := values.take([0], axis), rtol=1e-15, atol=0):
            values = first
    return values


def distinct(tree: _Tree) -> tuple[_Tree, int, Array]:
    """The different cells in a row, how many they are, and which of them each cell is."""
    shape = shape_of(tree)
    flat = flattened(tree, shape)
    codes = np.zeros(int(np.prod(shape)), dtype=int)
    first = codes[:1]
    for leaf in leaves(flat):
        own, count = labelled(leaf)
        codes, count = labelled(codes * count + own) if first.size > 1 else (own, count)
        first = np.empty(count, dtype=int)
        first[codes] = np.arange(codes.size)
    return taken(flat, first), first.size, codes.reshape(shape)
