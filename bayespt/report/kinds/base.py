"""All that a kind of data can say for itself. The defaults need only a result of `estimate`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import xarray as xr

from bayespt.inference.problem import checked_target
from bayespt.report import sentences, tables
from bayespt.report.figures import Image
from bayespt.report.findings import Findings
from bayespt.samples.base import Observed
from bayespt.targets import Target

Block: TypeAlias = str | dict[str, str] | tables.Table | Image
Blocks: TypeAlias = Iterator[Block]
Sections: TypeAlias = dict[str, Callable[[Findings], Blocks]]
"""By title, in order. One that yields nothing is left out, and one that is refused says why."""


@dataclass(frozen=True)
class Kind:
    """The words, the defaults and the sections for one kind of data."""

    findings: Findings

    holds: ClassVar[type] = Observed
    design: ClassVar[str] = ""
    """How the data were observed."""
    assumes: ClassVar[str] = ""
    """What the answer takes for granted, and no check here can show."""
    units: ClassVar[str] = "Times are in the unit of the data."
    default_family: ClassVar[str] = "exponential"
    shows_reference: ClassVar[bool] = False
    """Whether the rows of the reference prior stand beside the MLE."""

    @classmethod
    def suits(cls, data: Any) -> bool:
        return isinstance(data, cls.holds)

    @classmethod
    def default_target(cls, data: Any) -> Target:
        return checked_target(data, None)

    @classmethod
    def averages(cls, data: Any) -> bool:
        """Whether the answer is averaged over families when none is named."""
        return False

    @classmethod
    def has_overview(cls, data: Any) -> bool:
        """Whether B lives and R(t) take the place of θ when no target is named."""
        return False

    def leads(self) -> tuple[str, ...]:
        """The answer quotes the first of these rows that there is."""
        return ("median", "bayes", "mle")

    def facts(self) -> dict[str, str]:
        """What the report adds to its account of the data."""
        return {"Design": self.design, "Assumed": self.assumes}

    def subject(self, target: Target) -> str:
        """One cell of the target, as an engineer would say it."""
        return sentences.subject(self.findings, target)

    def answer(self) -> list[str]:
        """The sentences that come first."""
        return sentences.estimates(self.findings, self.findings.row)

    def cautions(self) -> list[str]:
        """Those beyond the result's own notes."""
        return sentences.theta_is_no_life(self.findings)

    def tables(self, most: int) -> list[tables.Table]:
        """The answer in figures, with at most so many rows."""
        return [tables.estimates(self.findings, most)]

    def parameters(self) -> dict[str, float]:
        """The values for JSON. They are shown in one line if there is no `fitted`."""
        return {}

    def fitted(self) -> xr.Dataset | None:
        """The parameters with their intervals, as `fit` gives them with a level."""
        return None

    def verdicts(self) -> list[str]:
        """What those parameters say, in words."""
        return []

    def sections(self) -> Sections:
        """The report, between the account of the data and the notes."""
        from bayespt.report import sections

        return {"The estimates": sections.estimates, "The parameters": sections.parameters}
