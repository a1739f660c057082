"""Strengths against stresses."""

from dataclasses import dataclass

from bayespt.report.kinds.base import Sections
from bayespt.report.kinds.lifetimes import Fitted
from bayespt.samples import Pair
from bayespt.targets import Target


@dataclass(frozen=True)
class Pairs(Fitted):
    holds = Pair
    design = "Strengths and stresses"
    assumes = "A unit's strength is independent of the stress that it meets"
    units = ""
    shows_reference = True

    def subject(self, target: Target) -> str:
        return "the probability that strength exceeds stress"

    def sections(self) -> Sections:
        from bayespt.report import curves, sections

        return {
            "The estimates": sections.estimates,
            "The strengths and the stresses": curves.reliability,
            "Does the family fit?": curves.fit_check,
            "The parameters": sections.parameters,
            "The influence of the prior": sections.prior_influence,
            "The price of the guess": sections.price,
        }
