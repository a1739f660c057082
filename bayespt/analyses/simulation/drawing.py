"""`simulate`: samples of a design from a known truth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, overload

import numpy as np

from bayespt import arguments
from bayespt.analyses.simulation.designs import template
from bayespt.analyses.simulation.regression import regression_drawer
from bayespt.arrays import Array, Seed, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law, LifeFamily, as_family
from bayespt.inference.demands import EXPONENTIAL, Outcomes
from bayespt.inference.regression.setting import refuse_without_covariates
from bayespt.notes import sentence
from bayespt.priors import Beta, InvertedGamma
from bayespt.samples import Data, Fleet, Modes, Pair, demand_counts, groups_of, per_group
from bayespt.samples.demands import draw_failures
from bayespt.samples.regression import Regression
from bayespt.targets import FailureProbability

BLOCK = 25
"""The replications that share a seed. Changing it changes every seeded result."""


@dataclass(frozen=True)
class Block:
    """A run of replications with random streams of its own, wherever it is computed."""

    seed: int
    index: int
    size: int

    def stream(self, purpose: int) -> np.random.Generator:
        """Stream 0 draws the samples, and stream 1 seeds the bootstraps that analyse them."""
        key = (self.index, purpose)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


def seeded_blocks(seed: Seed, replications: int) -> list[Block]:
    """The blocks of a run. Their `seed` is a whole number that repeats it."""
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        seed = int(np.random.default_rng(seed).integers(2**63))
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise DataError(f"seed must be a whole number from 0 up or a Generator, not {seed!r}.")
    starts = enumerate(range(0, replications, BLOCK))
    return [Block(int(seed), index, min(BLOCK, replications - start)) for index, start in starts]


@dataclass(frozen=True)
class Truth:
    """A design, and the laws that its samples come from: one for each group."""

    template: Data
    families: tuple[LifeFamily, ...]
    thetas: tuple[Array | InvertedGamma | Beta, ...]

    @classmethod
    def of(cls, design: Any, family: Any, theta: Any, stress_theta: Any) -> "Truth":
        """The truth from a user's arguments, checked."""
        data = template(design)
        families = families_of(data, family)
        for part, side in zip(groups_of(data).values(), families, strict=True):
            if side.free:
                raise DataError(
                    f"Drawing needs the true {' and '.join(side.free)} of the {side.name} family. "
                    f'Give it as bp.family("{side.name}", {side.free[0]}=...), or in a study as '
                    f'parameters={{"{side.free[0]}": ...}} to have it estimated.'
                )
            if part.on_demand and side.name != "exponential":
                raise DataError(sentence("demands_family"))
            if part.exponential_only and side.name != "exponential":
                raise DataError(
                    "An exposure keeps no ages, so it can be drawn only from the exponential "
                    f"family, not the {side.name}. Use Design.type1 or Design.type2."
                )
        given = data.each("theta", theta) if isinstance(data, Modes) else [theta]
        thetas = [_checked_theta("theta", one, data) for one in given]
        if isinstance(data, Pair):
            stress = 1 if stress_theta is None else stress_theta
            thetas.append(_checked_theta("stress_theta", stress, data))
        elif stress_theta is not None:
            raise DataError("stress_theta belongs to a pair. Use Design.pair, or leave it out.")
        return cls(data, families, tuple(thetas))

    def laws(self, rng: np.random.Generator) -> tuple[Law, ...]:
        """The laws of one replication. A fleet's has a θ for each unit."""
        shape = (len(self.template),) if isinstance(self.template, Fleet) else ()
        return tuple(
            Law(family, _log_theta(theta, family, shape, rng))
            for family, theta in zip(self.families, self.thetas, strict=True)
        )

    @with_limits
    def draw(self, laws: tuple[Law, ...], rng: np.random.Generator) -> Data:
        """New data under these laws."""
        data, law = self.template, laws[0]
        try:
            if isinstance(data, Pair):
                return Pair(data.strength.draw(law, rng), data.stress.draw(laws[1], rng))
            if isinstance(data, Modes):
                return data.draw(laws, rng)
            if not isinstance(data, Fleet):
                return data.draw(law, rng)
            if data.on_demand:
                demands = demand_counts(data)[1]
                return Fleet.from_demands(draw_failures(demands, law, rng), demands, data.names)
            if data.poisson and data.terms.time.size == len(data):
                failures = rng.poisson(data.terms.time / np.exp(law.log_theta))
                return Fleet.from_counts(failures, data.terms.time, data.names)
            units = zip(data.units.items(), law.log_theta, strict=True)
            return Fleet({name: unit.draw(Law(law.family, z), rng) for (name, unit), z in units})
        except NoEstimateError:
            raise
        except ValueError:
            raise DataError(
                f"A time or a count drawn from the {law.family} family is beyond the range of "
                "floating-point numbers. Choose a θ and parameters that are less extreme."
            ) from None


