"""Lives with covariates: accelerated tests, and comparisons of designs."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from bayespt.analyses.fitting import fit
from bayespt.errors import DataError, NoEstimateError
from bayespt.inference.regression.conditions import Conditions, tested_values
from bayespt.inference.regression.fits import Fit
from bayespt.notes import coded
from bayespt.report import sentences, tables
from bayespt.report.figures import image
from bayespt.report.findings import B10, Findings
from bayespt.report.kinds.base import Blocks, Kind, Sections
from bayespt.samples.regression import Regression
from bayespt.targets import Power, Quantile, Target
from bayespt.targets.comparisons import Coefficient, Comparison, LifeRatio

_MOST_SENTENCES = 4
_MOST_PLOTS = 3


@dataclass(frozen=True)
class Regressions(Kind):
    holds = Regression
    design = "Lives under several conditions"
    assumes = (
        "The conditions only stretch time, as the formula says, and the way of failing is the same "
        "under all of them"
    )
    default_family = "auto"

    @classmethod
    def default_target(cls, data: Any) -> Target:
        return B10

    def facts(self) -> dict[str, str]:
        return super().facts() | {"Formula": f"log life ~ {self.findings.data.formula}"}

    def subject(self, target: Target) -> str:
        said = f"the {target.label}" if isinstance(target, Comparison) else super().subject(target)
        at = self.findings.result.attrs.get("at")
        return f"{said} at {at}" if at else said

    def answer(self) -> list[str]:
        findings, row = self.findings, self.findings.row
        dims = [str(dim) for dim in row.estimate.dims if dim not in findings.target.arguments]
        if not dims or row.estimate.size > _MOST_SENTENCES:
            return super().answer()
        said = []
        for index in np.ndindex(*(row.sizes[dim] for dim in dims)):
            cell = row.isel(dict(zip(dims, index, strict=True)))
            names = (
                f"{dim} = " * (dim not in ("condition", "term")) + tables.label(cell[dim].item())
                for dim in dims
            )
            where = ", ".join(names)
            said += [f"For {where}: {each}" for each in sentences.estimates(findings, cell)]
        return said

    def tables(self, most: int) -> list[tables.Table]:
        shown = [_answers(self.findings, most)]
        if (ratios := self._ratios()) is not None:
            lead = ratios.result.sel(estimator=[ratios.lead]).drop_dims("family", errors="ignore")
            table = tables.estimates(replace(ratios, result=lead), most)
            caption = "A life ratio, or acceleration factor, holds for every B life alike."
            shown.append(replace(table, caption=f"{caption} {table.caption}".strip()))
        return shown

    def _ratios(self) -> Findings | None:
        """Against the first category, or the tested stresses at which life is shortest."""
        findings, data = self.findings, self.findings.data
        stresses = [n for n in data.covariates if tested_values(data, n).dtype.kind == "f"]
        unstated = stresses and findings.options.get("at") is None
        if isinstance(findings.target, Comparison) or unstated or "prior" in findings.priors:
            return None
        against = {name: tested_values(data, name)[0].item() for name in data.covariates}
        try:
            if stresses:
                found = Fit.of(data, findings.families[0])
                lives = data.matrix @ found.model.coefficients(found.point)
                row = np.argmin(np.where(data.units, lives, np.inf))
                against = {name: data.covariates[name][row].item() for name in stresses}
            return findings.but(target=LifeRatio(against), estimators=None)
        except (DataError, NoEstimateError):
            return None

    def parameters(self) -> dict[str, float]:
        findings = self.findings
        if findings.averaged or findings.fitted is None:
            return {}
        found = {str(name): float(value) for name, value in findings.fitted.items()}
        kept = {n: v for n, v in found.items() if not n.endswith(("_lower", "_upper", "_p_value"))}
        return kept | dict(findings.families[0].values)

    def fitted(self) -> xr.Dataset | None:
        """Each coefficient is a parameter of its own, named after its term."""
        findings = self.findings
        options: dict[str, Any] = {"level": findings.level, "seed": findings.options.get("seed")}
        try:
            found = fit(findings.data, findings.families[0], **options)
        except NoEstimateError:
            return None
        named = {
            f"{_parameter(term, found)}{end}": found[f"coefficient{end}"].values[i]
            for i, term in enumerate(findings.data.names)
            for end in ("", "_lower", "_upper")
        }
        # The answer has its own test of the common shape, in the family that it rests on most.
        again = coded(found.attrs["notes"], "shape_common", "shape_differs", "shape_untested")
        notes = [each for each in found.attrs["notes"] if each not in again]
        return xr.Dataset(
            named | dict(found.drop_dims("term")), attrs=found.attrs | {"notes": notes}
        )

    def verdicts(self) -> list[str]:
        fitted = self.findings.fitted is not None
        said = "Each term has its coefficient: the change in log life for one unit of it."
        said += " That of arrhenius is the activation energy in eV." * (
            "arrhenius" in self.findings.data.formula
        )
        return [said, *sentences.ageing(self.findings)] * fitted

    def sections(self) -> Sections:
        from bayespt.report import sections

        return {
            "The estimates": lambda findings: iter(self.tables(300)),
            "Life against each covariate": _life_stress,
            "Does the model fit?": _by_level,
            "The parameters": sections.parameters,
            "The price of the guess": sections.price,
        }


@dataclass(frozen=True)
class CountRegressions(Regressions):
    """Failures in exposures, which show only a constant rate under each condition."""

    design = "Failures in running times, under several conditions"
    default_family = "exponential"

    @classmethod
    def suits(cls, data: Any) -> bool:
        return super().suits(data) and data.exponential_only

    @classmethod
    def default_target(cls, data: Any) -> Target:
        return Power(1)


def _parameter(term: str, fitted: xr.Dataset) -> str:
    """The term's own name, unless that would be taken for something else."""
    taken = term in fitted or term.endswith(("theta", "_lower", "_upper", "_p_value"))
    return f"{term} coefficient" if taken else term


