"""The two sections that show a sample's law: its reliability curve and its probability plot."""

from functools import partial

import xarray as xr
from matplotlib.axes import Axes

from bayespt.errors import DataError, NoEstimateError
from bayespt.notes import weighing
from bayespt.report import bands, plots
from bayespt.report.bands import Curves
from bayespt.report.figures import image
from bayespt.report.findings import SIGNIFICANT, Findings
from bayespt.report.formatting import p_value
from bayespt.report.kinds.base import Blocks


def _basis(band: xr.Dataset, informed: bool) -> str:
    if informed:
        return "with your prior"
    return "averaged" if "family" in band.dims else bands.BASES.get(band.estimator.item(), "")


def _draw_curve(curves: Curves, labels: dict[str, str], ax: Axes) -> None:
    informed = curves.informed
    band = curves.band
    band = band.assign_coords(estimator=[_basis(band, informed)])
    if informed and curves.sample.n_failed and (alone := curves.alone) is not None:
        columns = ["estimate", "lower", "upper", "interval"]
        rows = [band[columns], alone[columns].assign_coords(estimator=["the data alone"])]
        band = xr.concat(rows, "estimator")
    plots.reliability(band, ax, data=curves.sample, answer=curves.answer).set(**labels)


def reliability(findings: Findings) -> Blocks:
    for side in findings.samples:
        if side:
            said = f"The chance that the {side} exceeds each value, from that sample alone."
            labels = {"xlabel": side.capitalize(), "ylabel": "Chance of exceeding"}
        else:
            said, labels = "The share that survives to each age.", {}
        curves = findings.curves[side]
        plot = image(partial(_draw_curve, curves, labels), said, 4.1)
        beyond = " Beyond the data it rests on the family alone." * (
            not curves.sample.exponential_only
        )
        bounds = "Each line is a bound, not an estimate." * ("shape" in curves.band.dims)
        yield f"{said} {bounds or bands.POINTWISE}{beyond}"
        yield plot


def _draw_paper(curves: Curves, labels: dict[str, str], ax: Axes) -> None:
    # The points are the data alone, so a prior has no place among them.
    answer = None if curves.informed else curves.answer
    band = False if curves.alone is None else curves.alone
    plots.probability(curves.sample, curves.family, ax, band=band, answer=answer)
    ax.set_title("", loc="left")
    ax.set(**labels)


def fit_check(findings: Findings) -> Blocks:
    if not findings.data.n_failed:
        return
    for side, (sample, family) in findings.samples.items():
        checks, data = {family.name: findings.fit_checks[side]}, f"{side} data".strip()
        if findings.averaged:
            checks |= {
                each.name: findings.fit_check(sample, each) for each in findings.families[1:]
            }
        made = {name: check for name, check in checks.items() if not isinstance(check, str)}
        labels = {"xlabel": side.capitalize(), "ylabel": "Percent below"} if side else {}
        draw = partial(_draw_paper, findings.curves[side], labels)
        try:
            plot = image(draw, f"The probability plot of the {data}", 4.6)
        except (DataError, NoEstimateError) as error:
            if not made:
                yield f"This cannot be checked. {error}"
                continue
        else:
            which = "a" if findings.averaged else f"the {family.name}"
            yield f"If {which} family suits the {data}, the points lie near its line."
            yield plot
        yield tested(made) if made else f"There is no test of the fit. {checks[family.name]}"


def tested(checks: dict[str, xr.Dataset]) -> str:
    """What the tests of one or more families found."""
    passed: list[str] = []
    rejected: list[str] = []
    for name, check in checks.items():
        p = float(check.p_value)
        (rejected if p < SIGNIFICANT else passed).append(f"the {name} family ({p_value(p)})")
    found = [f"finds no evidence against {' or '.join(passed)}"] * bool(passed)
    found += [f"rejects {' and '.join(rejected)}"] * bool(rejected)
    doubt = ", so the answer is in doubt" * (not passed)
    said = dict.fromkeys(each for check in checks.values() for each in check.attrs["notes"])
    facts = [
        each
        for each in weighing(said, "caution", "fact")
        if each.code != ("fit_test_ties" if passed else "fit_test_little_power")
    ]
    return " ".join([f"A goodness-of-fit test {', and '.join(found)}{doubt}.", *facts])
