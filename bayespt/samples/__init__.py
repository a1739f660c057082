"""How the data were observed. Samples are immutable, and checked on construction."""

from bayespt.samples.base import Sample
from bayespt.samples.censored import Censored, Exposure, Intervals
from bayespt.samples.demands import Demands
from bayespt.samples.groups import (
    SIDES,
    Data,
    Fleet,
    Pair,
    Pooled,
    as_data,
    as_sample,
    demand_counts,
    groups_of,
    mode_axis,
    parts_of,
    per_group,
    per_side,
    systems_of,
    unit_axis,
    unit_of_row,
)
from bayespt.samples.modes import Modes
from bayespt.samples.ordered import Complete, Progressive, Records, TypeII
from bayespt.samples.repairs import Repairs
from bayespt.samples.stages import TwoStage
from bayespt.samples.terms import Terms

__all__ = [
    "SIDES",
    "Censored",
    "Complete",
    "Data",
    "Demands",
    "Exposure",
    "Fleet",
    "Intervals",
    "Modes",
    "Pair",
    "Pooled",
    "Progressive",
    "Records",
    "Repairs",
    "Sample",
    "Terms",
    "TwoStage",
    "TypeII",
    "as_data",
    "as_sample",
    "demand_counts",
    "groups_of",
    "mode_axis",
    "parts_of",
    "per_group",
    "per_side",
    "systems_of",
    "unit_axis",
    "unit_of_row",
]
