"""The PyMC model of a regression."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayespt.arrays import Array
from bayespt.families import Law
from bayespt.families.stretching import log_theta_of
from bayespt.ppl import priors
from bayespt.ppl.observing import observe
from bayespt.ppl.regression import RegressionSpecification
from bayespt.ppl.tensors import PYTENSOR, tensor
from bayespt.priors.shapes import LOG_FLAT
from bayespt.samples import parts_of

_SURVIVOR = 1e-3
"""The weight of a row without failures, in guessing how the coefficients are correlated."""


def build(spec: RegressionSpecification) -> Any:
    """The model, with an observed variable for each part of a pool whose rows are dependent."""
    data, model, beliefs = spec.setting.data, spec.model, spec.beliefs
    known, start = model.form.family, model.start()
    start = (
        found.point
        if (found := model.maximum(start)).settled and not beliefs.coefficients
        else start
    )
    with pm.Model(coords=spec.coords, model=None) as built:
        prior = LOG_FLAT if beliefs.shape is None else beliefs.shape
        low, high = np.maximum(prior.support(), 0.0)
        parameters = {}
        for name in known.free:
            first = float(
                model.form.at(start[0])[name] if prior is LOG_FLAT else prior.isf(prior.sf(0) / 2)
            )
            parameters[name] = priors.parameter(name, prior, (low, high), first)
        family = known.given(**parameters)
        beta = pm.Deterministic("coefficient", _coefficients(spec, start), dims="term")

        def laws_at(rows: Array) -> Law:
            return Law(family, log_theta_of(family, pt.dot(rows, beta)), PYTENSOR)

        parts = [data.sample] if data.sample.independent_rows else parts_of(data.sample)
        ends = np.cumsum([part.terms.time.size for part in parts])
        for number, (part, rows) in enumerate(
            zip(parts, np.split(data.matrix, ends[:-1]), strict=True), 1
        ):
            log_theta = laws_at(rows if part.independent_rows else rows[0]).log_theta
            name = f"observed_{number}" if parts[1:] else "observed"
            observe(name, part, known, log_theta=log_theta, **parameters)
        if not isinstance(extra := beliefs.on_laws(data, known)(laws_at), float):
            pm.Potential("prior_on_life", extra)
        for name, (dims, values) in spec.targets(family, beta, PYTENSOR).items():
            pm.Deterministic(name, tensor(values), dims=dims or None)
    return built


def _coefficients(spec: RegressionSpecification, start: Array) -> Any:
    """Those with priors are variables. The rest are level, and sampled nearly uncorrelated."""
    data, model, given = spec.setting.data, spec.model, spec.beliefs.coefficients
    centre, terms = model.coefficients(start), data.terms
    weights = terms.exact + terms.between + np.maximum(terms.below, 0) + _SURVIVOR
    precision = data.matrix.T * weights @ data.matrix / model.form.width(start[0]) ** 2
    own, rest = sorted(given), [i for i in range(centre.size) if i not in given]
    values = {i: priors.real(f"coefficient_{i}", given[i]) for i in own}
    if rest:
        covariance = np.linalg.inv(precision[np.ix_(rest, rest)])
        level = centre[rest] + pt.dot(
            np.linalg.cholesky(covariance), pm.Flat("level", shape=len(rest))
        )
        for i in own:
            level -= (values[i] - centre[i]) * (covariance @ precision[rest, i])
        values |= {i: level[place] for place, i in enumerate(rest)}
    return pt.stack([values[i] for i in range(centre.size)])
