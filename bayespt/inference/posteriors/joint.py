"""The posterior of a problem without a sampler, wherever it is a small integral."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats
from bayespt.errors import NoEstimateError
from bayespt.families import Family, Law, has_scale
from bayespt.inference.posteriors.integral import (
    MOST_DIMENSIONS,
    MOST_NODES,
    Integral,
    coordinates_of,
)
from bayespt.inference.problem import Problem
from bayespt.likelihood import Likelihood
from bayespt.likelihood.condensed import condensed
from bayespt.notes import note, sentence
from bayespt.priors import FLAT, Reference, Robust, believed, shapes
from bayespt.priors.reference import log_location_slope

_ROUGH = 1e-3
_QUICK_NODES = 65


@dataclass(frozen=True)
class Alternatives:
    """The posterior of one block, as a mixture over its families and the parts of its priors."""

    problems: tuple[Problem, ...]
    integrals: tuple[Integral, ...]
    log_evidence: Array
    """A row for each alternative, with its prior weight, along the batch of priors."""

    @cached_property
    def weights(self) -> Array:
        return floats(special.softmax(self.log_evidence, axis=0))

    @property
    def families(self) -> list[str]:
        """The names of the families, each once."""
        return list(dict.fromkeys(problem.family.name for problem in self.problems))

    def _share(self, chosen: Callable[[Problem], bool]) -> Array:
        return floats(self.weights[[chosen(problem) for problem in self.problems]].sum(axis=0))

    def weight_of(self, family: str) -> float:
        """The posterior probability of a family, under a single prior."""
        return float(self._share(lambda problem: problem.family.name == family).item())

    def kept(self, group: int) -> Array:
        """The posterior weight of the proper part of a group's prior."""
        return self._share(lambda problem: problem.groups[group].prior.proper)

    def given(self, family: str) -> "Alternatives":
        """The posterior under one of the families."""
        kept = [i for i, problem in enumerate(self.problems) if problem.family.name == family]
        problems = tuple(self.problems[i] for i in kept)
        return Alternatives(
            problems, tuple(self.integrals[i] for i in kept), self.log_evidence[kept]
        )


@dataclass(frozen=True)
class ExactPosterior:
    """Independent posteriors, one for each block of a problem."""

    blocks: tuple[Alternatives, ...]
    notes: tuple[str, ...]

    def draws(self, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, list[Law]]]:
        """Independent draws of each group's law, in lots of one family, with their positions."""
        choices = list(
            product(*(zip(b.weights[:, 0], b.integrals, strict=True) for b in self.blocks))
        )
        chances = [math.prod(weight for weight, _ in choice) for choice in choices]
        picks = rng.choice(len(choices), size, p=chances) if choices[1:] else np.zeros(size)
        for pick, choice in enumerate(choices):
            if (positions := np.flatnonzero(picks == pick)).size:
                laws = []
                for _, integral in choice:
                    values, thetas = integral.draw(positions.size, rng)
                    family = integral.family.given(**values)
                    laws += [Law(family, log_theta) for log_theta in thetas]
                yield positions, laws

    def laws(self, size: int, rng: np.random.Generator) -> list[Law]:
        """`draws` in one lot, if no family is averaged."""
        places, lots = zip(*self.draws(size, rng), strict=True)
        if len(lots) == 1:
            return list(lots[0])
        assert all(len(block.families) == 1 for block in self.blocks)
        order = np.argsort(np.concatenate(places))
        return [
            same[0].holding(
                np.concatenate(parts)[order] if np.ndim(parts[0]) else parts[0]
                for parts in zip(*(law.unknowns for law in same), strict=True)
            )
            for same in zip(*lots, strict=True)
        ]

    def given(self, family: str) -> "ExactPosterior":
        """The posterior under one family, in each block that is averaged over it."""
        blocks = (b.given(family) if family in b.families else b for b in self.blocks)
        return replace(self, blocks=tuple(blocks))


def exact_posterior(
    problem: Problem, *, coarse: bool = False, quick: bool = False
) -> ExactPosterior | None:
    """The posterior, or None if it has more than two dimensions to integrate numerically.

    `coarse` keeps about four digits, for large batches. `quick` starts a smooth posterior on few
    nodes, which suits quantiles, as they refine it where they need to, but not draws.
    """
    blocks, notes = [], []
    for block in problem.blocks:
        _check_proper(block)
        if len(block.family.free) + (not _reduces(block)) > MOST_DIMENSIONS:
            return None
        found, said = _weighed(block, coarse, quick)
        blocks.append(found)
        notes += said
        if (roughness := max(integral.roughness.max() for integral in found.integrals)) > _ROUGH:
            notes.append(note("posterior_rough", roughness=roughness))
    return ExactPosterior(tuple(blocks), tuple(notes))


