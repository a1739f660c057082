"""Which test a problem gets when G is not known, or the sample has no (k, S)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayespt.arrays import Seed
from bayespt.errors import NoEstimateError
from bayespt.families import Family
from bayespt.inference.demands import single_look
from bayespt.inference.procedures.bootstrap import Bootstrap, thinned
from bayespt.inference.procedures.conditional import Conditional
from bayespt.inference.procedures.invariant import Invariant
from bayespt.inference.procedures.pivotal import Binomial, FixedTransform, Threshold, TotalHazard
from bayespt.inference.procedures.power_law import power_law_procedure
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.inference.procedures.ratio import LikelihoodRatio
from bayespt.inference.procedures.wald import Wald
from bayespt.likelihood.model import Model
from bayespt.notes import note
from bayespt.samples import Sample
from bayespt.targets import Hazard, LifeTarget, Power
from bayespt.targets.parameters import ParameterValue

FEW = 30
"""With fewer failures than this, the likelihood ratio is calibrated by simulation."""
_MANY = 1000


def procedure_for(
    question: Question, samples: Sequence[Sample], test: str, seed: Seed
) -> Procedure:
    """The test named, or for "auto" the most exact one that these samples allow."""
    if test == "wald":
        return Wald(question)
    if test == "plugin" and question.model.axes:
        return _plugin(question, samples, seed)
    automatic = test in ("auto", "plugin")
    if automatic and (exact := _exact(question, samples)) is not None:
        return exact
    failures = min(sample.n_failed for sample in samples)
    # A threshold is not a regular parameter: its likelihood ratio never tends to χ².
    threshold = any(axis.parameter.threshold for axis in question.model.axes)
    doubtful = failures < FEW or threshold
    notes = []
    if test == "bootstrap" or (automatic and doubtful and failures < _MANY):
        laws = question.fits[0].laws
        designs = list(map(thinned, samples, laws))
        try:
            for design, law in zip(designs, laws, strict=True):
                design.replicate(law, np.random.default_rng(0), 1)
        except NoEstimateError as error:
            if not automatic:
                raise
            notes.append(note("no_bootstrap", error=error))
        else:
            bootstrap = Bootstrap(question, designs, seed, _replications(question, designs))
            bootstrap.notes += [note("size_uncertain")] * _uncertain_size(question.model, samples)
            return bootstrap
    procedure = LikelihoodRatio(question)
    if doubtful:
        notes.append(
            note("ratio_large_sample", cause="a free threshold" if threshold else "so few failures")
        )
    elif _uncertain_size(question.model, samples):
        notes.append(note("size_uncertain"))
    procedure.notes += notes
    return procedure


def _uncertain_size(model: Model, samples: Sequence[Sample]) -> bool:
    """Whether the case lies outside those where simulation shows the size to be kept."""
    failures = min(sample.n_failed for sample in samples)
    if all(side is not None for side in model.log_times) or model.concave:
        return failures < 3
    # Later records lie far out in the tail, and may add nothing about the body of the law.
    records = bool(model.axes) and any(s.scheme == "records" or s.repairable for s in samples)
    return failures < 15 or records or (failures < FEW and len(model.axes) > len(model.families))


def _replications(question: Question, designs: Sequence[Sample]) -> int:
    """Fewer where each costs an integral or a search within a search, or has very many rows."""
    target = question.target
    closed = target.has_formula(question.fits.families)
    closed &= all(isinstance(f, Family) for f in question.model.families) or question.model.concave
    rows = sum(design.terms.time.size for design in designs)
    return int(np.clip(2e6 // rows, 399, 1999)) if closed else 599


def _exact(question: Question, samples: Sequence[Sample]) -> Procedure | None:
    model, target = question.model, question.target
    if not (model.axes or model.paired) and (look := single_look(samples[0].terms)):
        return Binomial(question, *look)
    if (procedure := power_law_procedure(question, samples)) is not None:
        return procedure
    if Invariant.applies(question, samples):
        return Invariant(question)
    other = isinstance(target, ParameterValue) or (model.paired and isinstance(target, LifeTarget))
    if other or not isinstance(model.families[0], Family):
        return None
    if not (model.common and all(sample.pivot_sides for sample in samples)):
        return None
    if not model.axes:
        return None if model.paired else TotalHazard(question, min(samples[0].pivot_sides))
    side = "above" if model.families[0].rising else "below"
    if not all(side in sample.pivot_sides for sample in samples):
        return None
    if (sides := model.common_power) is not None:
        return Conditional(question, sides)
    axis = model.plain_threshold
    if axis is None or len(model.axes) > 1 or side != "above" or model.paired:
        return None
    if isinstance(target, Power) or (isinstance(target, Hazard) and np.all(target.t >= axis.first)):
        return FixedTransform(question, "exact", [False], spent=1)
    return Threshold(question) if Threshold.applies(question) else None


def _plugin(question: Question, samples: Sequence[Sample], seed: Seed) -> Procedure:
    model, families = question.model, question.fits.families
    procedure: Procedure
    if (
        model.common
        and isinstance(families[0], Family)
        and all(side.conjugate for side in model.likelihoods)
    ):
        by_time = [sample.stopped == "time" for sample in samples]
        procedure = FixedTransform(question, "plugin", by_time)
    else:
        known = replace(question, model=Model(model.likelihoods, families))
        procedure = procedure_for(known, samples, "auto", seed)
        procedure.name = "plugin"
    procedure.notes.append(note("plugin_test"))
    return procedure
