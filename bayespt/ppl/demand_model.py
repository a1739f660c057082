"""The variables of the PyMC model of pass/fail data."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayespt.inference.demands import outcomes_of
from bayespt.ppl import priors
from bayespt.ppl.specification import DemandSpecification
from bayespt.ppl.tensors import PYTENSOR
from bayespt.samples import unit_axis, unit_of_row


def add_demands(spec: DemandSpecification) -> dict[str, Any]:
    """Add the priors and the binomial counts to the current model, and return its unknowns."""
    seen, terms = outcomes_of(spec.groups[0]), spec.data.terms
    dims = tuple(unit_axis(spec.data)) or None
    if spec.hierarchical:
        nu, size = priors.fleet_nu(spec.mean_events), seen.events.size
        spread = pt.sqrt(1 / (size * spec.mean_events) + (1 + 1 / (size * nu)) / (size * nu))
        pooled = np.log(seen.events.sum() / seen.passes.sum())
        unknowns = {"nu": nu, "log_mean_odds": priors.flat("log_mean_odds", pooled, spread)}
        a, b = (pm.Deterministic(*named) for named in spec.beta(unknowns, PYTENSOR).items())
    else:
        a, b = spec.prior.a, spec.prior.b
    counts = (seen.events, seen.passes) if dims else (seen.events[0], seen.passes[0])
    log_odds = priors.log_odds("log_odds", a, b, *counts, dims)
    chance = pm.Deterministic("failure_probability", pt.sigmoid(log_odds), dims=dims)
    # This follows `pm.do` on either variable, and keeps the digits of a chance near 0 or 1.
    log_odds = pt.where(pt.eq(chance, pt.sigmoid(log_odds)), log_odds, pm.math.logit(chance))
    pm.Model.get_context().add_coord("observation", np.arange(terms.time.size))
    pm.Binomial(
        "observed",
        n=(terms.below + terms.above).astype(np.int64),
        logit_p=log_odds[unit_of_row(spec.data)] if dims else log_odds,
        observed=terms.below.astype(np.int64),
        dims="observation",
    )
    return {"log_odds": log_odds}
