"""The answer in words."""

import numpy as np
import xarray as xr

from bayespt.notes import Note, coded
from bayespt.priors import InvertedGamma
from bayespt.report.findings import SIGNIFICANT, Findings
from bayespt.report.formatting import number, p_value, percent
from bayespt.report.tables import MOST_UNITS, label
from bayespt.samples import Fleet
from bayespt.targets import Hazard, Mean, Power, Quantile, Reliability, StressStrength, Target

_METHODS = {
    "mle": "maximum likelihood",
    "bayes": "with the prior",
    "median": "posterior median",
    "eb": "empirical Bayes",
    "hierarchical": "hierarchical Bayes",
}
_MOST_SENTENCES = 4
_MEANINGS = {
    "mle": "is maximum likelihood",
    "umvue": "is the unbiased estimate of least variance",
    "bayes": "combines the data with the prior",
    "median": "is the median of the posterior",
    "eb": "fits the prior to the data (empirical Bayes)",
    "hierarchical": "also allows for the uncertainty of that fit",
    "scaled": "shrinks the MLE of θ by a fixed factor",
    "pretest": "keeps the guess unless the data reject it",
    "blend": "mixes in the guess unless the data reject it",
    "reversed": "takes the guess only when the data reject it",
    "pvalue": "weights the guess by its p-value",
    "shrink": "moves toward the guess by an estimated best weight",
    "guarded": "moves toward the guess, but limits what a wrong one can cost",
}


def subject(findings: Findings, target: Target | None = None) -> str:
    """The target as an engineer would say it."""
    target = target or findings.target
    if not any(map(np.ndim, target.arguments.values())):
        exponential = findings.families[0].name == "exponential"
        match target:
            case Reliability(t):
                return f"the probability of surviving to {t:,.10g}"
            case Hazard(t):
                return f"the failure rate at age {t:,.10g}"
            case Quantile(q):
                return f"the {target.label} (by which {percent(q)} have failed)"
            case Mean():
                return "the mean life"
            case Power(1) if exponential:
                return "the mean life θ"
            case Power(-1) if exponential:
                return "the failure rate"
            case StressStrength():
                return "the probability that strength exceeds stress"
    return target.label


def _capital(text: str) -> str:
    return text[0].upper() + text[1:] if text.startswith("the ") else text


def _short_of(ceiling: float, value: float) -> float:
    """A probability that only rounding has made 1 is not claimed as a certainty."""
    return min(value, ceiling * (1 - 1e-15))


def _one(findings: Findings, row: xr.Dataset, target: Target) -> str:
    estimate, lower, upper = (float(row[name]) for name in ("estimate", "lower", "upper"))
    ends = (_short_of(target.ceiling, estimate), _short_of(target.ceiling, lower), upper)
    shown = [number(value, target.ceiling, upper - lower) for value in ends]
    level, side = findings.result.attrs["level"], findings.result.attrs["side"]
    assurance = "probability" if "credible" in str(row.interval.item()) else "confidence"
    if side == "both" and (lower == 0) != (upper == target.ceiling):
        side, level = ("upper" if lower == 0 else "lower"), (1 + level) / 2
    claim = {
        "both": f"between {shown[1]} and {shown[2]}",
        "lower": f"at least {shown[1]}",
        "upper": f"at most {shown[2]}",
    }[side]
    bound = f"{percent(level)} {assurance} it is {claim}."
    what = subject(findings, target)
    if not findings.data.n_failed and findings.lead == "mle":
        return f"Nothing has failed, so {what} has a bound but no estimate. With {bound}"
    method = _METHODS.get(findings.lead, findings.lead)
    return f"{_capital(what)} is estimated at {shown[0]} ({method}). With {bound}"


