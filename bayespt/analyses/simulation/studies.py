"""`study`: what `estimate` does over many simulated samples."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.simulation import summary
from bayespt.analyses.simulation.designs import template
from bayespt.analyses.simulation.drawing import families_of, seeded_blocks
from bayespt.analyses.simulation.layout import Plan, designs_of
from bayespt.analyses.simulation.replication import Cell, Outcomes, run_block
from bayespt.analyses.simulation.running import run
from bayespt.arrays import Seed
from bayespt.errors import DataError
from bayespt.exact.stages import STAGED
from bayespt.families import Averaged, LifeFamily, as_averaged, as_family
from bayespt.inference.problem import checked_target
from bayespt.notes import note
from bayespt.priors import InvertedGamma
from bayespt.results import Grid, attributes
from bayespt.samples import Fleet, Modes, Pair, TwoStage, per_group
from bayespt.targets import Power, Target


def study(
    design: Any = None,
    family: Any = "exponential",
    target: Target | None = None,
    *,
    estimators: str | Iterable[str] | None = None,
    events: Any = None,
    theta: Any = 1,
    stress_theta: Any = None,
    parameters: Mapping[str, Any] | None = None,
    fitted: Any = None,
    ratio: Any = None,
    guess: Any = None,
    alpha: Any = 0.05,
    level: Any = 0.95,
    baseline: str | None = None,
    replications: int = 1000,
    seed: Seed = 0,
    client: Any = None,
    progress: bool | Callable[[int, int], None] = True,
    **options: Any,
) -> xr.Dataset:
    """Bias, MSE, efficiency, coverage and test size, from `estimate` on simulated samples.

    A sequence of numbers becomes a dimension of its own name, also inside `parameters`, the
    target and the prior. Every point of the grid uses the same random numbers, so it does not
    depend on what else is in the grid, nor on where it is computed. With G known and a test
    stopped by a failure, `risk` and `coverage` give the same figures exactly.

    Args:
        design: A `Design` or data to imitate. A list or a mapping of them is a dimension.
        family: The family that the samples come from.
        target: What to estimate. The default is θ, or P for a pair.
        estimators: As in `estimate`. By default `mle` and `pretest_mle`, or for a fleet `mle` and
            `eb`, or for two stages `mle` and `two_stage_mle`, and with a prior also `bayes`.
        events: Numbers of failures. `design` is then a function of one, such as `Design.records`,
            and by default `Design.complete`.
        theta: The true θ, as in `simulate`. Sequences in an `InvertedGamma` here are the
            dimensions `true_mu` and `true_nu`.
        stress_theta: The θ of a pair's stresses, 1 unless given.
        parameters: The true values of the parameters that `family` leaves out. For a pair they
            hold on both sides, unless a name such as "stress_shape" says otherwise.
        fitted: The family given to `estimate`. By default it is `family` as written, so the
            parameters given there are known, and those in `parameters` are estimated. It may be
            "auto".
        ratio: The guessed θ over the true θ, or for a pair the guessed odds over the true odds.
            It is 1 unless given, and the rejection rate is then the size of the test. A fleet
            has no guess unless one is given or an estimator needs it.
        guess: A fixed value of the target, in place of `ratio`.
        alpha: The size that the test is meant to have.
        level: The level that the intervals are meant to have.
        baseline: The estimator that efficiency is measured against. By default it is each
            estimator's own base, as in `risk`.
        replications: The samples at each point of the grid.
        seed: Fixed by default, so that a study repeats. None picks one, and `attrs` keep it.
        client: A `dask.distributed.Client` to run on. The result is the same without one.
        progress: Whether to show a progress bar on a terminal; or a function of the blocks done
            and the blocks in all.
        **options: Other arguments of `estimate`, such as `prior`, `test`, `interval` or `side`.

    Returns:
        Over `estimator` and the grid: `bias`, `mse`, `efficiency` and `coverage`, each with its
        Monte Carlo standard error (`bias_se` and so on); `median_error` (absolute),
        `infinite_share`, `tail_shape` and `failed_fits`, with `failed_fits_by_reason` if there are
        any. Over the grid: `truth`, `rejection_rate` and, for a fleet, `boundary_share`. A fleet's
        figures are averages over its units. Two stages add `expected_events`.
        Read ``attrs["notes"]``.

    >>> result = study(events=[3, 10], estimators="mle", replications=50)
    >>> result["coverage"].dims, int(result["failed_fits"].sum())
    (('estimator', 'events'), 0)
    """
    designs, positions = designs_of(design, events)
    data = template(designs[0])
    if len({(isinstance(t, Fleet), isinstance(t, Pair)) for t in map(template, designs)}) > 1:
        raise DataError("One study takes single samples, fleets or pairs, not a mixture of them.")
    if any(isinstance(template(one), Modes) for one in designs):
        raise DataError("A study does not take failure modes. Draw them with bp.simulate.")
    if ratio is not None and guess is not None:
        raise DataError("Give the guess as ratio= or as guess=, not both.")
    if not isinstance(parameters, Mapping | None):
        raise DataError(f'parameters must be a mapping such as {{"shape": 2}}, not {parameters!r}.')
    fitted = family if fitted is None else fitted
    sides = tuple(as_averaged(one) or as_family(one) for one in per_group(data, "family", fitted))
    if estimators is None and any(isinstance(side, Averaged) for side in sides):
        estimators = "bayes"
    against = _baselines(estimators, baseline, data, options.get("prior"))
    computed = tuple(dict.fromkeys([*against, *against.values()]))
    guessing = not isinstance(data, Fleet) or any("_" in name for name in computed)
    plan = Plan(
        designs=designs,
        positions=positions,
        family=family,
        parameters=parameters or {},
        theta=theta,
        stress_theta=stress_theta,
        # Resolved here, as a worker may not know a registered family by its name.
        fitted=sides[0] if isinstance(fitted, str | LifeFamily | Averaged) else sides,
        target=checked_target(data, target),
        estimators=computed,
        ratio=1 if guessing and ratio is None and guess is None else ratio,
        guess=guess,
        options=options | {"alpha": alpha, "level": level},
    )
    grid, cells = plan.laid_out()
    replications = int(arguments.single("replications", replications, _at_least_two))
    runs = seeded_blocks(seed, replications)
    done = run([partial(run_block, c, block) for c in cells for block in runs], client, progress)
    outcomes = [Outcomes.join(done[i : i + len(runs)]) for i in range(0, len(done), len(runs))]

    result = _dataset(grid, outcomes, against, computed)
    hint = [note("study_own_base")] * (len(set(against.values())) > 1)
    fixed = {"theta": theta, "stress_theta": stress_theta, "ratio": plan.ratio, "guess": guess}
    fixed |= {f"true_{name}": value for name, value in plan.parameters.items()} | plan.options
    result.attrs = attributes(
        "study",
        [*_notes_on_figures(result, replications), *_notes_on_plan(plan, cells, result), *hint],
        design=designs[0].label if len(designs) == 1 else None,
        family="; ".join(dict.fromkeys(map(str, families_of(data, family)))),
        fitted="; ".join(dict.fromkeys(map(str, sides))),
        target=plan.target.label,
        baseline=baseline or "each estimator's own base",
        replications=replications,
        seed=runs[0].seed if runs[0].seed < 2**63 else str(runs[0].seed),
        **{name: value for name, value in fixed.items() if isinstance(value, int | float | str)},
        **{name: str(value) for name, value in fixed.items() if isinstance(value, InvertedGamma)},
    )
    return result


def _at_least_two(name: str, values: Any) -> Any:
    return arguments.whole(name, values, 2)


def _baselines(estimators: Any, baseline: str | None, data: Any, prior: Any) -> dict[str, str]:
    """Each estimator to report, with the one that its efficiency is measured against."""
    if estimators is None:
        second = "eb" if isinstance(data, Fleet) else "pretest_mle"
        second = "two_stage_mle" if isinstance(data, TwoStage) else second
        estimators = ["mle", second] + ["bayes"] * (prior is not None)
    several = isinstance(estimators, Iterable) and not isinstance(estimators, str)
    names = list(estimators) if several else [estimators]
    if not names or not all(isinstance(name, str) for name in [*names, baseline or ""]):
        raise DataError('estimators and baseline take names, such as "mle" or "pretest_mle".')
    return {
        name: baseline or ("mle" if name in STAGED else name.rpartition("_")[2]) for name in names
    }


def _dataset(
    grid: Grid, outcomes: list[Outcomes], against: dict[str, str], computed: tuple[str, ...]
) -> xr.Dataset:
    table = grid.behind({"estimator": list(against)})
    rows = [
        summary.per_estimator(cell, computed.index(name), computed.index(baseline))
        for name, baseline in against.items()
        for cell in outcomes
    ]
    variables: dict[str, Any] = {
        name: (table.dims, np.reshape([row[name] for row in rows], table.shape)) for name in rows[0]
    }
    rows = [summary.per_sample(cell) for cell in outcomes]
    for name in rows[0]:
        if not np.isnan(values := np.reshape([row[name] for row in rows], grid.shape)).all():
            variables[name] = grid.dims, values
    if reasons := summary.failures_by_reason(outcomes, list(against)):
        table = table.behind({"reason": list(reasons)})
        counts = np.reshape(list(reasons.values()), table.shape)
        variables["failed_fits_by_reason"] = table.dims, counts
    return xr.Dataset(variables, coords=table.coords)


def _those(flagged: xr.DataArray) -> str:
    """The estimators that are flagged anywhere on the grid."""
    anywhere = flagged.any([dim for dim in flagged.dims if dim != "estimator"])
    return ", ".join(anywhere["estimator"].values[anywhere.values])


def _notes_on_figures(result: xr.Dataset, replications: int) -> Iterator[str]:
    if names := _those(result["failed_fits"] > 0):
        yield (
            note(
                "study_failed_fits",
                failed=int(result["failed_fits"].max()),
                replications=replications,
                names=names,
                reason=result["reason"].values[0],
            )
        )
    if names := _those(result["mse"] == np.inf):
        yield (note("study_infinite", names=names))
    vague = (result["efficiency_se"] > result["efficiency"] / 4) | (result["mse"] == 0)
    if names := _those(vague):
        yield (note("study_vague", names=names))


def _notes_on_plan(plan: Plan, cells: list[Cell], result: xr.Dataset) -> Iterator[str]:
    data = template(plan.designs[0])
    if np.isinf(plan.target.ceiling):
        if names := _those((result["tail_shape"] > summary.HEAVY_TAIL) & (result["mse"] < np.inf)):
            yield (note("study_heavy_tail", names=names, heavy_tail=summary.HEAVY_TAIL))
        if "mle" in plan.estimators and any(_may_see_no_failure(cell) for cell in cells):
            yield (note("study_no_failures"))
    pairs = ((c.truth.families[0], families_of(data, c.fitted)[0]) for c in cells)
    if isinstance(plan.target, Power) and any(
        fitted.given(**{n: true.values.get(n) for n in fitted.free}) != true
        for true, fitted in pairs
    ):
        yield (note("study_other_theta"))
    if "expected_events" in result:
        yield note("stages_study")
    if "boundary_share" in result:
        yield (note("study_fleet"))


def _may_see_no_failure(cell: Cell) -> bool:
    """Whether the clock may stop a test with nothing failed, and the estimate grows with life."""
    data, target, family = cell.truth.template, cell.target, cell.truth.families[0]
    units = data.units.values() if isinstance(data, Fleet) else [data]
    timed = any(getattr(unit, "stopped", None) == "time" for unit in units)
    return timed and bool(np.all(target.increasing(family) == family.rising))
