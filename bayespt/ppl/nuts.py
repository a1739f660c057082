"""Sampling a model by NUTS."""

import logging
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr

from bayespt.arrays import Array
from bayespt.notes import note
from bayespt.ppl import compat
from bayespt.ppl.building import build
from bayespt.ppl.specification import Specification

_TUNING = 1000
_TARGET_ACCEPTS = (0.9, 0.99)
"""Smaller steps are tried if the first run diverges."""


@contextmanager
def _without_chatter() -> Iterator[None]:
    """Silence what concerns speed alone, and the routine overflow on rejected trajectories."""
    # PyTensor logs a traceback when it gives up on fusing loops, and leaves the graph as it was.
    rewriting = logging.getLogger("pytensor.graph.rewriting.basic")
    was_disabled, rewriting.disabled = rewriting.disabled, True
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            for message in ("Numba will use object mode", "PyTensor could not link to a BLAS"):
                warnings.filterwarnings("ignore", message)
            yield
    finally:
        rewriting.disabled = was_disabled


def _run(draws: int, chains: int, cores: int, sampler: str, **options: Any) -> Any:
    """The groups of a run that was completed.

    PyMC answers Ctrl-C by going on to the next chain, and then returns the draws that it has.
    """
    steps: Counter[int] = Counter()

    def stop_after_a_short_chain(trace: Any, draw: Any) -> None:
        steps[draw.chain] += 1
        if cores == 1 and draw.chain and steps[draw.chain - 1] < _TUNING + draws:
            raise KeyboardInterrupt

    if sampler == "pymc":
        options["callback"] = stop_after_a_short_chain
    try:
        with _without_chatter():
            result = pm.sample(
                draws, tune=_TUNING, chains=chains, cores=cores, nuts_sampler=sampler, **options
            )
    except ValueError as error:
        if "Not enough samples" not in str(error):  # which is all that tells of a stop in tuning
            raise
        raise KeyboardInterrupt from None
    groups = compat.to_groups(result)
    energy = groups["sample_stats"].get("energy") if "sample_stats" in groups else None
    # nutpie pads its shorter chains with NaN.
    if energy is None or energy.shape != (chains, draws) or energy.isnull().any():
        raise KeyboardInterrupt
    return groups


def sample(
    spec: Specification,
    draws: int,
    chains: int,
    rng: np.random.Generator,
    *,
    cores: int,
    progress: bool,
) -> tuple[dict[str, Array], xr.Dataset, dict[str, Any], list[str]]:
    """The unknowns with the chains end to end, the sampler's statistics, its settings and notes."""
    built = build(spec, grouped=True)
    names = [variable.name for variable in built.free_RVs]
    return run(built, names, draws, chains, rng, cores=cores, progress=progress)


def run(
    built: Any,
    names: list[str],
    draws: int,
    chains: int,
    rng: np.random.Generator,
    *,
    cores: int,
    progress: bool,
) -> tuple[dict[str, Array], xr.Dataset, dict[str, Any], list[str]]:
    """The same for these variables of any model."""
    sampler, notes = "nutpie" if find_spec("nutpie") else "pymc", []
    for target_accept in _TARGET_ACCEPTS:
        once = partial(
            _run,
            draws,
            chains,
            cores,
            random_seed=int(rng.integers(2**30)),
            target_accept=target_accept,
            progressbar=progress,
            quiet=not progress,
            var_names=names,
            compute_convergence_checks=False,
            model=built,
        )
        try:
            groups = once(sampler)
        except Exception as error:  # A nutpie that does not suit this PyMC fails in many ways.
            if sampler == "pymc":
                raise
            notes.append(note("nutpie_failed", reason=str(error).partition("\n")[0].rstrip(".")))
            groups = once(sampler := "pymc")
        if not groups["sample_stats"]["diverging"].any():
            break
    found = {name: groups["posterior"][name].to_numpy() for name in names}
    unknowns = {name: values.reshape(-1, *values.shape[2:]) for name, values in found.items()}
    settings = {"sampler": sampler, "target_accept": target_accept}
    return unknowns, groups["sample_stats"], settings, notes
