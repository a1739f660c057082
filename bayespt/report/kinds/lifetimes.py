"""One sample of lifetimes, and what it shares with other data that have a law for each sample."""

from dataclasses import dataclass
from typing import Any

import xarray as xr

from bayespt.analyses.fitting import fit
from bayespt.errors import NoEstimateError
from bayespt.notes import note
from bayespt.report import sentences, tables
from bayespt.report.findings import SIGNIFICANT
from bayespt.report.formatting import p_value
from bayespt.report.kinds.base import Kind, Sections
from bayespt.samples import Sample

_DESIGNS = {
    "complete": "Every unit ran to failure",
    "type2": "The test stopped at a set number of failures (Type II)",
    "progressive": "Working units were removed at each failure (progressive Type II)",
    "records": "Record values",
    "censored": "Lifetimes, some cut short by the end of observation",
    "intervals": "Failures found at inspections",
    "exposure": "Failures in a total running time",
    "pooled": "Several samples with one θ",
}


@dataclass(frozen=True)
class Fitted(Kind):
    """Data that `fit` takes, and whose samples are each tested against their family."""

    def cautions(self) -> list[str]:
        findings = self.findings
        if findings.averaged:
            return sentences.robust_answer(findings)  # the average has its own check of the fit
        rejected = [
            note(
                "family_rejected",
                family=findings.samples[side][1].name,
                data=f"{side} data".strip(),
                shown=p_value(float(check.p_value)),
            )
            for side, check in findings.fit_checks.items()
            if not isinstance(check, str) and check.p_value < SIGNIFICANT
        ]
        return super().cautions() + rejected + sentences.robust_answer(findings)

    def tables(self, most: int) -> list[tables.Table]:
        findings = self.findings
        shown = [tables.overview(findings)] if findings.overview else []
        if findings.in_parts:
            shown.append(tables.families(findings, most))
        # The rows that use a guess exist only within one family.
        if findings.plain is not None and "guess" in findings.plain.result:
            shown.append(tables.estimates(findings.plain, most, " at a constant rate"))
        return shown or super().tables(most)

    def parameters(self) -> dict[str, float]:
        findings = self.findings
        if findings.averaged:
            return {}
        first, last = findings.families[0], findings.families[-1]
        given = dict(first.values) if first is last else {}
        try:
            fitted = fit(findings.data, findings.family)
        except NoEstimateError:
            return given
        found = {str(n): float(value) for n, value in fitted.items() if value.dtype.kind == "f"}
        return {name: value for name, value in found.items() if "log_theta" not in name} | given

    def fitted(self) -> xr.Dataset | None:
        return self.findings.fit_with_intervals()


@dataclass(frozen=True)
class Lifetimes(Fitted):
    """Units that share one law of life."""

    holds = Sample
    assumes = (
        "The units are alike and fail independently, and none was withdrawn because it was about "
        "to fail"
    )
    shows_reference = True

    @classmethod
    def averages(cls, data: Any) -> bool:
        return not data.exponential_only

    @classmethod
    def has_overview(cls, data: Any) -> bool:
        return cls.averages(data)

    def facts(self) -> dict[str, str]:
        return super().facts() | {
            "Design": self.design or _DESIGNS.get(self.findings.data.scheme, "")
        }

    def verdicts(self) -> list[str]:
        return sentences.ageing(self.findings)

    def sections(self) -> Sections:
        from bayespt.report import curves, sections

        return {
            "The estimates": sections.estimates,
            "The reliability curve": curves.reliability,
            "Does the family fit?": curves.fit_check,
            "The parameters": sections.parameters,
            "The influence of the prior": sections.prior_and_map,
            "The price of the guess": sections.price,
        }
