"""`asymptotic_risk`: the large-sample risk of the pretest estimator under Wald's test."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayespt import arguments
from bayespt.analyses.grids.layout import GridTable
from bayespt.arrays import Array
from bayespt.results import attributes


def asymptotic_risk(distance: Any, *, alpha: Any = 0.05, parameters: Any = 1) -> xr.Dataset:
    """The limiting `bias`, `mse` and `efficiency` of the Wald pretest estimator.

    `distance` is Δ, the truth less the guess in standard errors of the MLE. The bias is in
    standard errors, and the MSE in units of the MLE's variance. If several `parameters` are tested
    jointly, Δ is their Mahalanobis distance, the bias lies along it, and the MSE is the mean over
    the standardised parameters. Sequences become dimensions.

    >>> asymptotic_risk([0, 1, 2]).efficiency.values.round(6)
    array([3.582939, 0.795951, 0.4104  ])
    """

    def kernel(cells: dict[str, Array], caveats: Counter[str]) -> list[tuple[Array, ...]]:
        tested = cells["parameters"]
        critical = special.chdtri(tested, cells["alpha"])
        # Beyond this the test always rejects, and SciPy's series would not converge.
        reach = np.sqrt(critical) + 40
        delta = np.clip(cells["distance"], -reach, reach)
        first, second = (special.chndtr(critical, tested + more, delta**2) for more in (2, 4))
        mse = 1 - first + delta**2 * (2 * first - second) / tested
        return [(0 - delta * first, mse, 1 / mse)]

    result, notes = GridTable(kernel, ("bias", "mse", "efficiency")).over(
        {
            "distance": (distance, arguments.finite),
            "alpha": (alpha, arguments.probability),
            "parameters": (parameters, arguments.whole),
        }
    )
    return result.assign_attrs(attributes("asymptotic_risk", notes))
