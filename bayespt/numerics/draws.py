"""Random numbers."""

import numpy as np

from bayespt.arrays import Array, Seed, floats
from bayespt.errors import DataError


def generator(seed: Seed) -> np.random.Generator:
    """A random generator. No seed means a fixed one, so that a call repeats its answer."""
    try:
        return np.random.default_rng(0 if seed is None else seed)
    except (TypeError, ValueError):
        raise DataError(f"seed must be a whole number from 0 up, not {seed!r}.") from None


def log_gamma_draws(events: Array, size: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Logs of gamma variables, as Gamma(a + 1)·U^(1/a) since a small shape would underflow."""
    return floats(np.log(rng.gamma(events + 1, size=size)) - rng.exponential(1 / events, size))
