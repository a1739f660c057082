import numpy as np
import pytest

import bayespt as bp


def test_a_fleet_from_columns_equals_one_from_samples():
    fleet = bp.Fleet.from_demands([0, 3], [40, 25], names="ab")
    assert fleet == bp.Fleet({"a": bp.Demands(0, 40), "b": bp.Demands(3, 25)})
    assert (fleet.n_failed, fleet.on_demand, fleet.poisson) == (3, True, False)
    assert bp.Pooled(fleet.units.values()).describe().endswith("3 failed in 65 demands")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bp.Demands(20, 1), r"failures \(20\) exceed the demands \(1\)"),
        (lambda: bp.Demands(0, 0), "demands must be a whole number, at least 1"),
        (lambda: bp.Demands(0.5, 3), "failures must be a whole number"),
        (lambda: bp.Demands([1, 2], [5, 5]), "from_demands"),
        (lambda: bp.Fleet.from_demands([1, 6], [5, 5]), "Row 2: the failures"),
        (lambda: bp.Fleet.from_demands([1, 0], [5, 0]), "Row 2: there are no demands"),
        (lambda: bp.Fleet.from_demands([1, np.nan], [5, 5]), "Row 2: failures is missing"),
        (lambda: bp.Fleet({1: bp.Demands(1, 5), 2: bp.Exposure(1, 5)}), "cannot mix"),
        (lambda: bp.Pooled([bp.Complete([1]), bp.Demands(1, 5)]), "cannot mix"),
        (lambda: bp.Pair(bp.Demands(1, 5), bp.Demands(1, 5)), "not demands"),
    ],
)
def test_bad_counts_are_refused(make, cause):
    with pytest.raises(bp.DataError, match=cause):
        make()
