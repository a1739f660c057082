"""What every result on repair histories says of their trend."""

import math

from bayespt.inference.problem import Problem
from bayespt.inference.procedures.power_law import Trend, is_power_law
from bayespt.notes import note
from bayespt.samples import Pooled

_SIGNIFICANT = 0.05


def trend_of(problem: Problem) -> tuple[list[str], dict[str, float]]:
    """Notes, `trend_p_value` and `unbiased_shape`, as far as the repairs give them."""
    if not problem.data.repairable:
        return [], {}
    data, family = problem.groups[0].data, problem.family
    notes = [note("repairs_minimal")] + [note("repairs_pooled")] * isinstance(data, Pooled)
    trend = Trend.of(data)
    if not (trend.events and 0 < trend.depth < math.inf):
        return [*notes, note("trend_untested")], {}
    values = {"trend_p_value": trend.p_value}
    if is_power_law(family) and trend.events > 1:
        values["unbiased_shape"] = trend.unbiased_shape
    code = "trend_none"
    if trend.p_value < _SIGNIFICANT:
        code = "trend_ignored" if family.name == "exponential" else "trend_found"
    way = "rises" if trend.depth < trend.events else "falls"
    return [note(code, way=way, p_value=trend.p_value), *notes], values
