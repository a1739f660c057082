"""Draws from the posterior, exact or by NUTS, in ArviZ's container."""

import warnings
from importlib import import_module
from typing import Any

import xarray as xr

from bayespt import arguments
from bayespt.arrays import Seed
from bayespt.errors import NoEstimateError, ReliabilityWarning
from bayespt.inference.posteriors.prior_checks import assess
from bayespt.notes import sentence
from bayespt.numerics.draws import generator
from bayespt.ppl import compat, diagnostics
from bayespt.ppl.derived import derived_variables
from bayespt.ppl.exact import exact_draws, hierarchy_notes
from bayespt.ppl.layout import Layout
from bayespt.ppl.specification import Specification
from bayespt.results import attributes
from bayespt.samples import Data


def posterior(
    data: Data,
    family: Any = "exponential",
    *,
    prior: Any = None,
    shape_priors: Any = None,
    targets: Any = (),
    method: str = "auto",
    draws: int = 1000,
    chains: int = 4,
    seed: Seed = None,
    cores: int = 1,
    progress: bool = False,
) -> compat.Posterior:
    """Draws from the posterior, in the installed ArviZ's own container.

    `method` is "exact" (independent draws, where the posterior is conjugate or a small integral),
    "nuts", or "auto" for exact where it exists. `cores` and `progress` concern NUTS alone. No
    `prior` means the reference prior 1/θ, or for a Fleet the hierarchical model.

    The variables are `theta`, `log_theta` and each free parameter; `mu`, `log_mu` and `nu` in the
    hierarchical model; and the `targets`, as `reliability`, `hazard`, `mean_life`,
    `life_quantile`, `theta_power` and `stress_strength`. In a Pair, what belongs to one side ends
    in `_strength` or `_stress`. The notes are in ``result.posterior.attrs``, and a failed
    diagnostic is a `ReliabilityWarning` as well.

    >>> import bayespt as bp
    >>> result = posterior(bp.Records([2, 5, 9, 14]), prior=bp.InvertedGamma(mu=4, nu=3))
    >>> round(float(result.posterior["theta"].mean()), 1)
    3.0
    """
    method = arguments.choice("method", method, ("auto", "exact", "nuts"))
    draws, chains, cores = (
        int(arguments.single(name, value, arguments.whole))
        for name, value in (("draws", draws), ("chains", chains), ("cores", cores))
    )
    rng = generator(seed)
    spec = Specification.of(data, family, prior, shape_priors)
    derived = derived_variables(spec.data, targets)
    notes = [*assess(spec.problem)[0], *spec.notes]

    unknowns = None if method == "nuts" else exact_draws(spec, draws * chains, rng)
    run: dict[str, Any] = {"method": "exact"}
    statistics = xr.Dataset()
    if unknowns is None:
        if method == "exact":
            raise NoEstimateError(sentence("no_exact_draws"))
        unknowns, statistics, settings, said = import_module("bayespt.ppl.nuts").sample(
            spec, draws, chains, rng, cores=cores, progress=bool(progress)
        )
        run = {"method": "nuts", **settings}
        notes += said

    layout = Layout(spec, derived, chains, draws)
    groups = {"posterior": layout.variables(unknowns), "log_prior": layout.log_prior(unknowns)}
    groups |= layout.likelihood_groups(unknowns, statistics, always=run["method"] == "nuts")
    if run["method"] == "nuts":
        failed = diagnostics.sampler_notes(groups["posterior"][list(unknowns)], statistics)
        for note in failed:
            warnings.warn(note, ReliabilityWarning, stacklevel=2)
        notes = failed + notes
    notes += hierarchy_notes(spec)
    groups["posterior"].attrs = attributes(
        "posterior",
        notes + diagnostics.tail_notes(groups["posterior"]),
        **spec.problem.described()
        | {"target": ", ".join(each.target.label for each in derived) or None},
        observations="independent" if layout.independent else "dependent",
        **run,
    )
    return compat.from_groups(groups)
