"""A fleet, whose units borrow from each other."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bayespt.analyses.empirical import empirical_bayes
from bayespt.analyses.new_unit import predict_unit
from bayespt.report import bands, sentences, tables
from bayespt.report.figures import image
from bayespt.report.findings import SIGNIFICANT, Findings
from bayespt.report.formatting import p_value
from bayespt.report.kinds.base import Blocks, Kind, Sections
from bayespt.samples import Fleet
from bayespt.targets import Reliability

_BASES = {"mle", "umvue", "eb", "hierarchical"}
_CURVE_POINTS = 16


@dataclass(frozen=True)
class Fleets(Kind):
    holds = Fleet
    design = "A fleet, with a θ for each unit"
    assumes = "Nothing known beforehand makes one unit likelier to fail than another"

    def leads(self) -> tuple[str, ...]:
        pooled = ("eb", "hierarchical") * (len(self.findings.data) > 1)
        return ("median", "bayes", *pooled, "mle")

    def answer(self) -> list[str]:
        return [sentences.span(self.findings, self.findings.row)]

    def tables(self, most: int) -> list[tables.Table]:
        findings = self.findings
        across = {"mle", "eb"} <= set(findings.estimators) <= _BASES
        if across and findings.row.estimate.dims == ("unit",):
            return [tables.units(findings, most)]
        return super().tables(most)

    def parameters(self) -> dict[str, float]:
        family, result = self.findings.families[0], self.findings.result
        names = ("mu", "nu", *family.free)
        return dict(family.values) | {n: float(result[n]) for n in names if n in result}

    def sections(self) -> Sections:
        from bayespt.report import sections

        return {
            "The estimates": sections.estimates,
            "How much each unit borrows": shrinkage,
            "The reliability of a new unit": _new_unit,
            "Does the family fit?": _unchecked,
            "The influence of the prior": sections.prior_influence,
            "The price of the guess": sections.price,
        }


def shrinkage(findings: Findings) -> Blocks:
    from bayespt.report import plots

    result, size = findings.result, findings.result.sizes["unit"]
    if not {"mle", "eb"} <= set(findings.estimators):
        return
    others = [str(dim) for dim in result.estimate.dims if dim not in ("estimator", "unit")]
    first = result.isel(dict.fromkeys(others, 0))
    yield "Each unit's own estimate moves toward the fleet, and most where it has least data."
    if size > 1:
        p = float(empirical_bayes(findings.data, findings.family).p_value)
        evidence = "evidence" if p < SIGNIFICANT else "no clear evidence"
        yield f"A test finds {evidence} that the units differ ({p_value(p)})."
    if others:
        places = (f"{dim} = {tables.label(first[dim].item())}" for dim in others)
        yield f"The plot is for {', '.join(places)}."
    height = float(np.clip(1.6 + 0.26 * size, 3, 7))
    yield image(partial(plots.shrinkage, first), "Each unit's own and pooled estimate", height)


def _new_unit(findings: Findings) -> Blocks:
    from bayespt.report import plots

    options, family = findings.options, findings.families[0]
    last = max(bands.oldest(findings.data), np.max(findings.target.arguments.get("t", 0)))
    found = predict_unit(
        findings.data,
        family,
        Reliability(bands.even(family, last, _CURVE_POINTS)),
        level=findings.level,
        nu=options.get("nu"),
        shape_priors=options.get("shape_priors"),
    )
    alone = ", without your prior on θ" * (options.get("prior") is not None)
    yield f"The share of new units from the same fleet that survive{alone}. {bands.POINTWISE}"
    draw = partial(plots.reliability, found.expand_dims(estimator=["a new unit"]))
    yield image(draw, "The reliability of a new unit")


def _unchecked(findings: Findings) -> Blocks:
    yield (
        f"Every unit is assumed to follow the {findings.families[0].name} family. That is not "
        "checked here: where a unit's lifetimes are known, analyse it on its own."
    )
