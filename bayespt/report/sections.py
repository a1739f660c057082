"""What the report says, section by section. A section that does not apply yields nothing."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from bayespt.analyses.empirical import empirical_bayes
from bayespt.analyses.estimation import estimate
from bayespt.analyses.grids import risk
from bayespt.analyses.new_unit import predict_unit
from bayespt.analyses.sensitivity import sensitivity
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.quantities import quantity_of
from bayespt.exact.statistic import PairTotals
from bayespt.notes import as_note, coded
from bayespt.report import plots, sentences, tables
from bayespt.report.figures import Image, image
from bayespt.report.findings import SIGNIFICANT, Findings
from bayespt.report.formatting import number, p_value
from bayespt.samples import Fleet, Sample, per_group
from bayespt.targets import Reliability

Block: TypeAlias = str | dict[str, str] | tables.Table | Image
Blocks: TypeAlias = Iterator[Block]

_MOST_ROWS = 300
_MOST_FORESTS = 3
_CURVE_POINTS = 25
_SCHEMES = {
    "complete": "Every unit ran to failure",
    "type2": "The test stopped at a set number of failures (Type II)",
    "progressive": "Working units were removed at each failure (progressive Type II)",
    "records": "Record values",
    "censored": "Lifetimes, some cut short by the end of observation",
    "intervals": "Failures found at inspections",
    "exposure": "Failures in a total running time",
    "pooled": "Several samples with one θ",
    "fleet": "A fleet, with a θ for each unit",
    "pair": "Strengths and stresses",
}


def what_was_read(findings: Findings) -> Blocks:
    attrs = findings.result.attrs
    facts = {
        "Source": findings.source,
        "Data": attrs["data"],
        "Design": _SCHEMES.get(attrs["scheme"], attrs["scheme"]),
        "Family": attrs["family"],
        "Fitted": sentences.parameters(findings),
        "Prior": sentences.prior(findings),
    }
    yield {name: value for name, value in facts.items() if value}
    yield from (note for note in findings.reading_notes if note not in findings.reading_cautions)


def estimators(findings: Findings) -> Blocks:
    yield tables.estimates(findings, _MOST_ROWS)
    yield sentences.glossary(findings.estimators)
    result = findings.result
    dims = [dim for dim in result.estimate.dims if dim != "estimator"]
    shape = tuple(result.sizes[dim] for dim in dims)
    if isinstance(findings.data, Fleet) or np.prod(shape) > _MOST_FORESTS:
        return
    for index in np.ndindex(shape):
        cell = result.isel(dict(zip(dims, index, strict=True)))
        if dims:
            cell = cell.assign_attrs(target=findings.target.cell(shape, index).label)
        height = 1 + 0.28 * len(findings.estimators)
        yield image(partial(plots.forest, cell), "The estimates and their intervals", height)


def _times(findings: Findings, data: Sample | Fleet, start: float) -> Any:
    """Times that span the data and the target, or a typical life if only exposure is known."""
    last = data.terms.time.max()
    if data.exponential_only:
        last = 2 * data.terms.time.sum() / max(data.n_failed, 1)
    last = max(last, np.max(findings.target.arguments.get("t", 0)))
    return start + (last - start) * np.linspace(0.02, 1, _CURVE_POINTS) ** 1.5


def curve(findings: Findings) -> Blocks:
    options, data = findings.options, findings.data
    shared = {"level": findings.result.attrs["level"], "shape_priors": options.get("shape_priors")}
    band = "The band is two-sided, and holds for each point on its own."
    if isinstance(data, Fleet):
        family = findings.families[0]
        target = Reliability(_times(findings, data, _start(family)))
        found = predict_unit(data, family, target, nu=options.get("nu"), **shared)
        found = found.expand_dims(estimator=["a new unit"])
        alone = ", without your prior on θ" * (options.get("prior") is not None)
        yield f"The reliability of a new unit from the same fleet{alone}. {band}"
        yield image(partial(plots.reliability, found), "The reliability of a new unit")
    priors = per_group(data, "prior", options.get("prior"))
    for (side, (sample, family)), prior in zip(findings.samples.items(), priors, strict=False):
        rows = [row for row in ("mle", "bayes") if row in findings.estimators]
        found = estimate(
            sample,
            family,
            Reliability(_times(findings, sample, _start(family))),
            prior=prior,
            estimators=rows or ["mle" if prior is None else "bayes"],
            seed=options.get("seed"),
            **shared,
        )
        if side:
            said = f"The chance that the {side} exceeds each value, from that sample alone."
            labels = {"xlabel": side.capitalize(), "ylabel": "Chance of exceeding"}
        else:
            said, labels = "The share that survives to each time.", {}
        yield f"{said} {band}"
        yield image(partial(_labelled, partial(plots.reliability, found), labels), said)


def _labelled(draw: Callable[[Any], Any], labels: dict[str, str], ax: Any) -> None:
    draw(ax).set(**labels)


def _start(family: Any) -> float:
    return (
        0.0
        if any(p.threshold and p.name in family.free for p in family.parameters)
        else max(family.start, 0.0)
    )


def fit_check(findings: Findings) -> Blocks:
    if isinstance(findings.data, Fleet):
        yield (
            f"Every unit is assumed to follow the {findings.families[0].name} family. That is not "
            "checked here: where a unit's lifetimes are known, analyse it on its own."
        )
    for side, (sample, family) in findings.samples.items():
        check, data = findings.fit_checks[side], f"{side} data".strip()
        labels = {"xlabel": side.capitalize(), "ylabel": "Percent below"}
        draw = partial(
            _labelled, partial(plots.probability, sample, family), labels if side else {}
        )
        try:
            plot = image(draw, f"The probability plot of the {data}", 4)
        except (DataError, NoEstimateError) as error:
            if isinstance(check, str):
                yield f"This cannot be checked. {error}"
                continue
        else:
            yield f"If the {family.name} family suits the {data}, the points lie near the line."
            yield plot
        if isinstance(check, str):
            yield f"There is no test of the fit. {check}"
            continue
        p, notes = float(check.p_value), check.attrs["notes"]
        if p < SIGNIFICANT:
            verdict = f"rejects the family ({p_value(p)}), so the answer is in doubt"
            notes = [each for each in notes if as_note(each).code != "fit_test_little_power"]
        else:
            verdict = f"finds no evidence against the family ({p_value(p)})"
        yield " ".join([f"A goodness-of-fit test {verdict}.", *notes])


def prior_influence(findings: Findings) -> Blocks:
    prior, result = findings.options.get("prior"), findings.result
    if prior is None:
        fitted = isinstance(findings.data, Fleet) and findings.lead in ("eb", "hierarchical")
        yield (
            "No prior on θ was given: one is fitted to the fleet, as the notes say."
            if fitted
            else "No prior was given."
        )
        return
    if findings.lead != "mle" and "mle" in findings.estimators and result.estimate.ndim == 1:
        alone, helped = (
            number(float(result.estimate.sel(estimator=name)), findings.target.ceiling)
            for name in ("mle", findings.lead)
        )
        if findings.data.n_failed:
            yield f"The prior moves the estimate from {alone}, on the data alone, to {helped}."
    yield from coded(result.attrs["notes"], "prior_worth", "prior_conflict")
    if not isinstance(findings.data, Sample):
        return
    shape = result.estimate.shape[1:]
    around = sensitivity(
        findings.data,
        findings.family,
        findings.target.cell(shape, (0,) * len(shape)),
        mu=prior.mu * np.geomspace(1 / 8, 8, 17),
        nu=prior.nu * np.geomspace(1 / 4, 4, 13),
        at=prior.at,
        shape_priors=findings.options.get("shape_priors"),
    )
    yield f"The map shows the estimate under neighbouring priors. {around.attrs['notes'][0]}"
    yield image(
        partial(plots.sensitivity, around, prior=prior), "The estimate under other priors", 4.4
    )


def price(findings: Findings) -> Blocks:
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


def shrinkage(findings: Findings) -> Blocks:
    result = findings.result
    if not isinstance(findings.data, Fleet) or not {"mle", "eb"} <= set(findings.estimators):
        return
    first = result.isel(
        {dim: 0 for dim in result.estimate.dims if dim not in ("estimator", "unit")}
    )
    yield "Each unit's own estimate moves toward the fleet, and most where it has least data."
    if len(findings.data) > 1:
        p = float(empirical_bayes(findings.data, findings.family).p_value)
        evidence = "evidence" if p < SIGNIFICANT else "no clear evidence"
        yield f"A test finds {evidence} that the units differ ({p_value(p)})."
    if others := [str(dim) for dim in result.estimate.dims if dim not in first.dims]:
        places = (f"{dim} = {tables.label(first[dim].item())}" for dim in others)
        yield f"The plot is for {', '.join(places)}."
    height = float(np.clip(1.6 + 0.26 * len(findings.data), 3, 7))
    yield image(partial(plots.shrinkage, first), "Each unit's own and pooled estimate", height)


SECTIONS: dict[str, Callable[[Findings], Blocks]] = {
    "What was read": what_was_read,
    "The estimators side by side": estimators,
    "How much each unit borrows": shrinkage,
    "The reliability curve": curve,
    "Does the family fit?": fit_check,
    "The influence of the prior": prior_influence,
    "The price of the guess": price,
}
