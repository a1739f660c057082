"""Units with several failure modes."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import xarray as xr

from bayespt.analyses.estimation import estimate
from bayespt.errors import DataError, NoEstimateError
from bayespt.notes import note
from bayespt.report import bands, sentences, tables
from bayespt.report.figures import image
from bayespt.report.findings import ENDS, SIGNIFICANT, Findings
from bayespt.report.formatting import number, p_value, percent
from bayespt.report.kinds.base import Blocks, Kind, Sections
from bayespt.samples import Modes
from bayespt.samples.modes import ALL
from bayespt.targets import Reliability, Target
from bayespt.targets.series import Series

_CURVE_POINTS = 24
_GAINS = ("gain", "gain_lower", "gain_upper")


@dataclass(frozen=True)
class Competing(Kind):
    holds = Modes
    design = "Lifetimes with the mode of each failure, which ends the unit's run for every mode"
    assumes = "The modes are independent of each other, and so are the units"
    default_family = "auto"

    def subject(self, target: Target) -> str:
        assert isinstance(target, Series)
        return f"{sentences.subject(self.findings, target.each)}, with all modes together,"

    def answer(self) -> list[str]:
        findings, row = self.findings, self.findings.row
        if findings.lead == "bayes":  # which for modes is the median
            alone = findings.result.sel(estimator=["bayes"]).assign_coords(estimator=["median"])
            findings = replace(findings, result=alone)
        said = sentences.estimates(findings, row.sel(mode=ALL))
        if "gain" in row and row.gain.ndim == 1 and row.sizes["mode"] > 2:
            top = row.isel(mode=int(np.argmax(row.gain.values)))
            without = number(float(top.without), self.findings.target.ceiling)
            said.append(
                f"Removing {top['mode'].item()!r}, with {float(top.share):.0%} of the failures, "
                f"would gain most. The estimate would then be {without}, if the "
                "modes are independent."
            )
        return said

    def cautions(self) -> list[str]:
        findings = self.findings
        return [
            note(
                "family_rejected",
                family=findings.samples[name][1].name,
                data=f"{name} data",
                shown=p_value(float(check.p_value)),
            )
            for name, check in ({} if findings.averaged else findings.fit_checks).items()
            if not isinstance(check, str) and check.p_value < SIGNIFICANT
        ]

    def tables(self, most: int) -> list[tables.Table]:
        findings = self.findings
        result, label = findings.result, findings.result.attrs["target"]
        ceiling, sides = findings.target.ceiling, tables.kind_of_bounds(result)
        # For a mode that has not struck, an estimate at the end of its range is only a limit.
        limit = (result.events == 0) & ((result.estimate == ceiling) | (result.estimate == 0))
        shown = result.assign(estimate=result.estimate.where(~limit))
        shown = shown.squeeze("estimator") if shown.sizes["estimator"] == 1 else shown
        dims, cells = _cells(shown, most)
        rows = [
            [*place, f"{int(cell.events):,}", f"{float(cell.share):.0%}"]
            + [number(float(cell[end]), ceiling) for end in ENDS]
            for place, cell in cells
        ]
        caption = "A mode's own row is what would hold if it were the only one. "
        caption += tables.cut(len(rows), shown.estimate.size)
        header = [*dims, "failures", "share", *ENDS]
        found = [
            tables.Table(f"{label} by mode, with {sides}", header, rows, caption=caption.strip())
        ]
        if "gain" in result and result.sizes["mode"] > 2:
            dims, cells = _cells(findings.row.drop_sel(mode=ALL), most)
            rows = [
                [*place, number(float(cell.without), ceiling)]
                + [number(float(cell[name])) for name in _GAINS]
                for place, cell in cells
            ]
            header = [*dims, "without it", "gain", *ENDS[1:]]
            title = f"The gain from removing one mode, with {sides}"
            found.append(tables.Table(title, header, rows, caption=note("gain_defined")))
        return found + _parameters(findings)

    def sections(self) -> Sections:
        from bayespt.report import sections

        return {
            "The estimates": sections.estimates,
            "The reliability against each mode": _curves,
            "Does the family fit?": _fit_check,
            "The influence of the prior": sections.prior_influence,
        }


def _cells(rows: xr.Dataset, most: int) -> tuple[list[str], list[tuple[list[str], xr.Dataset]]]:
    """The first cells with their labels, the modes varying fastest."""
    dims = sorted(map(str, rows.estimate.dims), key=lambda dim: dim == "mode")
    places = islice(np.ndindex(*(rows.sizes[dim] for dim in dims)), most)
    cells = [rows.isel(dict(zip(dims, place, strict=True))) for place in places]
    return dims, [([tables.label(cell[dim].item()) for dim in dims], cell) for cell in cells]


def _parameters(findings: Findings) -> list[tables.Table]:
    """Those of the family, or of the first that is averaged."""
    if not any(family.free for family in findings.families):
        return []
    if (fitted := findings.fit_with_intervals()) is None:
        return []
    rows = [
        [mode, name, *(number(ends[end]) for end in ENDS)]
        for mode in findings.data.names
        for name, ends in tables.intervals(fitted.sel(mode=mode)).items()
        if not (name.endswith("theta") or np.isnan(ends["estimate"]))
    ]
    alone = ", from the data alone" * bool(findings.priors)
    which = f" ({findings.families[0]})" if findings.averaged else ""
    title = f"Parameters{which}{alone}, with {percent(findings.level)} intervals"
    return [tables.Table(title, ["mode", "", *ENDS], rows)]


def _curves(findings: Findings) -> Blocks:
    from bayespt.report import plots

    times = bands.even(findings.families[0], bands.oldest(findings.data.pooled), _CURVE_POINTS)
    found = estimate(
        findings.data,
        findings.family,
        Reliability(times),
        estimators="bayes",
        level=findings.level,
        cautions=False,
        **findings.priors or {"prior": "reference"},
    )
    basis = "your prior" if findings.priors else "the reference prior"
    yield f"The share that survives to each age: the median under {basis}. {bands.POINTWISE}"
    yield image(partial(plots.modes, found), "The reliability against each mode and all", 4.1)


def _fit_check(findings: Findings) -> Blocks:
    from bayespt.report import curves, plots

    for name, (sample, family) in findings.samples.items():
        shown = findings.family if findings.averaged else family
        try:
            plot = image(partial(plots.probability, sample, shown), f"The plot of {name}", 4.6)
        except (DataError, NoEstimateError) as error:
            yield f"The mode {name!r} cannot be checked. {error}"
            continue
        yield f"The mode {name!r}, with failures by other modes counted as still working."
        yield plot
        if not isinstance(check := findings.fit_checks[name], str):
            yield curves.tested({family.name: check})
