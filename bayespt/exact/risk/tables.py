"""The risk of a base at very many θ, by interpolation between exact values.

`shrink` needs it at the θ that each outcome points to, and so inside another integral. Scattered
cells, and long lists of times, need it at a θ each.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from bayespt.arrays import Array, floats, with_limits
from bayespt.exact.quantities import Tail
from bayespt.exact.risk.cells import distinct, taken
from bayespt.exact.risk.quadrature import Moments
from bayespt.exact.trial import ExactTrial
from bayespt.numerics.batches import labelled

TINY = 1e-230
"""An MSE below this lies further out in the pivot's tail than the quadrature goes."""
_ORDER = 14
_WIDTH = 0.5
_STRETCHES = 4096
"""More than there are in the range of a double."""
_NODES = chebyshev.chebpts1(_ORDER)
_TERMS = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
_FITS, _VANISHES, _MISSING, _ROUGH = range(4)
_LEBESGUE = 3
"""The most by which interpolation at these nodes magnifies an error in the values."""


def _in_own_unit(design: ExactTrial, theta: Array) -> tuple[ExactTrial, Array]:
    """Without a prior only θ/G(t) matters to R(t), so that all times can share one table."""
    if isinstance(design.quantity, Tail) and design.settings.prior is None:
        level, quantity = design.quantity.level, replace(design.quantity, level=1.0)
        return replace(design, quantity=quantity), floats(theta / level)
    return design, theta


@with_limits
def tables_pay(design: ExactTrial, theta: Array) -> bool:
    """Whether new tables would take far fewer exact values than there are cells."""
    design, theta = _in_own_unit(design, theta)
    most = theta.size / (4 * _ORDER * (np.ptp(np.log(theta)) / _WIDTH + 2))
    if not most > 1:
        return False
    _, count, which = distinct(design)
    return bool(count * theta.size < most * np.broadcast(which, theta).size)


class Tables:
    """The moments that `exact` gives, from one polynomial in log θ per design and stretch.

    Each is fitted when first needed. A stretch that no polynomial fits goes to `exact` itself.
    """

    def __init__(self, exact: Callable[[ExactTrial, Array], Moments]) -> None:
        self._exact = exact
        self._fitted: dict[tuple[str, int], tuple[int, Array, float]] = {}

    @with_limits
    def __call__(self, design: ExactTrial, theta: Array) -> Moments:
        design, theta = _in_own_unit(design, theta)
        designs, count, which = distinct(design)
        if np.broadcast(which, theta).size < 8 * count:
            return self._exact(design, theta)
        which, theta = np.broadcast_arrays(which, theta)
        shape, which, theta = theta.shape, which.ravel(), theta.ravel()
        position = np.log(theta) / _WIDTH + _STRETCHES // 2
        slot, size = labelled(codes := which * _STRETCHES + position.astype(int))
        keys = np.empty(size, dtype=int)
        keys[slot] = codes
        states, terms, errors = self._polynomials(designs, count, *np.divmod(keys, _STRETCHES))
        state, x = states[slot], 2 * (position % 1) - 1
        share, log_mse = (_clenshaw(x, rows, slot) for rows in terms)
        mse = np.where(state == _FITS, np.exp(log_mse), np.where(state == _MISSING, np.nan, 0.0))
        bias = np.where(state == _FITS, share * np.sqrt(mse), 0.0)
        found = np.stack([bias, mse, np.where(state == _FITS, errors[slot], np.inf)])
        if (rough := state == _ROUGH).any():
            exact = self._exact(taken(designs, which[rough]), theta[rough])
            found[:, rough] = np.reshape(exact, (3, -1))
        return Moments(*found.reshape(3, *shape))

    def _polynomials(
        self, designs: ExactTrial, count: int, which: Array, stretch: Array
    ) -> tuple[Array, Array, Array]:
        """The state of each stretch, the terms of bias/√MSE and of log MSE, and their error."""
        names = [repr(taken(designs, slice(i, i + 1))) for i in range(count)]
        keys = [(names[i], at) for i, at in zip(which.tolist(), stretch.tolist(), strict=True)]
        if new := [i for i, key in enumerate(keys) if key not in self._fitted]:
            nodes = np.exp((stretch[new] - _STRETCHES // 2 + (_NODES[:, None] + 1) / 2) * _WIDTH)
            bias, mse, error = self._exact(taken(designs, which[new]), nodes)
            terms = _TERMS @ np.stack([bias / np.sqrt(mse), np.log(mse)])
            misfit = np.abs(terms[:, -2:]).max(axis=(0, 1))
            errors = misfit + _LEBESGUE * error.max(axis=0)
            conditions = {
                _VANISHES: (mse < TINY).any(axis=0),
                _FITS: misfit < 1e-9,
                _MISSING: ~np.isfinite(mse).any(axis=0),
            }
            states = np.select(list(conditions.values()), list(conditions), _ROUGH)
            for j, i in enumerate(new):
                self._fitted[keys[i]] = states[j], terms[..., j], errors[j]
        known, polynomials, doubts = zip(*(self._fitted[key] for key in keys), strict=True)
        return np.array(known), np.stack(polynomials, axis=-1), np.array(doubts)


def _clenshaw(x: Array, terms: Array, slot: Array) -> Array:
    """The Chebyshev series in column `slot` of the terms, without gathering them all at once."""
    twice, last, before = 2 * x, floats(0), floats(0)
    for row in terms[:0:-1]:
        last, before = row[slot] + twice * last - before, last
    return floats(terms[0][slot] + x * last - before)
