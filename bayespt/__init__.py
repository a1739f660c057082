"""Reliability estimation when failures are few.

Start with `estimate`, which lays the classical, Bayes, empirical-Bayes and pretest estimators of
a target side by side.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bayespt import _startup, datasets  # noqa: F401 (_startup has to load first)
from bayespt.analyses.elicitation import elicit
from bayespt.analyses.empirical import empirical_bayes, fitted_prior
from bayespt.analyses.estimation import estimate
from bayespt.analyses.fitting import fit
from bayespt.analyses.goodness import goodness_of_fit
from bayespt.analyses.grids import (
    asymptotic_risk,
    bayes_risk,
    choose_alpha,
    coverage,
    risk,
    superiority,
)
from bayespt.analyses.new_unit import predict_unit
from bayespt.analyses.planning import plan_test
from bayespt.analyses.prediction import forecast, predict_failures, predict_record, remaining_life
from bayespt.analyses.ranking import rank_families
from bayespt.analyses.sensitivity import sensitivity, shape_sensitivity
from bayespt.analyses.simulation import Design, simulate
from bayespt.analyses.wald import wald_test
from bayespt.errors import DataError, NoEstimateError, ReliabilityWarning
from bayespt.exact.rules import register_rule
from bayespt.families import (
    Family,
    Parameter,
    ScaleFamily,
    averaged,
    exponentiated,
    family,
    register_family,
)
from bayespt.files.reading import read, read_with_notes
from bayespt.files.saving import load, save
from bayespt.priors import Beta, InvertedGamma, robust
from bayespt.report.progress import study
from bayespt.samples import (
    Censored,
    Complete,
    Demands,
    Exposure,
    Fleet,
    Intervals,
    Modes,
    Pair,
    Pooled,
    Progressive,
    Records,
    Repairs,
    TwoStage,
    TypeII,
)
from bayespt.samples.regression import Regression
from bayespt.targets import (
    MTBF,
    FailureProbability,
    Hazard,
    Mean,
    Power,
    Quantile,
    Reliability,
    StressStrength,
)
from bayespt.targets.comparisons import Coefficient, LifeRatio
from bayespt.version import __version__

if TYPE_CHECKING:
    from bayespt.ppl import loo, model, observe, posterior, power_sensitivity, summary
    from bayespt.report import plots
    from bayespt.report.html import write_report

__all__ = [
    "MTBF",
    "Beta",
    "Censored",
    "Coefficient",
    "Complete",
    "DataError",
    "Demands",
    "Design",
    "Exposure",
    "FailureProbability",
    "Family",
    "Fleet",
    "Hazard",
    "Intervals",
    "InvertedGamma",
    "LifeRatio",
    "Mean",
    "Modes",
    "NoEstimateError",
    "Pair",
    "Parameter",
    "Pooled",
    "Power",
    "Progressive",
    "Quantile",
    "Records",
    "Regression",
    "Reliability",
    "ReliabilityWarning",
    "Repairs",
    "ScaleFamily",
    "StressStrength",
    "TwoStage",
    "TypeII",
    "__version__",
    "asymptotic_risk",
    "averaged",
    "bayes_risk",
    "choose_alpha",
    "coverage",
    "datasets",
    "elicit",
    "empirical_bayes",
    "estimate",
    "exponentiated",
    "family",
    "fit",
    "fitted_prior",
    "forecast",
    "goodness_of_fit",
    "load",
    "loo",
    "model",
    "observe",
    "plan_test",
    "plots",
    "posterior",
    "power_sensitivity",
    "predict_failures",
    "predict_record",
    "predict_unit",
    "rank_families",
    "read",
    "read_with_notes",
    "register_family",
    "register_rule",
    "remaining_life",
    "risk",
    "robust",
    "save",
    "sensitivity",
    "shape_sensitivity",
    "simulate",
    "study",
    "summary",
    "superiority",
    "wald_test",
    "write_report",
]


def __getattr__(name: str) -> Any:
    """PyMC, ArviZ and matplotlib take seconds to import, so their users load on first use."""
    if name not in __all__:
        raise AttributeError(f"module 'bayespt' has no attribute {name!r}")
    if name == "plots":
        return import_module("bayespt.report.plots")
    module = "bayespt.report.html" if name == "write_report" else "bayespt.ppl"
    return getattr(import_module(module), name)


def __dir__() -> list[str]:
    return __all__