def required_posterior(
    problem: Problem, *, coarse: bool = False, quick: bool = False
) -> ExactPosterior:
    """`exact_posterior`, with an error in place of None."""
    if (posterior := exact_posterior(problem, coarse=coarse, quick=quick)) is None:
        raise NoEstimateError(sentence("posterior_too_many_unknowns"))
    return posterior


def _check_proper(block: Problem) -> None:
    for group in block.groups:
        if prior := believed(group.prior):
            prior.check_anchor(group.family)
        if not group.prior.proper and group.likelihood.truncated:
            raise NoEstimateError(sentence("truncated_posterior"))
        if not (group.prior.proper or group.data.n_failed):
            raise NoEstimateError(
                sentence("robust_no_failures" if prior else "posterior_no_failures")
            )


def _reduces(block: Problem) -> bool:
    """Whether θ has a closed form at given parameters."""
    return all(isinstance(g.family, Family) and g.likelihood.conjugate for g in block.groups)


def _weighed(block: Problem, coarse: bool, quick: bool) -> tuple[Alternatives, list[str]]:
    """The alternatives that have a posterior, and the notes on their priors."""
    resolved, given = block.shape_priors(), block.groups[0].shape_priors
    likelihoods = [
        Likelihood(condensed(g.data.terms), True) if has_scale(g.family) else g.likelihood
        for g in block.groups
    ]
    found, lost = [], []
    for log_weight, problem in block.alternatives():
        try:
            integral = _integral(problem, likelihoods, coarse, quick, block.averaged)
        except NoEstimateError:
            if shapes.LOG_FLAT in resolved.values():
                return _weighed(_with_default_shape(block), coarse, quick)
            if not block.averaged or isinstance(block.groups[0].prior, Robust):
                raise
            lost.append(problem.family.name)
            continue
        log_evidence = log_weight + integral.log_evidence
        if block.averaged and problem.groups[0].prior in (FLAT, Reference()):
            # 1/θ is level in m/s in one family and in m in another, so both are weighed by dm.
            log_evidence += np.log(integral.average(np.exp(log_location_slope(integral.family))))
        found.append((problem, integral, log_evidence))
    if not found:
        raise NoEstimateError(sentence("posterior_unbounded"))
    problems, integrals, evidence = zip(*found, strict=True)
    notes = shapes.notes(resolved, given) + [note("family_left_out", name=name) for name in lost]
    if notes and any(isinstance(g.prior, Reference) and g.prior.stretches for g in block.groups):
        notes.insert(0, note("reference_needs_shape_prior"))
    return Alternatives(problems, integrals, floats(np.broadcast_arrays(*evidence))), notes


def _with_default_shape(block: Problem) -> Problem:
    groups = (
        replace(g, prior=replace(g.prior, level_shape=False))
        if isinstance(g.prior, Reference)
        else g
        for g in block.groups
    )
    return replace(block, groups=tuple(groups))


def _integral(
    problem: Problem, likelihoods: list[Likelihood], coarse: bool, quick: bool, averaged: bool
) -> Integral:
    family = problem.family
    sides = [(each, group.prior) for each, group in zip(likelihoods, problem.groups, strict=True)]
    coordinates = coordinates_of(problem.data, family, problem.shape_priors())
    plain = isinstance(family, Family) and not averaged and not isinstance(sides[0][1], Reference)
    if quick and has_scale(family) and coordinates and not plain:
        integral = Integral(sides, family, coordinates, _QUICK_NODES, _QUICK_NODES)
        while integral.roughness.max() > _ROUGH / 10 and integral.finer is not integral:
            integral = integral.finer
        return integral
    large = sum(each.rows for each in likelihoods) > 5000
    reduces = isinstance(family, Family) and all(each.conjugate for each in likelihoods)
    nested = len(coordinates) + (not reduces) == 2
    return Integral(
        sides, family, coordinates, 129 if nested or coarse else 257 if large else MOST_NODES
    )
