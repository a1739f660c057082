import numpy as np
import pytest
from matplotlib.figure import Figure

import bayespt as bp
from bayespt.report.plots import risk as plots

RATIOS = np.geomspace(0.2, 5, 600)


def test_efficiency_marks_the_superiority_interval():
    result = bp.risk(bp.Power(1), ["umvue", "pretest_umvue"], events=7, ratio=RATIOS[::-1])
    ax = Figure().subplots()
    assert plots.efficiency(result, ax) is ax
    _, bar, curve = ax.lines
    np.testing.assert_allclose(bar.get_xdata(), [0.72157, 1.34790], atol=1e-3)
    np.testing.assert_allclose(curve.get_ydata(), result.efficiency[1, ::-1])
    assert curve.get_label() == "pretest_umvue (0.722 to 1.35)"


@pytest.mark.parametrize("name", ["coverage", "length"])
def test_intervals_share_one_pair_of_axes(name):
    ax = Figure().subplots()
    for kind in ("pretest", "pratt"):
        result = bp.coverage(bp.Power(1), kind, events=7, ratio=RATIOS)
        getattr(plots, name)(result, ax)
    curves, labels = ax.get_legend_handles_labels()
    assert labels == ["pretest", "pratt"] and curves[0].get_color() != curves[1].get_color()
    np.testing.assert_allclose(curves[1].get_ydata(), result[name])
    assert ax.get_ylim()[1] >= result[name].max()


def test_several_intervals_in_one_result_are_named():
    result = bp.coverage(bp.Power(1), ["pretest", "pratt"], events=7, ratio=RATIOS)
    ax = plots.coverage(result, Figure().subplots())
    assert ax.get_legend_handles_labels()[1] == ["pretest", "pratt"]


def test_results_that_cannot_be_drawn_are_refused():
    with pytest.raises(bp.DataError, match="several ratios"):
        plots.efficiency(bp.risk(bp.Power(1), "pretest_mle", events=7))
    with pytest.raises(bp.DataError, match="20 curves"):
        plots.efficiency(bp.risk(bp.Power(1), "pretest_mle", events=range(1, 21), ratio=[1, 2]))
    with pytest.raises(bp.DataError, match=r"bp\.coverage"):
        plots.length(bp.risk(bp.Power(1), "mle", events=7))
