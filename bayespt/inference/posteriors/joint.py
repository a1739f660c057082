"""The posterior of a problem without a sampler, wherever it is a small integral."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayespt.errors import NoEstimateError
from bayespt.families import Law
from bayespt.inference.posteriors.integral import MOST_DIMENSIONS, Integral, coordinates_of
from bayespt.inference.problem import Problem
from bayespt.notes import note, sentence
from bayespt.priors import InvertedGamma, shapes

_ROUGH = 1e-3


@dataclass(frozen=True)
class ExactPosterior:
    """An integral for each block of the problem."""

    problem: Problem
    integrals: tuple[Integral, ...]
    notes: tuple[str, ...]

    def laws(self, size: int, rng: np.random.Generator) -> list[Law]:
        """Independent draws of each group's law."""
        laws = []
        for integral in self.integrals:
            values, thetas = integral.draw(size, rng)
            family = integral.family.given(**values)
            laws += [Law(family, log_theta) for log_theta in thetas]
        return laws


def exact_posterior(problem: Problem, *, coarse: bool = False) -> ExactPosterior | None:
    """The posterior, or None if it has more than two dimensions to integrate numerically.

    `coarse` keeps about four digits, for large batches.
    """
    integrals, notes = [], []
    for block in problem.blocks:
        given = block.groups[0].shape_priors
        resolved = shapes.resolve(block.data, block.family, given)
        if (integral := _integral(block, resolved, coarse)) is None:
            return None
        integrals.append(integral)
        notes += shapes.notes(resolved, given)
        if (roughness := integral.roughness.max()) > _ROUGH:
            notes.append(note("posterior_rough", roughness=roughness))
    return ExactPosterior(problem, tuple(integrals), tuple(notes))


def required_posterior(problem: Problem, *, coarse: bool = False) -> ExactPosterior:
    """`exact_posterior`, with an error in place of None."""
    if (posterior := exact_posterior(problem, coarse=coarse)) is None:
        raise NoEstimateError(sentence("posterior_too_many_unknowns"))
    return posterior


def _integral(block: Problem, shape_priors: dict[str, Any], coarse: bool) -> Integral | None:
    for group in block.groups:
        if isinstance(group.prior, InvertedGamma):
            group.prior.check_anchor(group.family)
        elif not group.data.n_failed:
            raise NoEstimateError(sentence("posterior_no_failures"))
    sides = [(group.likelihood, group.prior) for group in block.groups]
    dimensions = len(shape_priors) + (not all(each.conjugate for each, _ in sides))
    if dimensions > MOST_DIMENSIONS:
        return None
    large = sum(each.rows for each, _ in sides) > 5000
    nodes = 129 if dimensions == 2 or coarse else 257 if large else 1025
    return Integral(
        sides, block.family, coordinates_of(block.data, block.family, shape_priors), nodes
    )
