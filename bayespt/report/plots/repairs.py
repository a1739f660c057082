"""The mean cumulative count of repairs, with the fit."""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayespt.arrays import with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.inference.fits.fitted import fitted
from bayespt.inference.posteriors.joint import required_posterior
from bayespt.inference.problem import Problem
from bayespt.numerics.draws import generator
from bayespt.report.plots.canvas import COLOURS, canvas, plain, plain_ticks
from bayespt.report.plots.marks import legend_below
from bayespt.samples import Fleet, Pooled, Sample, systems_of

_DRAWS = 4000
_NAMES = {"weibull": "power law", "exponential": "constant rate"}


@with_limits
def repairs(data: Sample | Fleet, family: Any = "weibull", ax: Axes | None = None) -> Axes:
    """The repairs that a system has had by each age, on average, against the fitted family.

    The steps are Nelson's estimate, which needs no family. The pointwise 95% band is that of the
    expected count, under the reference prior. A fleet is pooled, and has no band.
    """
    if not getattr(data, "repairable", False):
        raise DataError("This plot takes bp.Repairs, or a pool or a fleet of them.")
    systems = systems_of(data)
    problem = Problem.of(pooled := Pooled(systems), family, "reference")
    ends = np.sort([system.end for system in systems])
    ages = np.sort(np.concatenate([system.times for system in systems]))
    counts = np.append(0.0, np.cumsum(1 / (ends.size - np.searchsorted(ends, ages))))
    ax = canvas(ax, 4.2)
    steps = np.r_[0.0, ages, ends[-1]], np.append(counts, counts[-1])
    ax.step(*steps, where="post", color=COLOURS[0], label="seen")
    line = np.linspace(0, ends[-1], 201)[1:]
    with suppress(NoEstimateError):  # the steps then stand alone
        law = fitted(pooled, problem.families)[1].laws[0]
        name = _NAMES.get(law.family.name, law.family.name)
        ax.plot(line, -law.log_reliability(line), color=COLOURS[-1], lw=1.3, label=plain(name))
        if not isinstance(data, Fleet):
            (drawn,) = required_posterior(problem).laws(_DRAWS, generator(None))
            band = np.quantile(-drawn.log_reliability(line[:, None]), [0.025, 0.975], axis=1)
            ax.fill_between(line, *band, color=COLOURS[-1], alpha=0.1, lw=0, label="95% band")
    ax.set(xlabel="Age", xlim=(0, 1.02 * ends[-1]), ylim=(0, None))
    ax.set_ylabel("Repairs so far" + ", per system" * (ends.size > 1))
    plain_ticks(ax.xaxis)
    legend_below(ax, 3)
    return ax