def _answers(findings: Findings, most: int) -> tables.Table:
    return (tables.families if findings.in_parts else tables.estimates)(findings, most)


def _stated(findings: Findings) -> dict[str, Any] | None:
    """The conditions that were asked about, with the values of each covariate in a list."""
    if (at := findings.options.get("at")) is None or isinstance(findings.target, Coefficient):
        return None
    columns = Conditions.of(findings.data, at, B10).columns
    named = at if isinstance(at, dict) else columns
    return {name: list(dict.fromkeys(columns[name].tolist())) for name in named}


def _life_stress(findings: Findings) -> Blocks:
    from bayespt.report.plots.regression import life_stress

    target, options = findings.target, findings.options
    q = float(np.ravel(target.q)[0]) if isinstance(target, Quantile) else 0.1
    kept: dict[str, Any] = {
        name: options.get(name) for name in ("shape_priors", "coefficient_priors", "seed")
    }
    kept |= {"level": findings.level, "at": _stated(findings), "q": q}
    for name in list(findings.data.covariates)[:_MOST_PLOTS]:
        draw = partial(life_stress, findings.data, findings.family, covariate=name, **kept)
        yield image(draw, f"Life against {name}", 4.4)
    alone = " It leaves out your prior on the life." * ("prior" in findings.priors)
    yield f"The band holds for each condition on its own, and not for all at once.{alone}"


def _by_level(findings: Findings) -> Blocks:
    from bayespt.report.plots.regression import probability_by_level

    weights = findings.result.get("weight")
    family = findings.families[0 if weights is None else int(weights.values.argmax())]
    draw = partial(probability_by_level, findings.data, family, at=_stated(findings))
    yield image(draw, "The probability plot of each condition", 5.0)
    yield (
        "Points that follow their line support the model. Another slope means another shape, and "
        "points beside their line mean that the formula does not hold there."
    )
    yield from coded(findings.result.attrs["notes"], "shape_common", "shape_untested")
