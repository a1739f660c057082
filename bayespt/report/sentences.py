"""The answer in words."""

from typing import Any

import numpy as np
import xarray as xr

from bayespt.errors import DataError, NoEstimateError
from bayespt.notes import note
from bayespt.priors import InvertedGamma, Prior, believed, robust
from bayespt.report.findings import ENDS, Findings
from bayespt.report.formatting import number, p_value, percent
from bayespt.report.tables import MOST_UNITS, label
from bayespt.targets import Hazard, Mean, Power, Quantile, Reliability, Target

_MUCH = 0.25
"""An end that moves by this share of the interval's width, on the target's link, differs much."""
_METHODS = {
    "mle": "maximum likelihood",
    "bayes": "posterior mean",
    "median": "posterior median",
    "eb": "empirical Bayes",
    "hierarchical": "hierarchical Bayes",
}
_MOST_SENTENCES = 4
_MEANINGS = {
    "mle": "is maximum likelihood",
    "umvue": "is the unbiased estimate of least variance",
    "bayes": "is the mean of the posterior",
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


def subject(findings: Findings, target: Target) -> str:
    """A target of one lifetime, as an engineer would say it."""
    if not any(map(np.ndim, target.arguments.values())):
        exponential = findings.result.attrs.get("family") == "exponential"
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
    return target.label


def _capital(text: str) -> str:
    return text[0].upper() + text[1:] if text.startswith("the ") else text


def _short_of(ceiling: float, value: float) -> float:
    """A probability that only rounding has made 1 is not claimed as a certainty."""
    return min(value, ceiling * (1 - 1e-15))


def _method(findings: Findings) -> str:
    if findings.averaged:
        method = "averaged over families"
    else:
        method = _METHODS.get(findings.lead, findings.lead)
    used = findings.averaged or findings.lead in ("bayes", "median")
    return method + ", with your prior" * (used and bool(findings.priors))


def _claim(findings: Findings, row: xr.Dataset) -> tuple[float, str]:
    """The level of one cell's interval, and its ends. An end that says nothing is left out."""
    ceiling, lower, upper = findings.target.ceiling, float(row.lower), float(row.upper)
    least, most = (
        number(end, ceiling, upper - lower) for end in (_short_of(ceiling, lower), upper)
    )
    level, side = findings.level, findings.result.attrs["side"]
    if side == "both" and (lower == 0) != (upper == ceiling):
        side, level = ("upper" if lower == 0 else "lower"), (1 + level) / 2
    claims = {"lower": f"at least {least}", "upper": f"at most {most}"}
    return level, claims.get(side, f"between {least} and {most}")


def _one(findings: Findings, row: xr.Dataset, target: Target) -> str:
    estimate, lower, upper = (float(row[name]) for name in ENDS)
    what = findings.kind.subject(target)
    assurance = "probability" if "credible" in str(row.interval.item()) else "confidence"
    level, claim = _claim(findings, row)
    bound = f"With {percent(level)} {assurance} it is {claim}."
    if not np.isnan(estimate):
        shown = number(_short_of(target.ceiling, estimate), target.ceiling, upper - lower)
        return f"{_capital(what)} is estimated at {shown} ({_method(findings)}). {bound}"
    if row.interval == "bound":  # a caution says why
        return f"With {percent(level)} confidence, {what} is {claim}."
    why = "Nothing has failed" if not findings.data.n_failed else "The data say little"
    if (lower, upper) == (0, target.ceiling):
        return f"{why}, so {what} has no estimate, and no bound unless the shape is known."
    return f"{why}, so {what} has a bound but no estimate. {bound}"


def span(findings: Findings, rows: xr.Dataset) -> str:
    """The least and the greatest of many estimates."""
    values, ceiling = rows.estimate, findings.target.ceiling
    what, method = findings.kind.subject(findings.target), _method(findings)
    if values.isnull().all():
        return f"{_capital(what)} has no estimate, and only the bounds in the table."
    ends = []
    for index in (values.argmin(...), values.argmax(...)):
        end = values[index]
        places = ", ".join(f"{dim} {label(end[dim].item())}" for dim in values.dims)
        ends.append(f"{number(_short_of(ceiling, float(end)), ceiling)} at {places}")
    table = " The table has the intervals." * (findings.result.estimate.size <= MOST_UNITS)
    if values.min() == values.max():
        same = number(_short_of(ceiling, float(values.min())), ceiling)
        return f"{_capital(what)} is estimated at {same} throughout ({method}).{table}"
    return f"{_capital(what)} ranges from {ends[0]} to {ends[1]} ({method}).{table}"


def _cells(findings: Findings, rows: xr.Dataset) -> list[tuple[xr.Dataset, Target]]:
    dims, shape = rows.estimate.dims, rows.estimate.shape
    return [
        (rows.isel(dict(zip(dims, i, strict=True))), findings.target.cell(shape, i))
        for i in np.ndindex(shape)
    ]


def estimates(findings: Findings, rows: xr.Dataset) -> list[str]:
    """A sentence for each cell of the target, or one for all if they are many."""
    if rows.estimate.size > _MOST_SENTENCES:
        return [span(findings, rows)]
    return [_one(findings, row, target) for row, target in _cells(findings, rows)]


def answer(findings: Findings) -> list[str]:
    """The leading estimate with its interval, what became of a guess, and what stands beside it."""
    return [*findings.kind.answer(), *_verdict(findings.result), *findings.beside]


def _share(weight: float) -> str:
    return "under 1%" if weight < 0.005 else "over 99%" if weight > 0.995 else f"{weight:.0%}"


def theta_is_no_life(findings: Findings) -> list[str]:
    if not isinstance(findings.target, Power) or findings.families[0].name == "exponential":
        return []
    return [note("theta_not_life", family=findings.families[0].name)]


def robust_answer(findings: Findings) -> list[str]:
    """The interval under the robust form of the prior, in the cell where it differs most."""
    prior, target = findings.options.get("prior"), findings.target
    if type(prior) is not InvertedGamma or findings.lead not in ("bayes", "median"):
        return []
    try:
        other = findings.but(prior=robust(prior), estimators=findings.lead)
    except (DataError, NoEstimateError):
        return []
    if "prior_weight" not in other.result or not findings.data.n_failed:
        return []
    with np.errstate(divide="ignore", invalid="ignore"):
        old, new = (target.link(f.row[list(ENDS)].to_dataarray().values) for f in (findings, other))
        # A one-sided bound has only its distance from the estimate to go by.
        width = np.nansum(_finite(np.abs(old[1:] - old[0])), axis=0)
        width = width * (1 if findings.result.attrs["side"] == "both" else 2)
        moved = np.nan_to_num(_finite(np.abs(new[1:] - old[1:]) / width)).max(axis=0)
    if moved.max() < _MUCH:
        return []
    row, cell = _cells(other, other.row)[int(moved.argmax())]
    weight = _share(float(other.result.prior_weight.min()))
    what, claim = findings.kind.subject(cell), _claim(other, row)[1]
    return [note("robust_differs", what=what, claim=claim, weight=weight)]


def _finite(values: Any) -> Any:
    return np.where(np.isfinite(values), values, np.nan)


def ageing(findings: Findings) -> list[str]:
    """Whether the interval of a Weibull shape shows wear-out, early failures or neither."""
    fitted = findings.fitted
    weibull = findings.families[0].name in ("weibull", "shifted_weibull")
    if not weibull or fitted is None or not np.isfinite(fitted.get("shape_lower", np.nan)):
        return []
    sure = f"with {percent(findings.level)} confidence"
    if fitted.shape_lower > 1:
        return [f"The data show wear-out: the Weibull shape is above 1 {sure}."]
    if fitted.shape_upper < 1:
        return [f"The data show early failures: the Weibull shape is below 1 {sure}."]
    return [
        "The data show neither wear-out nor early failures: the interval of the Weibull shape "
        "includes 1. That does not prove the failure rate constant."
    ]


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


def glossary(findings: Findings) -> str:
    """What the names in a table mean."""
    used = {part for name in findings.shown.estimator.values for part in name.split("_")}
    return "; ".join(f"{name} {means}" for name, means in _MEANINGS.items() if name in used) + "."


def family(findings: Findings) -> str:
    """The family, or those that are averaged."""
    if not findings.averaged:
        return str(findings.result.attrs.get("family", ""))
    if "family" not in findings.result.dims and not findings.data.n_failed:
        return "not known, and these data cannot choose one"
    *others, last = map(str, findings.families)
    return "averaged over " + " and ".join(filter(None, [", ".join(others), last]))


def prior(findings: Findings) -> str:
    """The priors that were given, if any were."""
    given = findings.options.get("prior")
    said = [] if given is None else [str(findings.result.attrs.get("prior", ""))]
    if isinstance(given, Prior) and (held := believed(given)) is not None:
        anchor = "" if held.at is None else f", anchored at time {held.at:,.6g}"
        mu, nu = number(float(held.mu)), number(float(held.nu))
        said = ["robust " * (held is not given) + f"inverted gamma, mu {mu}, nu {nu}{anchor}"]
    for name, law in (findings.options.get("shape_priors") or {}).items():
        if hasattr(law, "interval"):
            low, high = law.interval(0.9)
            said.append(f"{name} between {low:.3g} and {high:.3g}, with 90% probability")
    return "; ".join(filter(None, [*said, findings.result.attrs.get("coefficient_priors")]))


def parameters(findings: Findings) -> str:
    """In one line, the fitted parameters of a kind that has no intervals for them."""
    if findings.fitted is not None or not findings.parameters:
        return ""
    unfitted = {*findings.families[0].values, "log_likelihood"}
    values = (item for item in findings.parameters.items() if item[0] not in unfitted)
    return ", ".join(f"{name.replace('_', ' ')} {number(value)}" for name, value in values)
