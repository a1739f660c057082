"""Passes and failures on demand, of one unit or of a fleet."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from bayespt.analyses.new_unit import predict_unit
from bayespt.analyses.sensitivity import sensitivity
from bayespt.priors import Beta
from bayespt.report.figures import image
from bayespt.report.findings import ENDS, Findings
from bayespt.report.formatting import number, percent
from bayespt.report.kinds.base import Blocks, Kind, Sections
from bayespt.report.kinds.fleets import Fleets, shrinkage
from bayespt.samples import Demands, Fleet, Sample
from bayespt.targets import Reliability, Target


@dataclass(frozen=True)
class Demanded(Kind):
    holds: ClassVar[type] = Demands
    design = "Demands, each of which either failed or did not"
    assumes = "Every demand fails with the same chance, whatever happened at the others"
    units = ""

    @classmethod
    def suits(cls, data: Any) -> bool:
        return isinstance(data, Sample) and data.on_demand

    def subject(self, target: Target) -> str:
        if not isinstance(target, Reliability):
            return "the probability of failing on demand"
        if np.ndim(target.t):
            return "the probability of passing t demands in a row"
        many = "one demand" if target.t == 1 else f"{target.t:,.10g} demands in a row"
        return f"the probability of passing {many}"

    def sections(self) -> Sections:
        from bayespt.report import sections

        return {
            "The estimates": sections.estimates,
            "The influence of the prior": _prior_and_map,
            "The price of the guess": sections.price,
        }


@dataclass(frozen=True)
class DemandedFleets(Fleets, Demanded):
    holds = Fleet
    design = "A fleet of pass/fail units, with a chance of failure for each"
    assumes = f"{Fleets.assumes}, and a unit's demands fail independently, with one chance"

    @classmethod
    def suits(cls, data: Any) -> bool:
        return isinstance(data, Fleet) and data.on_demand

    def parameters(self) -> dict[str, float]:
        result = self.findings.result
        return {name: float(result[name]) for name in ("a", "b") if name in result}

    def sections(self) -> Sections:
        from bayespt.report import sections

        return {
            "The estimates": sections.estimates,
            "How much each unit borrows": shrinkage,
            "A new unit": _new_unit,
            "The influence of the prior": sections.prior_influence,
            "The price of the guess": sections.price,
        }


def _first_cell(findings: Findings) -> Target:
    shape = np.broadcast_shapes(*map(np.shape, findings.target.arguments.values()))
    return findings.target.cell(shape, (0,) * len(shape))


def _new_unit(findings: Findings) -> Blocks:
    target, options = _first_cell(findings), findings.options
    found = predict_unit(findings.data, target=target, level=findings.level, nu=options.get("nu"))
    estimate, lower, upper = (number(float(found[end]), target.ceiling) for end in ENDS)
    alone = " Your prior plays no part in that." * (options.get("prior") is not None)
    yield (
        f"For an untried unit from the same fleet, {findings.kind.subject(target)} is {estimate} "
        f"on average, and between {lower} and {upper} with {percent(findings.level)} probability."
        f"{alone}"
    )


def _prior_and_map(findings: Findings) -> Blocks:
    from bayespt.report import plots, sections

    yield from sections.prior_influence(findings)
    if not isinstance(prior := findings.options.get("prior"), Beta):
        return
    odds = prior.a / prior.b * np.geomspace(1 / 8, 8, 17)
    around = sensitivity(
        findings.data,
        target=_first_cell(findings),
        prior_mean=odds / (1 + odds),
        prior_strength=prior.a * np.geomspace(1 / 4, 4, 13),
    )
    yield f"The map shows the estimate under neighbouring priors. {around.attrs['notes'][0]}"
    draw = partial(plots.sensitivity, around, prior=prior)
    yield image(draw, "The estimate under other priors", 4.4)
