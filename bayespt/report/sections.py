"""The sections of the report that kinds of data share. One that does not apply yields nothing."""

from functools import partial

import numpy as np

from bayespt.analyses.grids import risk
from bayespt.analyses.sensitivity import sensitivity
from bayespt.exact.quantities import quantity_of
from bayespt.exact.statistic import PairTotals
from bayespt.notes import coded
from bayespt.priors import InvertedGamma
from bayespt.report import plots, sentences, tables
from bayespt.report.figures import image
from bayespt.report.findings import Findings
from bayespt.report.formatting import number
from bayespt.report.kinds.base import Blocks

_MOST_ROWS = 300
_MOST_FORESTS = 3
_MOST_MAPPED = 20_000
"""With a free parameter each prior of the map is an integral over the rows of the data."""


def what_was_read(findings: Findings) -> Blocks:
    facts = {
        "Source": findings.origin.source,
        "Data": findings.data.describe(),
        **findings.kind.facts(),
        "Family": sentences.family(findings),
        "Fitted": sentences.parameters(findings),
        "Prior": sentences.prior(findings),
    }
    yield {name: value for name, value in facts.items() if value}


def estimates(findings: Findings) -> Blocks:
    """The kind's tables, and a forest plot where there are answers to compare."""
    yield from findings.kind.tables(_MOST_ROWS)
    if not findings.in_parts and findings.shown.sizes["estimator"] > 1 and not findings.overview:
        yield sentences.glossary(findings)
    if findings.in_parts:
        result = tables.by_family(findings.result, findings.row, findings.constant_rate)
        result = result.rename(family="estimator").assign_attrs(findings.result.attrs)
    else:
        result = findings.shown
    dims = [dim for dim in result.estimate.dims if dim != "estimator"]
    shape = tuple(result.sizes[dim] for dim in dims)
    if not set(dims) <= set(findings.target.arguments) or np.prod(shape) > _MOST_FORESTS:
        return
    for index in np.ndindex(shape):
        cell = result.isel(dict(zip(dims, index, strict=True)))
        if dims:
            cell = cell.assign_attrs(target=findings.target.cell(shape, index).label)
        several = np.unique(cell.estimate.dropna("estimator")).size > 1
        if several and (findings.averaged or not findings.overview):
            height = 1 + 0.28 * cell.sizes["estimator"]
            yield image(partial(plots.forest, cell), "The estimates and their intervals", height)


def parameters(findings: Findings) -> Blocks:
    yield from tables.parameters(findings)
    yield from findings.kind.verdicts()


def prior_influence(findings: Findings) -> Blocks:
    if "prior" not in findings.priors:
        return
    result, helped = findings.result, findings.row.estimate
    if findings.data.n_failed and not helped.ndim and findings.lead in ("bayes", "median"):
        if findings.averaged:
            alone = findings.but(prior=None).row.estimate
        else:
            alone = result.estimate.reindex(estimator=["mle"]).squeeze()
        if np.isfinite(alone):
            before, after = (number(float(x), findings.target.ceiling) for x in (alone, helped))
            yield f"The prior moves the estimate from {before}, without it, to {after}."
    yield from coded(result.attrs["notes"], "prior_worth", "beta_worth")


def prior_and_map(findings: Findings) -> Blocks:
    """The influence of the prior, and a map of the estimate under its neighbours."""
    yield from prior_influence(findings)
    prior, (_, family) = findings.options.get("prior"), findings.samples[""]
    if type(prior) is not InvertedGamma:
        return
    if family.free and findings.data.terms.time.size > _MOST_MAPPED:
        return
    shape = findings.row.estimate.shape
    around = sensitivity(
        findings.data,
        family := findings.families[0],
        findings.target.cell(shape, (0,) * len(shape)),
        mu=prior.mu * np.geomspace(1 / 8, 8, 17),
        nu=prior.nu * np.geomspace(1 / 4, 4, 13),
        at=prior.at,
        shape_priors=findings.options.get("shape_priors"),
    )
    within = f", in the {family.name} family alone" * findings.averaged
    said = f"The map shows the estimate under neighbouring priors{within}."
    yield f"{said} {around.attrs['notes'][0]}"
    yield image(
        partial(plots.sensitivity, around, prior=prior), "The estimate under other priors", 4.4
    )


def price(findings: Findings) -> Blocks:
    findings = findings.saved
    guessing = [name for name in findings.estimators if "_" in name]
    if not guessing:
        return
    yield "A guess helps when it is close to the truth and hurts when it is not."
    prices = tables.prices(findings, _MOST_ROWS)
    yield from prices
    if not prices:
        yield (
            "For these data the price has no exact formula. A pretest can have many times the "
            "error of the plain estimate when the guess is moderately wrong."
        )
    statistic = findings.problem.statistic
    shown = [name for name in guessing if name.endswith("_mle")]
    if not prices or not shown or statistic is None or findings.result.estimate.ndim > 1:
        return
    options = {
        k: findings.options[k]
        for k in ("alpha", "min_efficiency", "weight")
        if k in findings.options
    }
    found = risk(
        findings.target,
        shown,
        events=float(statistic.events),
        stress_events=float(statistic.stress.events) if isinstance(statistic, PairTotals) else None,
        ratio=np.geomspace(0.1, 10, 161),
        theta=float(
            quantity_of(findings.target, findings.families[0]).theta(findings.result.guess.item())
        ),
        family=findings.families[0],
        **options,
    )
    yield image(partial(plots.efficiency, found), "Efficiency against how wrong the guess is")