def families_of(data: Data, family: Any) -> tuple[LifeFamily, ...]:
    """The one family of a sample or a fleet, or the two of a pair."""
    return tuple(map(as_family, per_group(data, "family", family)))


def _checked_theta(name: str, theta: Any, data: Data) -> Array | InvertedGamma | Beta:
    if not data.on_demand:
        return _checked_values(name, theta, data, arguments.positive)
    if isinstance(theta, Beta):
        return theta
    if isinstance(theta, InvertedGamma):
        raise DataError("For demands, theta is a probability or a bp.Beta.")
    chances = _checked_values(name, theta, data, _chance)
    return floats(np.exp(FailureProbability().log_theta(chances, EXPONENTIAL)))


def _chance(name: str, values: Any) -> Array:
    meaning = "the chance that a demand fails, between 0 and 1"
    return arguments.require(name, values, lambda x: (x > 0) & (x < 1), meaning)


def _checked_values(
    name: str, theta: Any, data: Data, check: Callable[[str, Any], Array]
) -> Array | InvertedGamma:
    if isinstance(theta, InvertedGamma):
        for field in ("mu", "nu"):
            arguments.single(field, getattr(theta, field), arguments.positive)
        return theta
    if isinstance(theta, Mapping):
        if not isinstance(data, Fleet) or set(theta) != set(data.names):
            raise DataError(f"A mapping for {name} must name each unit of a fleet, and no other.")
        return check(name, [theta[unit] for unit in data.names])
    return floats(arguments.single(name, theta, check))


@with_limits
def _log_theta(
    theta: Array | InvertedGamma | Beta,
    family: LifeFamily,
    shape: tuple[int, ...],
    rng: np.random.Generator,
) -> Array:
    if isinstance(theta, InvertedGamma):
        theta.check_anchor(family)
        return floats(theta.log_theta_at(np.log(rng.gamma(theta.nu, size=shape)), family))
    if isinstance(theta, Beta):
        return Outcomes(np.full(shape, theta.a), np.full(shape, theta.b)).draw(rng)
    return np.broadcast_to(np.log(theta), shape)


@overload
def simulate(
    design: Any,
    family: Any = ...,
    *,
    theta: Any = ...,
    stress_theta: Any = ...,
    size: None = ...,
    seed: Seed = ...,
    coefficients: Any = ...,
) -> Any: ...
@overload
def simulate(
    design: Any,
    family: Any = ...,
    *,
    theta: Any = ...,
    stress_theta: Any = ...,
    size: int,
    seed: Seed = ...,
    coefficients: Any = ...,
) -> list[Any]: ...
def simulate(
    design: Any,
    family: Any = "exponential",
    *,
    theta: Any = 1,
    stress_theta: Any = None,
    size: int | None = None,
    seed: Seed = None,
    coefficients: Any = None,
) -> Any:
    """A sample of a design, ready to analyse, or a list of `size` of them.

    Args:
        design: A `Design`, or a sample, `Fleet` or `Pair` whose plan is to be imitated.
        family: The true family, with all its parameters. A pair may have (strength, stress),
            and failure modes a mapping.
        theta: The true θ, which for a Weibull is scale**shape. An `InvertedGamma` draws it anew
            for each sample and each unit of a fleet, and a mapping fixes it for each unit, or each
            failure mode, by name.
            For demands it is the chance that one fails, which a `Beta` draws anew.
        stress_theta: The θ of a pair's stresses, 1 unless given.
        size: How many samples.
        seed: With the same seed, these are the samples that `study` analyses. Without one, each
            call gives new samples.
        coefficients: For a `Regression`, in place of θ: one for each term, in order or by name.

    >>> import bayespt as bp
    >>> simulate(bp.TypeII([10, 20], n=5), bp.family("weibull", shape=2), theta=100**2, seed=1)
    <TypeII: 2 failed, 3 still working>
    """
    draw: Callable[[np.random.Generator], Any]
    if isinstance(design, Regression):
        if theta != 1 or stress_theta is not None:
            raise DataError(sentence("regression_theta"))
        draw = regression_drawer(design, family, coefficients)
    else:
        refuse_without_covariates(None, coefficients=coefficients)
        draw = partial(_sample, Truth.of(design, family, theta, stress_theta))
    wanted = 1 if size is None else int(arguments.single("size", size, arguments.whole))
    streams = [(block.stream(0), block.size) for block in seeded_blocks(seed, wanted)]
    samples = [draw(rng) for rng, count in streams for _ in range(count)]
    return samples[0] if size is None else samples


def _sample(truth: Truth, rng: np.random.Generator) -> Data:
    return truth.draw(truth.laws(rng), rng)