def _span(findings: Findings, rows: xr.Dataset) -> str:
    values, ceiling = rows.estimate, findings.target.ceiling
    ends = []
    for index in (values.argmin(...), values.argmax(...)):
        end = values[index]
        places = ", ".join(f"{dim} {label(end[dim].item())}" for dim in values.dims)
        ends.append(f"{number(_short_of(ceiling, float(end)), ceiling)} at {places}")
    what, method = _capital(subject(findings)), _METHODS.get(findings.lead, findings.lead)
    if not findings.data.n_failed and findings.lead == "mle":
        return f"Nothing has failed, so {subject(findings)} has only the bounds in the table."
    table = " The table has the intervals." * (findings.result.estimate.size <= MOST_UNITS)
    if values.min() == values.max():
        same = number(_short_of(ceiling, float(values.min())), ceiling)
        return f"{what} is estimated at {same} throughout ({method}).{table}"
    return f"{what} ranges from {ends[0]} to {ends[1]} ({method}).{table}"


def answer(findings: Findings) -> list[str]:
    """The leading estimate and its interval, and what became of any guess."""
    rows = findings.result.sel(estimator=findings.lead)
    shape = rows.estimate.shape
    if isinstance(findings.data, Fleet) or rows.estimate.size > _MOST_SENTENCES:
        sentences = [_span(findings, rows)]
    else:
        sentences = [
            _one(
                findings,
                rows.isel(dict(zip(rows.estimate.dims, i, strict=True))),
                findings.target.cell(shape, i),
            )
            for i in np.ndindex(shape)
        ]
    return sentences + _doubts(findings) + _verdict(findings.result)


def _doubts(findings: Findings) -> list[str]:
    """What must not wait for the notes."""
    family, said = findings.families[0], []
    if isinstance(findings.target, Power) and family.name != "exponential":
        said.append(
            f"θ is a parameter of the {family.name} family, and not a life. For a life, choose a "
            "target such as the mean or the B10 life."
        )
    if coded(findings.notes, "prior_conflict"):
        said.append("Caution: the prior conflicts with the data.")
    kinds = np.unique(findings.result.interval.sel(estimator=findings.lead)).tolist()
    for kind in (kind for kind in kinds if kind.startswith(("pretest", "plug"))):
        said.append(f"Caution: the {kind} interval can hold far less often than its level says.")
    for side, check in findings.fit_checks.items():
        if not isinstance(check, str) and check.p_value < SIGNIFICANT:
            said.append(
                f"Caution: the {findings.samples[side][1].name} family does not fit the "
                f"{side + ' ' * bool(side)}data well ({p_value(float(check.p_value))}), so the "
                "answer is in doubt. Try another family."
            )
    said += [f"Check the reading: {caution}" for caution in findings.reading_cautions]
    return [Note(each, weight="caution") for each in said]


def _verdict(result: xr.Dataset) -> list[str]:
    if "p_value" not in result:
        return []
    alpha = result.attrs["alpha"]
    rejected = result.p_value < alpha
    test = f"at the {percent(alpha)} level"
    if rejected.size > 1:
        return [
            f"The data reject the guess {test} in {int(rejected.sum())} of {rejected.size} cases."
        ]
    outcome = f"the guess {result.guess.item():,.10g} {test} ({p_value(result.p_value.item())})"
    if rejected:
        return [f"The data reject {outcome}."]
    return [f"The data do not reject {outcome}, which does not show that it is right."]


def glossary(estimators: list[str]) -> str:
    """What the names in a table mean."""
    used = {part for name in estimators for part in name.split("_")}
    return "; ".join(f"{name} {means}" for name, means in _MEANINGS.items() if name in used) + "."


def prior(findings: Findings) -> str:
    """The prior that was given, if any was."""
    given = findings.options.get("prior")
    if not isinstance(given, InvertedGamma):
        return str(findings.result.attrs.get("prior", ""))
    anchor = "" if given.at is None else f", anchored at time {given.at:,.6g}"
    return f"inverted gamma, mu {number(float(given.mu))}, nu {number(float(given.nu))}{anchor}"


def parameters(findings: Findings) -> str:
    """The fitted parameters in one line."""
    given = findings.families[0].values
    fitted = {
        name: value
        for name, value in findings.parameters.items()
        if name not in given and name != "log_likelihood"
    }
    return ", ".join(f"{name.replace('_', ' ')} {number(value)}" for name, value in fitted.items())
