"""Repair histories: one system, several pooled, or a fleet."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayespt.report.figures import image
from bayespt.report.findings import SIGNIFICANT, Findings
from bayespt.report.formatting import number
from bayespt.report.kinds.base import Blocks, Sections
from bayespt.report.kinds.fleets import Fleets, shrinkage
from bayespt.report.kinds.lifetimes import Lifetimes
from bayespt.samples import Fleet, Sample, systems_of
from bayespt.targets import MTBF, Hazard, Reliability, Target

_AS_OLD = "A repair leaves a system as old as it was"
_SUBJECTS: dict[type, str] = {
    MTBF: "MTBF",
    Hazard: "rate of repairs",
    Reliability: "probability of no repair",
}
_TREND = ("trend_p_value", "unbiased_shape")


def _subject(findings: Findings, target: Target) -> str:
    what = _SUBJECTS[type(target)]
    if np.ndim(age := target.arguments["t"]):
        return f"the {what}"
    if isinstance(target, Reliability):
        return f"the {what} by age {age:,.10g}"
    now = all(system.end == age for system in systems_of(findings.data))
    return f"the current {what} (at age {age:,.10g})" if now else f"the {what} at age {age:,.10g}"


def _trend(findings: Findings) -> dict[str, float]:
    return {name: float(findings.result[name]) for name in _TREND if name in findings.result}


@dataclass(frozen=True)
class Repaired(Lifetimes):
    design = "The age of a system at each repair"
    assumes = _AS_OLD
    default_family = "weibull"
    shows_reference = False

    @classmethod
    def suits(cls, data: Any) -> bool:
        return isinstance(data, Sample) and data.repairable

    @classmethod
    def averages(cls, data: Any) -> bool:
        return False

    def subject(self, target: Target) -> str:
        return _subject(self.findings, target)

    def parameters(self) -> dict[str, float]:
        return super().parameters() | _trend(self.findings)

    def fitted(self) -> Any:
        """At a constant rate the one parameter is the MTBF, which the answer has given."""
        return super().fitted() if self.findings.families[0].name != "exponential" else None

    def verdicts(self) -> list[str]:
        trend = _trend(self.findings)
        if (shape := trend.get("unbiased_shape")) is None:
            return []
        said = f"Corrected for bias, the shape is {number(shape)}"
        grows = shape < 1 and trend["trend_p_value"] < SIGNIFICANT
        growth = f", which is a growth rate of {number(1 - shape)}" * grows
        return [f"{said}{growth}. Below 1 repairs thin out with age, and above 1 they crowd."]

    def sections(self) -> Sections:
        from bayespt.report import sections

        return {
            "The estimates": sections.estimates,
            "The repairs by age": _counts,
            "The parameters": sections.parameters,
            "The influence of the prior": sections.prior_influence,
            "The price of the guess": sections.price,
        }


@dataclass(frozen=True)
class RepairedFleet(Fleets):
    design = "The ages at each repair, of systems that each have a rate of their own"
    assumes = f"{_AS_OLD}, and nothing known beforehand makes one system worse than another"
    default_family = "weibull"

    @classmethod
    def suits(cls, data: Any) -> bool:
        return isinstance(data, Fleet) and data.repairable

    def subject(self, target: Target) -> str:
        return _subject(self.findings, target)

    def parameters(self) -> dict[str, float]:
        return super().parameters() | _trend(self.findings)

    def sections(self) -> Sections:
        from bayespt.report import sections

        return {
            "The estimates": sections.estimates,
            "How much each unit borrows": shrinkage,
            "The repairs by age": _counts,
            "The influence of the prior": sections.prior_influence,
            "The price of the guess": sections.price,
        }


def _counts(findings: Findings) -> Blocks:
    from bayespt.report import curves, plots

    if not findings.data.n_failed:
        return
    yield (
        "The steps are the repairs seen by each age, and the line is the fit. A straight line is a "
        "constant rate, and one that bends up is a system that is getting worse."
    )
    draw = partial(plots.repairs, findings.data, findings.families[0])
    yield image(draw, "The mean cumulative count of repairs", 4.0)
    for check in findings.fit_checks.values():
        if not isinstance(check, str):
            yield curves.tested({findings.families[0].name: check})
