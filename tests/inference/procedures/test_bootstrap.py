"""The calibration of a whole band."""

import numpy as np

import bayespt as bp


def test_a_long_band_agrees_with_its_cells_calibrated_one_by_one():
    data = bp.Censored([950, 1300, 1610, 1800], [1, 1, 1, 0], counts=[1, 1, 1, 17])
    ages = np.linspace(300, 4000, 25)
    long, short = (bp.estimate(data, "weibull", bp.Reliability(t)) for t in (ages, ages[[3, 14]]))
    ends = [
        np.log(-np.log(r.sel(t=short["t"])[["lower", "upper"]].to_dataarray()))
        for r in (long, short)
    ]
    # Another seed moves an end by up to a twentieth of the interval.
    assert np.all(np.abs(ends[0] - ends[1]) < np.abs(ends[1][0] - ends[1][1]) / 20)
