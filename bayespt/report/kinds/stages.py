"""A test in two stages, whose estimators all turn on the guess."""

from dataclasses import dataclass

from bayespt.report.kinds.base import Kind
from bayespt.samples import TwoStage


@dataclass(frozen=True)
class Staged(Kind):
    holds = TwoStage
    design = "A first stage, and a second only if that rejects the guess"
